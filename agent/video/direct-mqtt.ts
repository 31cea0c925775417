// Connects to the broker of a `detections` topic, never through a proxy.
import { type IClientOptions, MqttClient } from 'mqtt';
import { connect as connectTcp, isIP } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { parseEndpoint } from '../../protocol/transport/endpoint.js';

/** The library's own `connect` goes through any proxy in MQTTJS_SOCKS_PROXY, and has no way to decline it. */
export function connect(broker: string, options: IClientOptions): MqttClient {
  const { host, port, secure, username, password } = parseEndpoint(broker, 'detections');
  const { ca, cert, key } = options;
  const servername = isIP(host) ? undefined : host;
  return new MqttClient(
    () => (secure ? connectTls({ host, port, servername, ca, cert, key }) : connectTcp({ host, port })),
    { ...options, username: username ?? options.username, password: password ?? options.password },
  );
}

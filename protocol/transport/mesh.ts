// A mesh has no shared broker. Each camera publishes on a broker of its own, and reads each neighbour from that
// neighbour's.
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, messageOf } from '../input-error.js';
import type { Site } from '../site/site.js';
import { cameraPrefix, topicLevel } from '../topics.js';
import type { Notify } from '../notify.js';
import type { Connection, Receiver } from './connection.js';
import { type EmbeddedBroker, startEmbeddedBroker } from './embedded-broker.js';
import { isLoopback } from './endpoint.js';
import { cameraAccount, certifiedName, type Login, readLogin } from './logins.js';
import { MeshAccess } from './mesh-access.js';
import { dial, MqttConnection } from './mqtt.js';
import { meshAddress } from './network-mode.js';

/** The broker confirms a message before it passes it on, so it is kept running this long after the agent's last one. */
const LAST_DELIVERIES_MS = 200;

export async function joinMesh(
  site: Site,
  camera: string,
  neighbours: readonly string[],
  notify?: Notify,
): Promise<Connection> {
  const login = readLogin(site, cameraAccount(site, camera));
  const addresses = neighbours.map((other) => meshAddress(site, other));
  const broker = await startOwnBroker(
    site,
    camera,
    new MeshAccess(site, camera, neighbours, notify),
    login,
    notify,
  );
  const own = new MqttConnection({ label: "this camera's broker", openStream: broker.openStream });
  const connections = new Map([[camera, own]]);
  neighbours.forEach((other, at) => {
    const label = `camera "${other}" at ${addresses[at].url}`;
    connections.set(
      other,
      dial(addresses[at], { label, login, certifiedName: certifiedName(site, other), notify }),
    );
  });
  return {
    get connected() {
      return own.connected;
    },
    reportsRefusals: true,
    publish: (topic, payload, options) => own.publish(topic, payload, options),
    async subscribe(filter, handler) {
      const level = filter.split('/')[2] ?? '#';
      // Questions come to this camera's own broker.
      if (level.startsWith('.')) return own.subscribe(filter, handler);
      const wanted = [...connections].filter(([name]) => ['+', '#', topicLevel(name)].includes(level));
      await Promise.all(
        wanted.map(([name, connection]) => connection.subscribe(filter, onlyFrom(site, name, handler))),
      );
    },
    firstAttempt: () => own.firstAttempt(),
    onConnect: (listener) => own.onConnect(listener),
    async close() {
      await Promise.all([...connections.values()].map((connection) => connection.close()));
      await sleep(LAST_DELIVERIES_MS);
      await broker.close();
    },
  };
}

/** Drops what a camera's broker sends under any other camera's name. */
function onlyFrom(site: Site, camera: string, receiver: Receiver): Receiver {
  const prefix = cameraPrefix(site.name, camera);
  return (topic, payload, retained) => {
    if (topic.startsWith(prefix)) receiver(topic, payload, retained);
  };
}

async function startOwnBroker(
  site: Site,
  camera: string,
  access: MeshAccess,
  { tls }: Login,
  notify?: Notify,
): Promise<EmbeddedBroker> {
  const { secure, port, ...address } = meshAddress(site, camera);
  const host = site.cameras[camera].listen ?? address.host;
  if (secure && tls.cert === undefined) {
    throw new InputError(`cameras.${camera}.credentials: an mqtts:// address needs a certificate and key.`);
  }
  if (!secure && !isLoopback(host) && access.needsLogin) {
    notify?.('warn', `Passwords and messages on ${address.url} are not encrypted. Use mqtts://.`);
  }
  try {
    return await startEmbeddedBroker({ host, port, tls: secure ? tls : undefined, access, notify });
  } catch (error) {
    if (error instanceof InputError) throw new InputError(`cameras.${camera}: ${error.message}`);
    const reason =
      (error as NodeJS.ErrnoException).code === 'EADDRINUSE'
        ? `the port is taken, perhaps by a duplicate agent for "${camera}"`
        : `${messageOf(error)}. If that is not an address of this machine, set cameras.${camera}.listen`;
    throw new Error(`Cannot listen on ${host}:${port}: ${reason}.`, { cause: error });
  }
}

// A connection to one MQTT broker, on the library MQTT.js, with its failures put into words.
import { MqttClient } from 'mqtt';
import { randomBytes } from 'node:crypto';
import { connect as connectTcp, isIP } from 'node:net';
import type { Duplex } from 'node:stream';
import { checkServerIdentity, connect as connectTls, type PeerCertificate } from 'node:tls';
import { InputError } from '../input-error.js';
import { MAX_PAYLOAD_BYTES } from '../topics.js';
import type { PublishOptions } from '../transport.js';
import { formatTime } from '../wall-clock.js';
import { ThrottledWarnings } from './throttled-warnings.js';
import type { Notify } from '../notify.js';
import {
  checkPayloadSize,
  type Connection,
  type LastWill,
  type Receiver,
  RefusedError,
  Subscriptions,
} from './connection.js';
import type { Endpoint } from './endpoint.js';
import { InFlightLimit } from './in-flight-limit.js';
import type { Login } from './logins.js';

/** A broker notices a dead client, and a client a dead broker, in one and a half times this. */
const KEEPALIVE_SECONDS = 10;
const CONNECT_TIMEOUT_MS = 8000;
const RECONNECT_MS = 1000;
const DISCONNECT_TIMEOUT_MS = 1000;
/** With this much unsent, the broker has stalled and unconfirmed messages are dropped. */
const MAX_UNSENT_BYTES = 16 * MAX_PAYLOAD_BYTES;
const MQTT_3_1_1 = 4;
const MQTT_5 = 5;
/** A broker's answers to a connection, in the two versions. */
const WRONG_VERSION: unknown[] = [1, 0x84];
const WRONG_LOGIN: unknown[] = [4, 5, 0x86, 0x87];

type MqttError = Error & { code?: string | number };

export interface MqttOptions {
  /** For messages, such as "the broker at mqtt://host:1883". */
  label: string;
  openStream: () => Duplex;
  username?: string;
  password?: string;
  will?: LastWill;
  notify?: Notify;
  /** The broker has rules of its own about publishing. MQTT 5 is then tried first, since it reports a refusal. */
  mayRefuse?: boolean;
}

export interface DialOptions extends Partial<Pick<MqttOptions, 'label' | 'will' | 'notify' | 'mayRefuse'>> {
  login?: Login;
  /** The common name that the broker's certificate must have, besides fitting the host. */
  certifiedName?: string;
}

export function dial(
  endpoint: Endpoint,
  { login, certifiedName, ...rest }: DialOptions = {},
): MqttConnection {
  const { host, port, secure, url } = endpoint;
  if (!secure && (login?.tls.ca ?? login?.tls.cert) !== undefined) {
    throw new InputError(`The site names TLS files, but ${url} is not encrypted. Write it with mqtts://.`);
  }
  const servername = isIP(host) ? undefined : host;
  const checkIdentity = (name: string, certificate: PeerCertificate): Error | undefined =>
    certifiedName === undefined || certificate.subject?.CN === certifiedName
      ? checkServerIdentity(name, certificate)
      : wrongLogin(certifiedName);
  return new MqttConnection({
    label: `the broker at ${url}`,
    // Nagle's algorithm would add 40 ms to every round.
    openStream: () =>
      (secure
        ? connectTls({ host, port, servername, checkServerIdentity: checkIdentity, ...login?.tls })
        : connectTcp({ host, port })
      ).setNoDelay(),
    username: login?.username ?? endpoint.username,
    password: login?.password ?? endpoint.password,
    ...rest,
  });
}

/** The client passes on only errors that have a code. */
function wrongLogin(expected: string): Error {
  const error = new Error(`its certificate is not that of the login "${expected}"; it may have been revoked`);
  return Object.assign(error, { code: 'WRONG_LOGIN' });
}

/** It reconnects by itself, after a refusal too. */
export class MqttConnection implements Connection {
  connected = false;
  private readonly client: MqttClient;
  private readonly subscriptions = new Subscriptions();
  private readonly connectListeners: (() => void)[] = [];
  private readonly lossListeners: (() => void)[] = [];
  private readonly first: Promise<void>;
  private settleFirst!: (failure?: Error) => void;
  private lastError?: MqttError;
  private readonly inFlight = new InFlightLimit();
  private readonly warnings: ThrottledWarnings;
  private closing?: Promise<void>;

  constructor(private readonly options: MqttOptions) {
    const { username, password, will } = options;
    this.warnings = new ThrottledWarnings(options.notify);
    this.first = new Promise((resolve, reject) => {
      this.settleFirst = (failure) => (failure ? reject(failure) : resolve());
    });
    this.first.catch(() => {});
    this.client = new MqttClient(options.openStream, {
      // Two clients with one id keep disconnecting each other. A duplicate agent is found by its status instead.
      clientId: `baton-${randomBytes(8).toString('hex')}`,
      protocolVersion: options.mayRefuse ? MQTT_5 : MQTT_3_1_1,
      keepalive: KEEPALIVE_SECONDS,
      reschedulePings: false,
      connectTimeout: CONNECT_TIMEOUT_MS,
      reconnectPeriod: RECONNECT_MS,
      reconnectOnConnackError: true,
      resubscribe: false,
      queueQoSZero: false,
      // This cache is 65,536 buffers. It takes megabytes, and more time to build than it saves.
      writeCache: false,
      username,
      password,
      will: will && { topic: will.topic, payload: Buffer.from(will.payload), qos: 1, retain: true },
    });
    this.client.on('connect', () => void this.resume());
    this.client.on('error', (error) => (this.lastError ??= error));
    this.client.on('close', () => this.noteLoss());
    this.client.on('message', (topic, payload, { retain }) => {
      if (payload.length <= MAX_PAYLOAD_BYTES) this.subscriptions.deliver(topic, payload, retain);
      else this.warnings.warn(`Rejected a message on ${topic}: it is over ${MAX_PAYLOAD_BYTES} bytes.`);
    });
  }

  get reportsRefusals(): boolean {
    return !this.options.mayRefuse || this.client.options.protocolVersion === MQTT_5;
  }

  firstAttempt(): Promise<void> {
    return this.first;
  }

  onConnect(listener: () => void): void {
    this.connectListeners.push(listener);
  }

  onLoss(listener: () => void): void {
    this.lossListeners.push(listener);
  }

  async publish(topic: string, payload: Uint8Array, { retain, confirm }: PublishOptions = {}): Promise<void> {
    checkPayloadSize(topic, payload);
    const bytes = Buffer.from(payload.buffer, payload.byteOffset, payload.length);
    if (confirm) await this.inFlight.run(() => this.publishConfirmed(topic, bytes, retain));
    else if (this.usable) this.client.publish(topic, bytes, { qos: 0, retain });
  }

  /**
   * Whether the broker's rules allow publishing on a topic, or undefined if it does not say. The message is
   * offered at QoS 2 and never released, so Mosquitto passes it to nobody. This ends the connection.
   */
  async mayPublish(topic: string): Promise<boolean | undefined> {
    const { client } = this;
    if (!this.connected || client.options.protocolVersion !== MQTT_5) return undefined;
    if ((client.serverProperties?.maximumQoS ?? 2) < 2) return undefined;
    const answer = await new Promise<boolean | undefined>((resolve) => {
      setTimeout(() => resolve(undefined), CONNECT_TIMEOUT_MS).unref();
      client.on('packetreceive', (packet) => {
        if (packet.cmd !== 'pubrec') return;
        client.stream.destroy();
        resolve((packet.reasonCode ?? 0) < 0x80);
      });
      client.publish(topic, '', { qos: 2 }, (error) => error && resolve(undefined));
    });
    await this.close();
    return answer;
  }

  async subscribe(filter: string, handler: Receiver): Promise<void> {
    this.subscriptions.add(filter, handler);
    if (this.client.connected) await this.request([filter]);
  }

  close(): Promise<void> {
    return (this.closing ??= this.disconnect());
  }

  private get usable(): boolean {
    return this.connected && this.client.stream.writableLength < MAX_UNSENT_BYTES;
  }

  private async publishConfirmed(topic: string, bytes: Buffer, retain: boolean | undefined): Promise<void> {
    if (!this.usable) throw new Error(`Not connected to ${this.options.label}.`);
    try {
      await this.client.publishAsync(topic, bytes, { qos: 1, retain });
    } catch (error) {
      const { code, message } = error as MqttError;
      if (typeof code !== 'number') throw error;
      const reason = message.replace('Publish error: ', '').toLowerCase();
      throw new RefusedError(`Publishing on ${topic} was refused by ${this.options.label} (${reason}).`);
    }
  }

  private async disconnect(): Promise<void> {
    this.connected = false;
    this.settleFirst(new Error(`The connection to ${this.options.label} was closed.`));
    this.abandonUnconfirmed();
    const { stream } = this.client;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, DISCONNECT_TIMEOUT_MS);
      this.client.end(!this.client.connected, () => {
        clearTimeout(timer);
        resolve();
      });
    });
    stream.destroy();
  }

  private async resume(): Promise<void> {
    const { stream } = this.client;
    await this.request(this.subscriptions.filters());
    if (this.closing || !this.client.connected || stream !== this.client.stream) return;
    this.connected = true;
    this.inFlight.most = this.client.serverProperties?.receiveMaximum ?? Infinity;
    this.lastError = undefined;
    this.warnings.clear();
    this.options.notify?.('info', `Connected to ${this.options.label}.`);
    this.settleFirst();
    for (const listener of this.connectListeners) listener();
  }

  private async request(filters: string[]): Promise<void> {
    if (filters.length === 0) return;
    try {
      await this.client.subscribeAsync(filters, { qos: 1 });
    } catch (error) {
      // With no answer the connection was lost, and the next one asks again.
      if (!(error as { packet?: unknown }).packet) return;
      this.warnings.warn(
        `Reading ${filters.join(', ')} was refused by ${this.options.label}: check its rules.`,
      );
    }
  }

  private noteLoss(): void {
    const wasConnected = this.connected;
    this.connected = false;
    this.abandonUnconfirmed();
    if (this.closing) return;
    if (this.options.mayRefuse && this.triesOlderVersion(wasConnected)) return;
    const failure = `${wasConnected ? 'Lost' : 'Cannot connect to'} ${this.options.label}: ${explain(this.lastError)}.`;
    this.lastError = undefined;
    this.settleFirst(new Error(failure));
    this.warnings.warn(`${failure} Retrying.`);
    if (wasConnected) for (const listener of this.lossListeners) listener();
  }

  /** An older broker refuses MQTT 5, or just hangs up. After any other failure, MQTT 5 is tried first again. */
  private triesOlderVersion(wasConnected: boolean): boolean {
    const { client } = this;
    const code = this.lastError?.code;
    const hungUp = this.lastError === undefined || code === 'ECONNRESET';
    const older =
      !wasConnected && client.options.protocolVersion === MQTT_5 && (hungUp || WRONG_VERSION.includes(code));
    client.options.protocolVersion = older ? MQTT_3_1_1 : MQTT_5;
    if (!older) return false;
    this.lastError = undefined;
    setImmediate(() => {
      if (!this.closing) client.reconnect();
    });
    return true;
  }

  /** The client would resend these on its next connection, when they may be out of date. */
  private abandonUnconfirmed(): void {
    for (const [id, { cmd }] of Object.entries(this.client.outgoing)) {
      if (cmd === 'publish') this.client.removeOutgoingMessage(Number(id));
    }
  }
}

function explain(error: MqttError | undefined): string {
  if (!error) return 'it closed the connection';
  const { code, message } = error;
  if (code === 'ECONNREFUSED') return 'the connection was refused; check that it is running on that port';
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN') return 'its host name does not resolve';
  if (WRONG_LOGIN.includes(code)) return 'it refused the login; check the credentials';
  if (message === 'connack timeout') return `it did not answer in ${CONNECT_TIMEOUT_MS / 1000} s`;
  if (code === 'CERT_NOT_YET_VALID' || code === 'CERT_HAS_EXPIRED') {
    const verdict = code === 'CERT_HAS_EXPIRED' ? 'has expired' : 'is not valid yet';
    // To the day, so that the retries make one line of the log.
    const today = formatTime(Date.now() / 1000).replace(/T.*/, '');
    return `its certificate ${verdict} by this device's clock, which says ${today}; check the clock`;
  }
  if (/CERT|SIGNATURE|SSL|TLS/.test(String(code)))
    return `TLS failed (${code}); check tls.ca and the certificates`;
  return message || String(code);
}

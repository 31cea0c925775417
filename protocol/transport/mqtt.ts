import { MqttClient } from 'mqtt';
import { randomBytes } from 'node:crypto';
import { connect as connectTcp, isIP } from 'node:net';
import type { Duplex } from 'node:stream';
import { checkServerIdentity, connect as connectTls, type PeerCertificate } from 'node:tls';
import { InputError } from '../input-error.js';
import { MAX_PAYLOAD_BYTES } from '../topics.js';
import type { PublishOptions } from '../transport.js';
import { Complaints } from './complaints.js';
import {
  checkPayloadSize,
  type Connection,
  type LastWill,
  type Notify,
  type Receiver,
  Subscriptions,
} from './connection.js';
import type { Endpoint } from './endpoint.js';
import type { Login } from './logins.js';

/** A broker notices a dead client, and a client a dead broker, in one and a half times this. */
const KEEPALIVE_SECONDS = 10;
const CONNECT_TIMEOUT_MS = 8000;
const RECONNECT_MS = 1000;
const GOODBYE_TIMEOUT_MS = 1000;
/** With this much unsent, the broker has stalled and unconfirmed messages are dropped. */
const MAX_UNSENT_BYTES = 16 * MAX_PAYLOAD_BYTES;

export interface MqttOptions {
  /** For messages, such as "the broker at mqtt://host:1883". */
  label: string;
  openStream: () => Duplex;
  username?: string;
  password?: string;
  will?: LastWill;
  notify?: Notify;
}

export interface DialOptions extends Partial<Pick<MqttOptions, 'label' | 'will' | 'notify'>> {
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

/** MQTT 3.1.1, which every broker speaks. It reconnects by itself, after a refusal too. */
export class MqttConnection implements Connection {
  connected = false;
  private readonly client: MqttClient;
  private readonly subscriptions = new Subscriptions();
  private readonly connectListeners: (() => void)[] = [];
  private readonly lossListeners: (() => void)[] = [];
  private readonly first: Promise<void>;
  private settleFirst!: (failure?: Error) => void;
  private lastError?: Error;
  private readonly complaints: Complaints;
  private closing?: Promise<void>;

  constructor(private readonly options: MqttOptions) {
    const { username, password, will } = options;
    this.complaints = new Complaints(options.notify);
    this.first = new Promise((resolve, reject) => {
      this.settleFirst = (failure) => (failure ? reject(failure) : resolve());
    });
    this.first.catch(() => {});
    this.client = new MqttClient(options.openStream, {
      // Two clients with one id throw each other off for ever. A namesake is found by its status instead.
      clientId: `baton-${randomBytes(8).toString('hex')}`,
      protocolVersion: 4,
      keepalive: KEEPALIVE_SECONDS,
      reschedulePings: false,
      connectTimeout: CONNECT_TIMEOUT_MS,
      reconnectPeriod: RECONNECT_MS,
      reconnectOnConnackError: true,
      resubscribe: false,
      queueQoSZero: false,
      // The cache is 65,536 buffers: megabytes, and slower to build than all that it saves.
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
      else this.complaints.warn(`Rejected a message on ${topic}: it is over ${MAX_PAYLOAD_BYTES} bytes.`);
    });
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
    const usable = this.connected && this.client.stream.writableLength < MAX_UNSENT_BYTES;
    if (confirm && !usable) throw new Error(`Not connected to ${this.options.label}.`);
    if (confirm) await this.client.publishAsync(topic, bytes, { qos: 1, retain });
    else if (usable) this.client.publish(topic, bytes, { qos: 0, retain });
  }

  async subscribe(filter: string, handler: Receiver): Promise<void> {
    this.subscriptions.add(filter, handler);
    if (this.client.connected) await this.request([filter]);
  }

  close(): Promise<void> {
    return (this.closing ??= this.sayGoodbye());
  }

  private async sayGoodbye(): Promise<void> {
    this.connected = false;
    this.settleFirst(new Error(`The connection to ${this.options.label} was closed.`));
    this.abandonUnconfirmed();
    const { stream } = this.client;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, GOODBYE_TIMEOUT_MS);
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
    this.lastError = undefined;
    this.complaints.clear();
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
      this.complaints.warn(
        `Reading ${filters.join(', ')} was refused by ${this.options.label}: check its rules.`,
      );
    }
  }

  private noteLoss(): void {
    const wasConnected = this.connected;
    this.connected = false;
    this.abandonUnconfirmed();
    if (this.closing) return;
    const failure = `${wasConnected ? 'Lost' : 'Cannot connect to'} ${this.options.label}: ${explain(this.lastError)}.`;
    this.lastError = undefined;
    this.settleFirst(new Error(failure));
    this.complaints.warn(`${failure} Retrying.`);
    if (wasConnected) for (const listener of this.lossListeners) listener();
  }

  /** The client would resend these on its next connection, when they may be out of date. */
  private abandonUnconfirmed(): void {
    for (const [id, { cmd }] of Object.entries(this.client.outgoing)) {
      if (cmd === 'publish') this.client.removeOutgoingMessage(Number(id));
    }
  }
}

function explain(error: (Error & { code?: string | number }) | undefined): string {
  if (!error) return 'it closed the connection';
  const { code, message } = error;
  if (code === 'ECONNREFUSED') return 'the connection was refused; check that it is running on that port';
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN') return 'its host name does not resolve';
  if (code === 4 || code === 5) return 'it refused the login; check the credentials';
  if (message === 'connack timeout') return `it did not answer in ${CONNECT_TIMEOUT_MS / 1000} s`;
  if (/CERT|SIGNATURE|SSL|TLS/.test(String(code)))
    return `TLS failed (${code}); check tls.ca and the certificates`;
  return message || String(code);
}

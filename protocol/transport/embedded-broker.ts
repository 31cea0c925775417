// An MQTT broker inside this process, on the library Aedes. `baton run` and each camera of a mesh start one.
import { Aedes, type AedesOptions, type AedesPublishPacket } from 'aedes';
import { once } from 'node:events';
import { type AddressInfo, createServer, isIPv6, type Socket } from 'node:net';
import { type Duplex, duplexPair } from 'node:stream';
import { createServer as createTlsServer } from 'node:tls';
import { InputError } from '../input-error.js';
import { MAX_PACKET_BYTES } from '../topics.js';
import { ThrottledWarnings } from './throttled-warnings.js';
import type { Notify } from '../notify.js';
import { isLoopback } from './endpoint.js';
import type { TlsFiles } from './logins.js';
import { PacketSizeGuard } from './packet-size.js';

const MAX_CONNECTIONS = 4096;
const HANDSHAKE_TIMEOUT_MS = 10_000;
/** A client that reads nothing for this long is dropped, so that it holds up no other. */
const STALL_TIMEOUT_MS = 5000;

/** Who may connect, read and write. With none, anyone may do anything. */
export interface BrokerAccess {
  needsLogin: boolean;
  guard(broker: Aedes): void;
}

export interface BrokerOptions {
  host?: string;
  /** By default a free one. */
  port?: number;
  tls?: TlsFiles;
  access?: BrokerAccess;
  notify?: Notify;
}

export interface EmbeddedBroker {
  url: string;
  /** A connection from this process, with no socket. */
  openStream(): Duplex;
  close(): Promise<void>;
}

export function checkListener(host: string, access: BrokerAccess | undefined): void {
  if (isLoopback(host) || access?.needsLogin) return;
  throw new InputError(
    `A broker on ${host} could be reached from other machines, so it needs credentials. ` +
      'Give each camera `credentials` (`baton deploy` makes them), or listen on 127.0.0.1.',
  );
}

export async function startEmbeddedBroker(options: BrokerOptions = {}): Promise<EmbeddedBroker> {
  const { host = '127.0.0.1', port = 0, tls, access, notify } = options;
  checkListener(host, access);
  const warnings = new ThrottledWarnings(notify);
  const broker = await createAedes();
  access?.guard(broker);

  const accept = (socket: Socket): void => {
    const sizes = new PacketSizeGuard(MAX_PACKET_BYTES);
    broker.handle(socket.setNoDelay());
    socket.on('data', (chunk: Buffer) => {
      if (socket.destroyed || sizes.accepts(chunk)) return;
      warnings.warn(`Dropped ${socket.remoteAddress}: it sent a packet over ${MAX_PACKET_BYTES} bytes.`);
      socket.destroy();
    });
  };
  // A client with no certificate may still have a password, so the access rules judge, not the handshake.
  const handshake = { requestCert: true, rejectUnauthorized: false, handshakeTimeout: HANDSHAKE_TIMEOUT_MS };
  const server = tls ? createTlsServer({ ...tls, ...handshake }, accept) : createServer(accept);
  server.maxConnections = MAX_CONNECTIONS;
  server.on('tlsClientError', (_error, socket: Socket) => socket.destroy());
  const sockets = new Set<Socket>();
  server.on('connection', (socket: Socket) => {
    sockets.add(socket.setNoDelay());
    socket.once('close', () => sockets.delete(socket));
  });

  const close = async (): Promise<void> => {
    server.close();
    await new Promise<void>((resolve) => broker.close(resolve));
    for (const socket of sockets) socket.destroy();
  };
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    await close();
    throw error;
  }
  server.on('error', (error) => warnings.warn(`The embedded broker refused a client: ${error.message}`));
  return {
    url: `${tls ? 'mqtts' : 'mqtt'}://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    openStream() {
      const [near, far] = duplexPair();
      near.once('close', () => far.destroy());
      far.once('close', () => near.destroy());
      broker.handle(far);
      return near;
    },
    close,
  };
}

async function createAedes(): Promise<Aedes> {
  const settings: AedesOptions = {
    concurrency: 0,
    connectTimeout: HANDSHAKE_TIMEOUT_MS,
    drainTimeout: STALL_TIMEOUT_MS,
    // A lasting session would queue messages in memory without bound.
    preConnect(_client, packet, done) {
      packet.clean = true;
      done(null, true);
    },
  };
  const broker = await Aedes.createBroker(settings);
  // Aedes numbers a message as it arrives, and never delivers one numbered below the last that a client got.
  // QoS 0 overtakes QoS 1 inside it, which would lose confirmed messages; so number them as they leave.
  const inner = broker as Aedes & {
    counter: number;
    mq: { emit(packet: AedesPublishPacket & { brokerCounter: number }, done: () => void): void };
  };
  const emit = inner.mq.emit.bind(inner.mq);
  inner.mq.emit = (packet, done) => {
    packet.brokerCounter = ++inner.counter;
    emit(packet, done);
  };
  return broker;
}

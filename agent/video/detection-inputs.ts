// Receives the text of live detections, from a pipe or an MQTT topic.
import { constants, createReadStream, fstatSync, openSync, readFileSync } from 'node:fs';
import { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { rootCertificates } from 'node:tls';
import { fileError } from '../../files/errors.js';
import { InputError } from '../../protocol/input-error.js';
import { redact } from '../../protocol/secrets.js';
import type { Login } from '../../protocol/transport/logins.js';
import { MAX_MESSAGE_BYTES } from './detection-message.js';
import { STANDARD_INPUT, statOf } from './source-settings.js';
import type { SourceSettings } from './source.js';

export interface InputListener {
  message(text: string): void;
  error(cause: string): void;
  end(): void;
}

type Close = () => Promise<void> | void;

function openPipe(path: string): Readable {
  try {
    // Holding the writing end too means that the pipe outlives a writer that restarts.
    const fd = path === STANDARD_INPUT ? 0 : openSync(path, constants.O_RDWR | constants.O_NONBLOCK);
    const stats = fstatSync(fd);
    // A socket, unlike a file stream, can be closed while it waits.
    if (stats.isFIFO() || stats.isSocket()) return new Socket({ fd, readable: true, writable: false });
    if (stats.isFile()) return createReadStream('', { fd });
  } catch (error) {
    throw fileError(path, error);
  }
  throw new InputError(
    'Detections are to come on standard input, but nothing is piped to it. Run: PROGRAM | baton ...',
  );
}

function listenToPipe(path: string, listener: InputListener): Close {
  const pipe = openPipe(path).setEncoding('utf8');
  let partial = '';
  pipe.on('data', (text: string) => {
    const lines = text.split('\n');
    // An endless line is cut just past the limit, so that memory is bounded and it is still refused.
    lines[0] = partial.length > MAX_MESSAGE_BYTES ? partial : partial + lines[0];
    partial = lines.pop()!;
    for (const line of lines) listener.message(line);
  });
  pipe.on('error', (error) => listener.error(error.message));
  pipe.on('close', () => {
    listener.message(partial);
    listener.end();
  });
  return () => void pipe.destroy();
}

/** Giving Node a certificate authority replaces its built-in ones, and this broker may rely on one. */
function withUsualAuthorities(own: string): string[] {
  const extra = process.env.NODE_EXTRA_CA_CERTS;
  return [own, ...rootCertificates, ...(extra && statOf(extra) ? [readFileSync(extra, 'utf8')] : [])];
}

async function listenToTopic(address: string, listener: InputListener, login?: Login): Promise<Close> {
  const [, broker, topic] = /^(\w+:\/\/[^/]+)\/(.+)$/.exec(address) ?? [];
  if (!topic || !URL.canParse(broker))
    throw new InputError(`${redact(address)}: write the address as mqtt://HOST:PORT/TOPIC.`);
  const { connect } = await import('./direct-mqtt.js');
  const { ca, cert, key } = login?.tls ?? {};
  const client = connect(broker, {
    username: login?.username,
    password: login?.password,
    ...(broker.startsWith('mqtts:') && { ca: ca && withUsualAuthorities(ca), cert, key }),
    reconnectOnConnackError: true,
    resubscribe: false,
  });
  client.on('connect', () =>
    client.subscribe(
      topic,
      (error) => error && listener.error(`the broker refused the topic (${error.message})`),
    ),
  );
  // A retained message is a frame from the past.
  client.on('message', (_topic, payload, { retain }) => retain || listener.message(payload.toString()));
  client.on('error', (error) => listener.error(error.message || String((error as { code?: string }).code)));
  return () => client.endAsync(true);
}

/** Listens to standard input, a named pipe or an MQTT topic. */
export async function listenForDetections(
  { address, login }: SourceSettings,
  listener: InputListener,
): Promise<Close> {
  return /^mqtts?:/.test(address) ? listenToTopic(address, listener, login) : listenToPipe(address, listener);
}

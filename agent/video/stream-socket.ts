// Baton's own connections to a camera, for what ffmpeg cannot do or does not tell.
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { type Address, formatAddress, hostAndPort } from '../../protocol/address.js';
import { connectToCamera } from './camera-certificate.js';
import type { CameraTrust } from './camera-trust.js';
import { type Challenge, parseChallenges } from './http-login.js';

const PLAIN_PORTS: Record<string, number> = { http: 80, rtsp: 554 };
const MAX_HEADER_CHARACTERS = 16_384;

/** With TLS if the address has it. The socket is destroyed when `signal` aborts. */
export async function openSocket(
  address: Address,
  trust: CameraTrust | undefined,
  signal: AbortSignal,
): Promise<Socket> {
  signal.throwIfAborted();
  const { scheme, host, port = PLAIN_PORTS[scheme] } = address;
  const isPlain = Object.hasOwn(PLAIN_PORTS, scheme);
  const socket = isPlain ? connect({ host, port }) : (await connectToCamera(address, trust, signal)).socket;
  const destroy = (): void => void socket.destroy(new Error('the connection timed out'));
  signal.addEventListener('abort', destroy);
  socket.on('error', () => {}).once('close', () => signal.removeEventListener('abort', destroy));
  if (isPlain) await once(socket, 'connect');
  return socket;
}

/** The path and query as a request names them. */
export function requestTarget({ rest }: Address): string {
  const target = rest.replace(/#.*/s, '').replace(/[^!-~]+/g, encodeURI);
  return target.startsWith('/') ? target : `/${target}`;
}

/** The kinds of login that a camera asks for. No login is sent. */
export async function askForChallenges(
  address: Address,
  trust: CameraTrust | undefined,
  signal: AbortSignal,
): Promise<Challenge[]> {
  const socket = await openSocket(address, trust, signal);
  const target = requestTarget(address);
  const place = formatAddress({ ...address, username: undefined, password: undefined, rest: target });
  socket.write(
    address.scheme.startsWith('rtsp')
      ? `DESCRIBE ${place} RTSP/1.0\r\nCSeq: 1\r\nAccept: application/sdp\r\n\r\n`
      : `GET ${target} HTTP/1.1\r\nHost: ${hostAndPort(address)}\r\nConnection: close\r\n\r\n`,
  );
  let answer = '';
  for await (const text of socket.setEncoding('latin1')) {
    answer += text;
    if (/\n\r?\n/.test(answer) || answer.length > MAX_HEADER_CHARACTERS) break;
  }
  return parseChallenges([...answer.matchAll(/^WWW-Authenticate:(.*)/gim)].map(([, value]) => value).join());
}

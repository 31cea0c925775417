// Fetches pictures from an http:// or https:// address that serves one for each request.
import { Agent, get, type IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { type Address, formatAddress, hostAndPort, parseAddress } from '../../protocol/address.js';
import { answerChallenge, type Challenge, chooseChallenge, parseChallenges } from './http-login.js';
import type { SourceSettings } from './source.js';
import { openSocket, requestTarget } from './stream-socket.js';

const MAX_PICTURE_BYTES = 50e6;
const MAX_REDIRECTS = 5;
/** ffmpeg's decoder for each kind of picture, by its first bytes. */
const SIGNATURES = { mjpeg: /^\xff\xd8/, png: /^\x89PNG/, bmp: /^BM/, webp: /^RIFF.{4}WEBP/s };
const SIGNATURE_BYTES = 12;

/** The address serves something else, such as a stream or a page. */
export class NotAPicture extends Error {}

export interface Snapshot {
  bytes: Buffer;
  codec: string;
}

/** It keeps its connection and the camera's challenge from one request to the next. */
export class SnapshotClient {
  /** How many logins the camera has refused since its last picture. */
  refusedLogins = 0;
  private readonly camera: Address;
  private readonly headers: Record<string, string>;
  private readonly agent = new Agent({ keepAlive: true, maxSockets: 1 });
  private challenge: Challenge | undefined;
  private challengeUses = 0;
  private target: Address;

  /** Every connection ends when `signal` aborts. */
  constructor({ address, trust, ffmpegInput }: SourceSettings, signal: AbortSignal) {
    this.target = this.camera = parseAddress(address, 'source');
    this.headers = ownHeaders(ffmpegInput);
    const connect = (_: unknown, done: (error: Error | null, socket?: Duplex) => void): void =>
      void openSocket(this.target, trust, signal).then((socket) => done(null, socket), done);
    Object.assign(this.agent, { createConnection: connect });
  }

  async fetch(signal: AbortSignal): Promise<Snapshot> {
    this.target = this.camera;
    for (let redirects = 0, isChallengeNew = false; ;) {
      const response = await this.request(signal);
      const { statusCode = 0, statusMessage, headers } = response;
      if (statusCode >= 200 && statusCode < 300) {
        this.refusedLogins = 0;
        return readPicture(response);
      }
      response.resume();
      if (statusCode < 400 && headers.location && redirects++ < MAX_REDIRECTS) {
        this.target = redirected(this.target, headers.location);
        isChallengeNew = false;
        continue;
      }
      if (statusCode === 401 && this.camera.username !== undefined) {
        if (this.challenge) this.refusedLogins++;
        // A Digest challenge that has served before may only have expired.
        const mayAnswer = !this.challenge || (this.challenge.scheme === 'digest' && !isChallengeNew);
        this.challenge = chooseChallenge(parseChallenges(headers['www-authenticate'] ?? ''));
        [this.challengeUses, isChallengeNew] = [0, true];
        if (mayAnswer && this.challenge) continue;
      }
      throw new Error(`Server returned ${statusCode} ${statusMessage}`.slice(0, 100));
    }
  }

  private request(signal: AbortSignal): Promise<IncomingMessage> {
    const { agent, target, challenge } = this;
    const path = requestTarget(target);
    const headers: Record<string, string> = {
      host: hostAndPort(target),
      'cache-control': 'no-cache',
      ...this.headers,
    };
    if (challenge)
      headers.authorization = answerChallenge(challenge, this.camera, path, ++this.challengeUses);
    // The agent keeps its connections by host and port. Cameras' servers often bend the rules of HTTP.
    const place = { host: target.host, port: target.port ?? (target.scheme === 'https' ? 443 : 80) };
    return new Promise((resolve, reject) => {
      get({ ...place, path, headers, agent, signal, insecureHTTPParser: true }, resolve).on('error', reject);
    });
  }
}

/** The headers that the user has asked ffmpeg to send. */
function ownHeaders(ffmpegInput: string[]): Record<string, string> {
  const lines = ffmpegInput.flatMap((word, at) => {
    const option = ffmpegInput[at - 1];
    return option === '-headers' ? word.split(/\r?\n/) : option === '-user_agent' ? `user-agent:${word}` : [];
  });
  const pairs = lines.flatMap((line) => [...line.matchAll(/^([\w-]+):(.*)/g)]);
  return Object.fromEntries(pairs.map(([, name, value]) => [name.toLowerCase(), value.trim()]));
}

function redirected(from: Address, location: string): Address {
  const base = formatAddress({ ...from, username: undefined, password: undefined });
  const { protocol, hostname, port, pathname, search } = new URL(location, base);
  if (hostname !== new URL(base).hostname) throw new Error(`it leads to another host, ${hostname}`);
  const scheme = protocol.slice(0, -1);
  if (scheme !== from.scheme && scheme !== 'https') throw new Error('it leads to an address with no TLS');
  return { scheme, host: from.host, port: port ? Number(port) : undefined, rest: pathname + search };
}

async function readPicture(response: IncomingMessage): Promise<Snapshot> {
  const chunks: Buffer[] = [];
  let length = 0;
  let codec: string | undefined;
  const notAPicture = (): Error =>
    new NotAPicture(
      `it serves ${response.headers['content-type']?.slice(0, 60) ?? 'data'} that is no picture`,
    );
  try {
    for await (const chunk of response as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      length += chunk.length;
      if (length < SIGNATURE_BYTES) continue;
      codec ??= codecOf(Buffer.concat(chunks, SIGNATURE_BYTES));
      if (!codec || length > MAX_PICTURE_BYTES) throw notAPicture();
    }
  } catch (error) {
    // Pictures that follow each other with no end are a stream.
    throw codec && !response.headers['content-length'] ? new NotAPicture('its picture does not end') : error;
  }
  if (!codec) throw notAPicture();
  return { bytes: Buffer.concat(chunks), codec };
}

function codecOf(start: Buffer): string | undefined {
  return Object.entries(SIGNATURES).find(([, pattern]) => pattern.test(start.toString('latin1')))?.[0];
}

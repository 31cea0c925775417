// Builds ffmpeg's arguments for a live source.
import { lookup } from 'node:dns/promises';
import { isIP } from 'node:net';
import { type Address, formatAddress, hostAndPort, parseAddress } from '../../protocol/address.js';
import { ownTlsOption, usesTls } from './camera-certificate.js';
import type { Ffmpeg } from './find-ffmpeg.js';
import type { SourceSettings } from './source.js';

/** The first frame may take this many times the timeout. Some cameras need 15 s for it. */
export const FIRST_FRAME_TIMEOUTS = 3;

/** ffmpeg cuts a longer login short. */
const MAX_RTSP_LOGIN_BYTES = 127;

/** Only what ffmpeg would misread is escaped, since it has little room for a login. Old builds read + as a space. */
const escapeForFfmpeg = (text: string): string => text.replace(/[%/?#@+\s\p{Cc}]/gu, encodeURIComponent);

/** How a camera has turned out to need opening. */
export interface StreamWay {
  /** It serves one picture for each request. */
  polls?: boolean;
  /** It has refused to send RTSP's pictures over TCP. */
  usesUdp?: boolean;
  /** ffmpeg has refused a certificate that nobody asked it to check. */
  ignoresCertificate?: boolean;
  /** It leads where the TLS relay does not follow. */
  skipsRelay?: boolean;
}

/** Whether to use the TLS relay. Without it the packaged ffmpeg could not tell a server which name it wants (SNI). */
export function isRelayed(
  ffmpeg: Ffmpeg,
  { address, trust, ffmpegInput }: SourceSettings,
  way: StreamWay,
): boolean {
  if (trust) return true;
  if (!usesTls(address) || ownTlsOption(ffmpegInput) || way.skipsRelay) return false;
  return way.ignoresCertificate || (ffmpeg.packaged && !isIP(parseAddress(address, 'source').host));
}

/** ffmpeg's input arguments for a live source. The user's own come later, and so win. */
export async function streamInput(
  ffmpeg: Ffmpeg,
  settings: SourceSettings,
  way: StreamWay = {},
): Promise<string[]> {
  const { ffmpegInput } = settings;
  if (settings.address.startsWith('/')) return ['-f', 'v4l2', ...ffmpegInput, '-i', settings.address];
  const address = parseAddress(settings.address, 'source');
  checkLoginLength(address);
  const timeoutMicroseconds = `${Math.round(Math.min(2000, FIRST_FRAME_TIMEOUTS * settings.timeoutSeconds) * 1e6)}`;
  const options = address.scheme.startsWith('rtsp')
    ? [
        '-rtsp_transport',
        way.usesUdp ? 'udp' : 'tcp',
        '-allowed_media_types',
        'video',
        ffmpeg.rtspTimeoutOption,
        timeoutMicroseconds,
      ]
    : ['-rw_timeout', timeoutMicroseconds];
  const mayUseTls = usesTls(settings.address) || way.ignoresCertificate;
  if (ffmpeg.checksCertificates && mayUseTls && !ownTlsCheck(ffmpegInput)) options.push('-tls_verify', '0');
  const needsNumericHost = ffmpeg.packaged && !isRelayed(ffmpeg, settings, way);
  return [
    ...options,
    ...ffmpegInput,
    ...(needsNumericHost ? await withNumericHost(address) : inputArguments(address)),
  ];
}

const ownTlsCheck = (ffmpegInput: string[]): boolean =>
  ffmpegInput.some((word) => /^-(tls_verify|ca_?file)$/.test(word));

const inputArguments = (address: Address): string[] => ['-i', formatAddress(address, escapeForFfmpeg)];

function checkLoginLength({ scheme, username = '', password = '' }: Address): void {
  const bytes = Buffer.byteLength(escapeForFfmpeg(`${username}:${password}`));
  if (scheme.startsWith('rtsp') && bytes > MAX_RTSP_LOGIN_BYTES)
    throw new Error(`ffmpeg takes a login of at most ${MAX_RTSP_LOGIN_BYTES} bytes`);
}

/** The packaged ffmpeg is linked statically, and crashes when it looks up a name on a newer glibc. */
async function withNumericHost(address: Address): Promise<string[]> {
  const { scheme, host } = address;
  if (isIP(host)) return inputArguments(address);
  const found = await lookup(host, { family: 4 }).catch(() => lookup(host));
  const hostHeader = scheme.startsWith('http') ? ['-headers', `Host: ${hostAndPort(address)}\r\n`] : [];
  return [...hostHeader, ...inputArguments({ ...address, host: found.address })];
}

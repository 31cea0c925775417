// Builds ffmpeg's arguments for a live source.
import { lookup } from 'node:dns/promises';
import { isIP } from 'node:net';
import { type Address, formatAddress, hostAndPort, parseAddress } from '../../protocol/address.js';
import { usesTls } from './camera-certificate.js';
import type { Ffmpeg } from './find-ffmpeg.js';
import type { SourceSettings } from './source.js';

/** The first frame may take this many times the timeout. Some cameras need 15 s for it. */
export const FIRST_FRAME_TIMEOUTS = 3;

/** ffmpeg cuts a longer login short. */
const MAX_RTSP_LOGIN_BYTES = 127;

/** Only what ffmpeg would misread is escaped, since it has little room for a login. Old builds read + as a space. */
const escapeForFfmpeg = (text: string): string => text.replace(/[%/?#@+\s\p{Cc}]/gu, encodeURIComponent);

/** Whether to use the TLS relay. `ignoresCertificate` is set once ffmpeg has refused one that nobody asked it to check. */
export function isRelayed({ address, trust }: SourceSettings, ignoresCertificate: boolean): boolean {
  return trust !== undefined || (ignoresCertificate && usesTls(address));
}

/** ffmpeg's input arguments for a live source. The user's own come later, and so win. */
export async function streamInput(
  ffmpeg: Ffmpeg,
  settings: SourceSettings,
  ignoresCertificate = false,
): Promise<string[]> {
  const { ffmpegInput } = settings;
  if (settings.address.startsWith('/')) return ['-f', 'v4l2', ...ffmpegInput, '-i', settings.address];
  const address = parseAddress(settings.address, 'source');
  checkLoginLength(address);
  const timeoutMicroseconds = `${Math.round(Math.min(2000, FIRST_FRAME_TIMEOUTS * settings.timeoutSeconds) * 1e6)}`;
  const options = address.scheme.startsWith('rtsp')
    ? [
        '-rtsp_transport',
        'tcp',
        '-allowed_media_types',
        'video',
        ffmpeg.rtspTimeoutOption,
        timeoutMicroseconds,
      ]
    : ['-rw_timeout', timeoutMicroseconds];
  const mayUseTls = usesTls(settings.address) || ignoresCertificate;
  if (ffmpeg.checksCertificates && mayUseTls && !ownTlsCheck(ffmpegInput)) options.push('-tls_verify', '0');
  const needsNumericHost = ffmpeg.packaged && !isRelayed(settings, ignoresCertificate);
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
    throw new Error(
      `ffmpeg takes a login of at most ${MAX_RTSP_LOGIN_BYTES} bytes; choose a shorter password`,
    );
}

/** The packaged ffmpeg is linked statically, and crashes when it looks up a name on a newer glibc. */
async function withNumericHost(address: Address): Promise<string[]> {
  const { scheme, host } = address;
  if (isIP(host)) return inputArguments(address);
  const found = await lookup(host, { family: 4 }).catch(() => lookup(host));
  const hostHeader = scheme.startsWith('http') ? ['-headers', `Host: ${hostAndPort(address)}\r\n`] : [];
  return [...hostHeader, ...inputArguments({ ...address, host: found.address })];
}

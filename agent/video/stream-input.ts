import { lookup } from 'node:dns/promises';
import type { Ffmpeg } from './find-ffmpeg.js';
import type { SourceSettings } from './source.js';

/** Some cameras take 15 s over a first frame. */
export const FIRST_FRAME_TIMEOUTS = 3;

const HOST = /^(\w+:\/\/(?:[^/]*@)?)([a-z][^/:?]*)(:\d+)?/i;

/** The packaged ffmpeg is linked statically, and crashes when it looks up a name on a newer glibc. */
async function withNumericHost(address: string): Promise<string[]> {
  const [whole, prefix, host, port = ''] = HOST.exec(address) ?? [];
  if (whole === undefined) return ['-i', address];
  const found = await lookup(host, { family: 4 }).catch(() => lookup(host));
  const numeric = found.family === 6 ? `[${found.address}]` : found.address;
  const hostHeader = address.startsWith('http') ? ['-headers', `Host: ${host}${port}\r\n`] : [];
  return [...hostHeader, '-i', `${prefix}${numeric}${port}${address.slice(whole.length)}`];
}

/** ffmpeg's input arguments for a live source. The user's own come later, and so win. */
export async function streamInput(ffmpeg: Ffmpeg, settings: SourceSettings): Promise<string[]> {
  const { address, ffmpegInput } = settings;
  if (address.startsWith('/')) return ['-f', 'v4l2', ...ffmpegInput, '-i', address];
  const timeoutMicroseconds = `${Math.round(Math.min(2000, FIRST_FRAME_TIMEOUTS * settings.timeoutSeconds) * 1e6)}`;
  const options = address.startsWith('rtsp')
    ? [
        '-rtsp_transport',
        'tcp',
        '-allowed_media_types',
        'video',
        ffmpeg.rtspTimeoutOption,
        timeoutMicroseconds,
      ]
    : ['-rw_timeout', timeoutMicroseconds];
  return [
    ...options,
    ...ffmpegInput,
    ...(ffmpeg.packaged ? await withNumericHost(address) : ['-i', address]),
  ];
}

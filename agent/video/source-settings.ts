import { type Stats, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../../protocol/input-error.js';
import { expandVariables, redact } from '../../protocol/secrets.js';
import type { CameraSettings, Site } from '../../protocol/site/site.js';
import type { SourceSettings } from './source.js';
import { topicLogin } from './topic-login.js';

export const DEFAULT_TIMEOUT_SECONDS = 10;
export const STANDARD_INPUT = '-';

const ADDRESS = /^[a-z][a-z\d+.-]+:\/\//i;
const STREAM_ADDRESS = /^(rtsps?|https?):\/\//i;
const TOPIC_ADDRESS = /^mqtts?:\/\//i;
const CAPTURE_DEVICE = /^\/dev\/(video\d+$|v4l\/)/;

type Located = Pick<SourceSettings, 'kind' | 'address'>;

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** ffmpeg knows its protocols in lower case only. */
const withLowerCaseScheme = (address: string): string =>
  address.replace(ADDRESS, (text) => text.toLowerCase());

export function locateVideo(source: string, folder: string): Located {
  if (STREAM_ADDRESS.test(source)) return { kind: 'stream', address: withLowerCaseScheme(source) };
  if (ADDRESS.test(source))
    throw new InputError(
      `${redact(source)}: a stream's address must start with rtsp://, rtsps://, http:// or https://.`,
    );
  const address = resolve(folder, source);
  if (CAPTURE_DEVICE.test(address)) return { kind: 'stream', address };
  return { kind: statOf(address)?.isDirectory() ? 'sequence' : 'file', address };
}

function locateDetections(source: string, folder: string): Located {
  if (source === STANDARD_INPUT || TOPIC_ADDRESS.test(source))
    return { kind: 'detection-stream', address: withLowerCaseScheme(source) };
  if (ADDRESS.test(source))
    throw new InputError(`${redact(source)}: detections come from a file, a pipe, - or mqtt://HOST/TOPIC.`);
  const address = resolve(folder, source);
  return { kind: statOf(address)?.isFIFO() ? 'detection-stream' : 'detection-file', address };
}

function locate({ source, detections }: CameraSettings, folder: string, where: string): Located {
  if (source !== undefined && detections !== undefined)
    throw new InputError(`${where}: it has both a source and detections. Keep one.`);
  if (source !== undefined) return locateVideo(expandVariables(source, `${where}.source`), folder);
  if (detections !== undefined)
    return locateDetections(expandVariables(detections, `${where}.detections`), folder);
  throw new InputError(`${where}: it has no source. Add one, such as source: video.mp4.`);
}

export function isLive({ kind }: Located): boolean {
  return kind === 'stream' || kind === 'detection-stream';
}

/** Whether a camera's times are the wall clock's. It never throws, so it may be asked about any camera. */
export function isLiveSource(site: Site, camera: string): boolean {
  const settings = site.cameras[camera];
  try {
    return isLive(locate(settings, site.folder, camera));
  } catch {
    // A device holds only its own camera's variables.
    return ADDRESS.test(settings?.source ?? settings?.detections ?? '');
  }
}

function startSecondsOf(site: Site, camera: string): number {
  const { start } = site.cameras[camera];
  if (start !== undefined) return typeof start === 'number' ? start : Date.parse(start) / 1000;
  const dated = Object.keys(site.cameras).find((other) => typeof site.cameras[other].start === 'string');
  if (dated === undefined) return 0;
  throw new InputError(
    `cameras.${camera}: ${dated} starts at a date and this camera at none. Give it a start too.`,
  );
}

export function sourceSettingsOf(site: Site, camera: string): SourceSettings {
  const settings = site.cameras[camera];
  const where = `cameras.${camera}`;
  const located = locate(settings, site.folder, where);
  return {
    ...located,
    startSeconds: isLive(located) ? 0 : startSecondsOf(site, camera),
    framesPerSecond: settings.fps,
    ffmpegInput: (settings.ffmpegInput ?? []).map((word) =>
      expandVariables(`${word}`, `${where}.ffmpegInput`),
    ),
    timeoutSeconds: settings.timeoutSeconds ?? DEFAULT_TIMEOUT_SECONDS,
    login: topicLogin(site, camera, located.address),
  };
}

// Turns a camera's keys in the site file into the settings of its source.
import { type Stats, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { expandAddress, isAddress } from '../../protocol/address.js';
import { InputError } from '../../protocol/input-error.js';
import { expandVariables, redact, rememberLoginIn } from '../../protocol/secrets.js';
import type { CameraSettings, Site } from '../../protocol/site/site.js';
import { readTrust } from './camera-certificate.js';
import type { SourceSettings } from './source.js';
import { topicLogin } from './topic-login.js';

export const DEFAULT_TIMEOUT_SECONDS = 10;
export const STANDARD_INPUT = '-';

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

/** An address with a slip in its first letters is taken for a path, which messages would quote. */
function pathOf(source: string, folder: string): string {
  const path = resolve(folder, source);
  if (!/^[^/\\]{2,}:.*@/s.test(source) || statOf(path)) return path;
  rememberLoginIn(source);
  throw new InputError(
    `${redact(source)}: there is no such file. If it is an address, start it as in rtsp:// or mqtt://.`,
  );
}

/** An address has been through `expandAddress` or `formatAddress`. */
export function locateVideo(source: string, folder: string): Located {
  if (STREAM_ADDRESS.test(source)) return { kind: 'stream', address: source };
  if (isAddress(source))
    throw new InputError(
      `${redact(source)}: a stream's address must start with rtsp://, rtsps://, http:// or https://.`,
    );
  const address = pathOf(source, folder);
  if (CAPTURE_DEVICE.test(address)) return { kind: 'stream', address };
  return { kind: statOf(address)?.isDirectory() ? 'sequence' : 'file', address };
}

function locateDetections(source: string, folder: string): Located {
  if (source === STANDARD_INPUT || TOPIC_ADDRESS.test(source))
    return { kind: 'detection-stream', address: source };
  if (isAddress(source))
    throw new InputError(`${redact(source)}: detections come from a file, a pipe, - or mqtt://HOST/TOPIC.`);
  const address = pathOf(source, folder);
  return { kind: statOf(address)?.isFIFO() ? 'detection-stream' : 'detection-file', address };
}

function locate({ source, detections }: CameraSettings, folder: string, where: string): Located {
  if (source !== undefined && detections !== undefined)
    throw new InputError(`${where}: it has both a source and detections. Keep one.`);
  if (source !== undefined) return locateVideo(expandAddress(source, `${where}.source`), folder);
  if (detections !== undefined)
    return locateDetections(expandAddress(detections, `${where}.detections`), folder);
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
    return isAddress(settings?.source ?? settings?.detections ?? '');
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
  const ffmpegInput = (settings.ffmpegInput ?? []).map((word) =>
    expandVariables(`${word}`, `${where}.ffmpegInput`),
  );
  const trustKey = `${where}.sourceCertificate`;
  const trust = settings.sourceCertificate && expandVariables(settings.sourceCertificate, trustKey);
  return {
    ...located,
    startSeconds: isLive(located) ? 0 : startSecondsOf(site, camera),
    framesPerSecond: settings.fps,
    ffmpegInput,
    trust:
      trust === undefined ? undefined : readTrust(trust, { ...located, ffmpegInput }, site.folder, trustKey),
    timeoutSeconds: settings.timeoutSeconds ?? DEFAULT_TIMEOUT_SECONDS,
    login: topicLogin(site, camera, located.address),
  };
}

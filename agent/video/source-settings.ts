// Turns a camera's keys in the site file into the settings of its source.
import { type Stats, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isPattern } from '../../files/file-pattern.js';
import { SEQUENCE_INFO_FILE } from '../../files/sequence-info.js';
import { expandAddress, isAddress } from '../../protocol/address.js';
import { InputError } from '../../protocol/input-error.js';
import { expandVariables, redact, rememberLoginIn } from '../../protocol/secrets.js';
import type { CameraSettings, Site } from '../../protocol/site/site.js';
import { partsOfSource } from '../../protocol/site/vision-settings.js';
import { readTrust } from './camera-certificate.js';
import type { SourceSettings } from './source.js';
import { topicLogin } from './topic-login.js';

export const DEFAULT_TIMEOUT_SECONDS = 10;
export const STANDARD_INPUT = '-';

const STREAM_ADDRESS = /^(rtsps?|https?):\/\//i;
const TOPIC_ADDRESS = /^mqtts?:\/\//i;
const CAPTURE_DEVICE = /^\/dev\/(video\d+$|v4l\/)/;

/** A folder with any of these is a MOT sequence. */
const SEQUENCE_PARTS = [SEQUENCE_INFO_FILE, 'img1', join('det', 'det.txt')];

type Located = Pick<SourceSettings, 'kind' | 'address' | 'paths'>;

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
  const stats = statOf(address);
  if (stats ? !stats.isDirectory() : !isPattern(source)) return { kind: 'file', address };
  if (SEQUENCE_PARTS.some((part) => statOf(join(address, part)))) return { kind: 'sequence', address };
  return { kind: 'series', address, paths: [address] };
}

/** Several recordings that play as one. */
export function locateList(sources: string[], folder: string): Located {
  const parts = sources.map((source) => locateVideo(source, folder));
  if (parts.length === 1) return parts[0];
  const other = parts.find(({ kind }) => kind !== 'file' && kind !== 'series');
  if (other)
    throw new InputError(
      `${redact(other.address)}: only recordings can be played as one. Give this a camera of its own.`,
    );
  const paths = parts.map(({ address }) => address);
  return { kind: 'series', address: `${paths[0]} and ${paths.length - 1} more`, paths };
}

/** `keys` names the settings as the user writes them. Boxes that come ready made cannot be turned or stretched. */
export function checkShape(settings: SourceSettings, keys: string): SourceSettings {
  const { kind, address, rotate, pixelAspect, fisheye } = settings;
  if ((rotate ?? pixelAspect ?? fisheye) === undefined || ['file', 'series', 'stream'].includes(kind))
    return settings;
  throw new InputError(
    `${redact(address)}: ${keys} are for video, not for detections or a sequence folder. Remove them.`,
  );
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
  if (source !== undefined)
    return locateList(
      partsOfSource(source).map((one) => expandAddress(one, `${where}.source`)),
      folder,
    );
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
  const { rotate, pixelAspect, fisheye } = settings;
  const source = {
    ...located,
    rotate,
    pixelAspect,
    fisheye,
    timezone: site.timezone,
    startSeconds: isLive(located) ? 0 : startSecondsOf(site, camera),
    framesPerSecond: settings.fps,
    ffmpegInput,
    trust:
      trust === undefined ? undefined : readTrust(trust, { ...located, ffmpegInput }, site.folder, trustKey),
    timeoutSeconds: settings.timeoutSeconds ?? DEFAULT_TIMEOUT_SECONDS,
    login: topicLogin(site, camera, located.address),
  };
  return checkShape(source, 'rotate, pixelAspect and fisheye');
}

// `baton render`: checks that a result and a site fit, and renders their cameras.
import { existsSync } from 'node:fs';
import { extname, join, resolve } from 'node:path';
import { VIDEO_EXTENSIONS } from '../agent/video/encoder.js';
import { isLiveSource, locateVideo, sourceSettingsOf } from '../agent/video/source-settings.js';
import { type CameraToRender, renderSite } from '../agent/vision/render-site.js';
import { quote } from '../files/errors.js';
import { findCamera, loadSite } from '../files/load-site.js';
import { readMot } from '../files/mot.js';
import { readResultRows } from '../files/result-folder.js';
import { counted } from '../protocol/counted.js';
import { InputError } from '../protocol/input-error.js';
import type { Site } from '../protocol/site/site.js';
import { partsOfSource } from '../protocol/site/vision-settings.js';
import { isWallTime, TimeZone } from '../protocol/time-zone.js';
import { checkDestination, filesOf } from './destination.js';
import { withReporting } from './network-output.js';
import { stopSignal } from './stop-signal.js';

/** Each has an ffmpeg of its own, and beyond this their pictures are too small to judge. */
const MAX_CAMERAS = 25;

export interface RenderFlags {
  site: string;
  out: string;
  camera?: string[];
  json?: boolean;
}

function camerasOf(folder: string, site: Site, flags: RenderFlags): CameraToRender[] {
  const { summary } = readResultRows(folder);
  const names = [...new Set(flags.camera?.map((name) => findCamera(site, name)) ?? summary.cameras)];
  if (names.length > MAX_CAMERAS)
    throw new InputError(
      `One video shows up to ${MAX_CAMERAS} cameras, not ${names.length}. Choose some with --camera.`,
    );
  return names.map((name) => {
    const boxes = join(folder, `${name}.txt`);
    if (!Object.hasOwn(site.cameras, name))
      throw new InputError(`${flags.site}: it has no camera ${quote(name)}. Give the site file of this run.`);
    if (isLiveSource(site, name))
      throw new InputError(
        `cameras.${name}: it is live, and Baton keeps no video. Record it, and run on the recording.`,
      );
    if (!existsSync(boxes))
      throw new InputError(
        `${boxes}: there is no such file. Name a folder from baton run, since only that has boxes.`,
      );
    return { name, source: sourceSettingsOf(site, name), rows: readMot(boxes) };
  });
}

function clockOf({ timezone }: Site): (seconds: number) => string {
  const zone = new TimeZone(timezone);
  return (seconds) => {
    if (isWallTime(seconds)) return zone.isoAt(seconds).slice(0, 19).replace('T', ' ');
    const whole = Math.floor(Math.abs(seconds));
    const parts = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60, whole % 60];
    return (seconds < 0 ? '-' : '') + parts.map((part) => `${part}`.padStart(2, '0')).join(':');
  };
}

function filesIfAny(source: string, folder: string): string[] {
  try {
    return filesOf(locateVideo(source, folder));
  } catch {
    // A camera that is not shown need not have a source that works.
    return [];
  }
}

export async function render(folder: string, flags: RenderFlags): Promise<void> {
  const { out } = flags;
  if (!VIDEO_EXTENSIONS.includes(extname(out).toLowerCase()))
    throw new InputError(`${out}: give the video a name that ends in ${VIDEO_EXTENSIONS.join(', ')}.`);
  const site = loadSite(flags.site);
  const cameras = camerasOf(folder, site, flags);
  // A camera that is not shown has a recording to lose too.
  for (const { source } of Object.values(site.cameras))
    for (const part of partsOfSource(source ?? '')) checkDestination(out, filesIfAny(part, site.folder));
  for (const { source } of cameras) checkDestination(out, filesOf(source));
  const options = { signal: stopSignal(), formatTime: clockOf(site) };
  const rendered = await withReporting('frames', (reporting) =>
    renderSite(cameras, resolve(out), { ...options, ...reporting }),
  );
  if (!rendered) throw new Error(`Interrupted. ${out} was not written.`);
  const names = cameras.map(({ name }) => name);
  if (flags.json) console.log(JSON.stringify({ out, cameras: names, ...rendered }));
  else
    console.log(`${out} has ${counted(rendered.frames, 'frame')} of ${names.join(', ')}, from the top left.`);
}

// Checks that ffmpeg is there, and that each camera's source gives frames.
import { counted } from '../protocol/counted.js';
import { messageOf } from '../protocol/input-error.js';
import type { Site } from '../protocol/site/site.js';
import type { OnlineStatus } from '../protocol/status.js';
import { findFfmpeg } from '../agent/video/find-ffmpeg.js';
import { isLive, sourceSettingsOf } from '../agent/video/source-settings.js';
import type { SourceSettings } from '../agent/video/source.js';
import { mendFor } from '../agent/video/stream-faults.js';
import { type Notes, splitOffMend } from './findings.js';
import { picturesOf } from './finds-people.js';
import { checkStarts } from './named-starts.js';
import { type Sample, sampleSource } from './sample-source.js';
import { checkSeriesFiles } from './series-files.js';
import { checkSourceCertificate } from './source-certificate.js';
import { UprightCheck } from './upright.js';

/** Dead streams take their whole timeout, so several are tried at a time. */
const AT_ONCE = 8;
/** Between the pictures of a recording that are tried turned. */
const TURNED_GAP_SECONDS = 3;
const INSTALL_FFMPEG = 'Install ffmpeg, as with: sudo apt-get install ffmpeg';

export interface CheckedSource {
  settings: SourceSettings;
  /** Absent if it failed or was left alone. */
  sample?: Sample;
}

export async function checkSources(
  site: Site,
  cameras: string[],
  running: Map<string, OnlineStatus>,
  notes: Notes,
): Promise<Map<string, CheckedSource>> {
  const sources = new Map<string, CheckedSource>();
  for (const camera of cameras) {
    const own = notes.on('stream', camera);
    const settings = await own.attempt(() => sourceSettingsOf(site, camera), 'Correct its source.');
    if (settings) sources.set(camera, { settings });
  }
  if (cameras.some((camera) => site.cameras[camera].source !== undefined))
    await notes.on('ffmpeg').attempt(() => checkFfmpeg(notes.on('ffmpeg')), INSTALL_FFMPEG);

  // Cameras of one size share a picture, so that memory does not grow with the site.
  const images = new Map<string, Sample['image']>();
  const upright = new UprightCheck();
  const waiting = sources.entries();
  const work = async (): Promise<void> => {
    for (const [camera, source] of waiting) {
      await checkSourceCertificate(source.settings, camera, notes.on('certificate', camera));
      const sample = await checkSource(source.settings, running.get(camera), notes.on('stream', camera));
      if (!sample) continue;
      const { settings } = source;
      const own = notes.on('stream', camera);
      if (settings.kind === 'series') await checkSeriesFiles(settings, own);
      if (sample.image && settings.kind !== 'sequence' && !settings.fisheye) {
        const pictures = isLive(settings)
          ? [sample.image, sample.laterImage ?? []].flat()
          : picturesOf([settings], TURNED_GAP_SECONDS);
        await upright.check(pictures, settings.rotate ?? 0, own);
      }
      const size = `${sample.widthPx}x${sample.heightPx}`;
      if (sample.image && !images.has(size)) images.set(size, sample.image);
      source.sample = { ...sample, image: images.get(size), laterImage: undefined };
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  await upright.close();
  const opened = [...sources].filter(([, { sample }]) => sample);
  checkStarts(site, new Map(opened.map(([camera, { settings }]) => [camera, settings])), notes);
  return sources;
}

function checkFfmpeg(notes: Notes): void {
  const { version, packaged } = findFfmpeg();
  if (!packaged) return notes.ok(`ffmpeg ${version}, from PATH.`, { version });
  const message = `There is no ffmpeg on PATH, so Baton uses the old build that came with it (${version}).`;
  notes.warn(message, INSTALL_FFMPEG, { version });
}

async function checkSource(
  settings: SourceSettings,
  agent: OnlineStatus | undefined,
  notes: Notes,
): Promise<Sample | undefined> {
  // Many cameras serve only one or two clients, so a stream that works is not opened again.
  if (agent?.feed.stream === 'up' && isLive(settings)) {
    const { frames, restarts } = agent.feed;
    return void notes.ok(
      `Its agent has read ${counted(frames, 'frame')}, with ${counted(restarts, 'restart')}.`,
    );
  }
  const isPipe = settings.kind === 'detection-stream' && !/^mqtts?:/.test(settings.address);
  if (isPipe) return void notes.skip('A pipe is not read, since that would take frames from its agent.');
  if (agent && settings.kind === 'stream' && settings.address.startsWith('/'))
    return void notes.skip('The device is left to its agent, whose log says why it has no frames yet.');

  const sample = await sampleSource(settings).catch((error) => {
    const [message, ownMend] = splitOffMend(messageOf(error)) ?? [messageOf(error), 'Check what writes it.'];
    // A video stream's own message already ends with its mend.
    const known = settings.kind === 'detection-stream' ? mendFor(message) : undefined;
    return void notes.fail(message, known ?? ownMend);
  });
  if (!sample) return undefined;
  const { widthPx, heightPx, totalFrames, remarks } = sample;
  const framesPerSecond = Number(sample.framesPerSecond.toPrecision(4));
  const isCounted = totalFrames && settings.kind !== 'series';
  const length = isLive(settings) ? ', live' : isCounted ? `, ${counted(totalFrames, 'frame')}` : '';
  const message = `${widthPx}x${heightPx} at ${framesPerSecond} frames a second${length}.`;
  const figures = { widthPx, heightPx, framesPerSecond };
  if (remarks.length === 0) notes.ok(message, figures);
  else notes.warn(`${message} ${remarks[0]}`, 'Check the source, and the way to it.', figures);
  return sample;
}

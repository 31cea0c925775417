// `baton track`: one source to a MOT file, and to a video with the tracks drawn if asked.
import { availableParallelism } from 'node:os';
import { extname, resolve } from 'node:path';
import { readTrust } from '../agent/video/camera-certificate.js';
import { VIDEO_EXTENSIONS } from '../agent/video/encoder.js';
import { checkShape, DEFAULT_TIMEOUT_SECONDS, isLive, locateList } from '../agent/video/source-settings.js';
import { newHealth, type SourceSettings } from '../agent/video/source.js';
import type { VisionContext } from '../agent/vision/detected-frames.js';
import { renderTracks } from '../agent/vision/render-tracks.js';
import type { TrackSettings } from '../agent/vision/settings.js';
import { trackSource } from '../agent/vision/track-source.js';
import { formatAddress, isAddress, parseAddress } from '../protocol/address.js';
import { counted } from '../protocol/counted.js';
import { inNaturalOrder } from '../files/file-pattern.js';
import { formatMot } from '../files/mot.js';
import { writeFileAtomically } from '../files/write.js';
import { InputError } from '../protocol/input-error.js';
import type { DetectorSettings } from '../protocol/site/vision-settings.js';
import { checkDestination, filesOf } from './destination.js';
import { startProgress } from './progress.js';

const MOST_USEFUL_THREADS = 4;

export interface TrackFlags
  extends
    Pick<DetectorSettings, 'layout' | 'personClass' | 'inputSize'>,
    Pick<SourceSettings, 'rotate' | 'pixelAspect' | 'fisheye'> {
  out: string;
  tracker: string;
  fps?: number;
  sourceCertificate?: string;
  render?: string;
  hindsight: boolean;
  pixels: boolean;
  detect?: boolean;
  detector?: string;
  detectorFps?: DetectorSettings['fps'];
  skipStill: boolean;
  threads?: number;
  json?: boolean;
}

function settingsOf(sources: string[], flags: TrackFlags): TrackSettings {
  const { detector: model, layout, personClass, inputSize, rotate, pixelAspect, fisheye } = flags;
  const located = locateList(
    // A shell puts part10 before part9.
    inNaturalOrder(sources).map((source) =>
      isAddress(source) ? formatAddress(parseAddress(source, 'source')) : source,
    ),
    '.',
  );
  const trust = flags.sourceCertificate;
  return {
    source: {
      ...located,
      rotate,
      pixelAspect,
      fisheye,
      startSeconds: 0,
      framesPerSecond: flags.fps,
      ffmpegInput: [],
      trust:
        trust === undefined
          ? undefined
          : readTrust(trust, { ...located, ffmpegInput: [] }, '.', '--source-certificate'),
      timeoutSeconds: DEFAULT_TIMEOUT_SECONDS,
      failIfUnreachable: true,
      ignore: flags.detect ? 'detections' : flags.pixels ? undefined : 'pixels',
    },
    detector: { model, layout, personClass, inputSize, fps: flags.detectorFps },
    folder: '.',
    threads: flags.threads ?? Math.min(MOST_USEFUL_THREADS, availableParallelism()),
    skipStill: flags.skipStill,
    tracker: flags.tracker,
    hindsight: flags.hindsight,
  };
}

function checkFlags({ source }: TrackSettings, { out, render }: TrackFlags): void {
  checkShape(source, '--rotate, --pixel-aspect and --fisheye');
  const files = filesOf(source);
  checkDestination(out, files);
  if (render === undefined) return;
  checkDestination(render, files);
  if (isLive(source)) throw new InputError('--render needs a recording. Record the stream first.');
  if (!VIDEO_EXTENSIONS.includes(extname(render).toLowerCase()) || resolve(render) === resolve(out))
    throw new InputError(
      `${render}: give the video a name of its own that ends in ${VIDEO_EXTENSIONS.join(', ')}.`,
    );
}

export async function track(sources: string[], flags: TrackFlags): Promise<void> {
  const settings = settingsOf(sources, flags);
  checkFlags(settings, flags);
  const stopping = new AbortController();
  const stop = (): void => stopping.abort();
  const health = newHealth();
  const context: VisionContext = {
    health,
    signal: stopping.signal,
    notice: (_level, text) => console.error(`baton: ${text}`),
  };
  let progress = startProgress('Tracking', 1);
  process.once('SIGINT', stop).once('SIGTERM', stop);
  try {
    const rows = await trackSource(settings, context, () =>
      progress.update(health.frames, health.totalFrames ?? health.frames),
    );
    if (stopping.signal.aborted && !isLive(settings.source))
      throw new Error('Interrupted. Nothing was written.');
    if (health.frames === 0)
      throw new InputError('No frame arrived, so nothing was written. Check the source.');
    writeFileAtomically(flags.out, formatMot(rows));
    if (flags.render !== undefined) {
      progress.stop();
      progress = startProgress('Rendering', health.frames);
      const quiet = { ...context, notice() {} };
      await renderTracks(settings.source, rows, resolve(flags.render), quiet, (frame) =>
        progress.update(frame),
      );
      if (stopping.signal.aborted) throw new Error(`Interrupted. ${flags.render} was not written.`);
    }
    progress.stop();
    const counts = {
      frames: health.frames,
      tracks: new Set(rows.map(({ id }) => id)).size,
      boxes: rows.length,
    };
    if (flags.json) console.log(JSON.stringify(counts));
    else
      console.error(
        `${counted(counts.tracks, 'track')} in ${counted(counts.frames, 'frame')}, written to ${flags.out}`,
      );
  } finally {
    progress.stop();
    process.off('SIGINT', stop).off('SIGTERM', stop);
  }
}

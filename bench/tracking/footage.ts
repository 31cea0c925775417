// Reads real footage and its truth for benchmarks and tests.
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { DetectionList } from '../../agent/detection-list.js';
import type { FrameWithRate } from '../../agent/frame.js';
import { DEFAULT_TIMEOUT_SECONDS, locateVideo } from '../../agent/video/source-settings.js';
import { newHealth, type SourceSettings } from '../../agent/video/source.js';
import { detectedFrames } from '../../agent/vision/detected-frames.js';
import { readMot, type MotRow } from '../../files/mot.js';

/** Frames held in memory, and their true boxes. */
export interface Clip {
  frames: FrameWithRate[];
  truth: MotRow[];
}

/** A video or a sequence folder, read as `baton track --detector-fps all` reads it. Each frame's memory is reused. */
export async function* framesOf(
  path: string,
  ignore?: SourceSettings['ignore'],
): AsyncGenerator<FrameWithRate> {
  const source = {
    ...locateVideo(path, '.'),
    startSeconds: 0,
    ffmpegInput: [],
    timeoutSeconds: DEFAULT_TIMEOUT_SECONDS,
    ignore,
  };
  const settings = {
    source,
    detector: { fps: 'all' as const },
    folder: '.',
    threads: availableParallelism(),
    skipStill: true,
  };
  const context = { health: newHealth(), signal: new AbortController().signal, notice() {} };
  for await (const frame of detectedFrames(settings, context)) if ('detections' in frame) yield frame;
}

export function truthOf(sequenceFolder: string): MotRow[] {
  return readMot(join(sequenceFolder, 'gt', 'gt.txt'));
}

async function loadClip(sequenceFolder: string, ignore: SourceSettings['ignore']): Promise<Clip> {
  const frames: FrameWithRate[] = [];
  for await (const frame of framesOf(sequenceFolder, ignore)) {
    const detections = new DetectionList();
    detections.copy(frame.detections);
    frames.push({
      ...frame,
      detections,
      image: frame.image && { ...frame.image, rgb: frame.image.rgb.slice() },
    });
  }
  return { frames, truth: truthOf(sequenceFolder) };
}

/** A sequence's own `det.txt`, with no pixels. */
export function readClip(sequenceFolder: string): Promise<Clip> {
  return loadClip(sequenceFolder, 'pixels');
}

/** The default detector's boxes on a sequence's video, with a copy of every picture. */
export function readVideoClip(sequenceFolder: string): Promise<Clip> {
  return loadClip(sequenceFolder, 'detections');
}

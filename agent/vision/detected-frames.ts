// The first two stages of a camera's pipeline: reads the source, and runs the detector where it is needed.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { redact, rememberSecret } from '../../protocol/secrets.js';
import { Detector } from '../detect/detector.js';
import { isSameSize } from '../detect/input-size.js';
import { MissedPeopleWatch } from '../detect/missed-people.js';
import { PeopleFinder } from '../detect/people-finder.js';
import { RATE } from '../detect/tuning.js';
import type { Detections, FrameWithRate, Image, SkippedFrame } from '../frame.js';
import { needsDetector, openSource } from '../video/open-source.js';
import type { Outage, SourceContext, SourceFrame } from '../video/source.js';
import { DetectorRate } from './detector-rate.js';
import { FisheyeCut } from './fisheye-cut.js';
import { FreezeWatch } from './freeze-watch.js';
import type { VisionSettings } from './settings.js';

/** Enough for the default detector and for appearance. Larger pictures take time to pipe, and gain little. */
export const WORKING_HEIGHT_PX = 576;
/** The longest that frames are read without a turn of the event loop. */
const LONGEST_TURN_MS = 20;

export type VisionContext = Pick<SourceContext, 'health' | 'signal' | 'notice'>;

/** A camera's frames with the people in each, on the calling thread. A frozen live picture is an outage. */
export async function* detectedFrames(
  settings: VisionSettings,
  context: VisionContext,
): AsyncGenerator<FrameWithRate | SkippedFrame | Outage, void> {
  const { kind, address, timeoutSeconds } = settings.source;
  if (kind !== 'stream') return yield* everyDetectedFrame(settings, context);
  const watch = new FreezeWatch(address, timeoutSeconds, context);
  for await (const step of everyDetectedFrame(settings, context)) yield* watch.see(step);
}

async function* everyDetectedFrame(
  settings: VisionSettings,
  { health, signal, notice: tell }: VisionContext,
): AsyncGenerator<FrameWithRate | SkippedFrame | Outage, void> {
  const { source, folder, threads } = settings;
  rememberSecret(/^\w+:\/\/([^/]*)@/.exec(source.address)?.[1] ?? '');
  const notice: VisionContext['notice'] = (level, text) => tell(level, redact(text));
  const detector = needsDetector(source)
    ? await Detector.open(settings.detector, { folder, threads, warn: (text) => notice('warn', text) })
    : undefined;
  const { model, fps } = settings.detector;
  const missed = detector && model ? new MissedPeopleWatch(model, (text) => notice('warn', text)) : undefined;
  const resting = settings.skipStill ? (fps === undefined ? 'littleMotion' : 'still') : 'never';
  const rate = new DetectorRate(health, notice);
  const cut = source.fisheye && new FisheyeCut();
  let finder: PeopleFinder | undefined;

  const detect = async (image: Image, frame: SourceFrame): Promise<Detections> => {
    const { widthPx, heightPx } = image;
    if (!finder || !isSameSize(finder.picture, image))
      finder = new PeopleFinder(detector!, { widthPx, heightPx }, resting);
    const detections = await finder.find(image, frame, frame.timeSeconds);
    health.inputSize = [finder.inputSize.widthPx, finder.inputSize.heightPx];
    rate.count(frame.timeSeconds);
    await missed?.see(image, detections);
    return cut ? cut.withoutTwins(detections, frame.widthPx) : detections;
  };

  const usedPerSecond = !detector || fps === 'all' ? undefined : (fps ?? RATE.usualPerSecond);
  const pictures = {
    maxHeightPx: Math.max(WORKING_HEIGHT_PX, detector?.fixedSize?.heightPx ?? 0),
    keepsFarPeople: detector && !detector.fixedSize,
    usedPerSecond,
  };
  let turnBeganMs = performance.now();
  try {
    for await (const frame of openSource(source, { health, signal, notice, ...pictures })) {
      // A source with no pixels never waits, and so a request to stop would never be received.
      if (performance.now() - turnBeganMs > LONGEST_TURN_MS) turnBeganMs = await nextTurn(performance.now());
      if ('downAtSeconds' in frame) {
        rate.restart();
        if (frame.downAtSeconds >= (settings.fromSeconds ?? -Infinity)) yield frame;
        continue;
      }
      health.stream = 'up';
      health.frames++;
      if (frame.timeSeconds < (settings.fromSeconds ?? -Infinity)) continue;
      const { frameNumber, timeSeconds, image, detections } = frame;
      if (detections) yield { ...frame, detections };
      else if (image) {
        const framesPerSecond = Math.min(frame.framesPerSecond, usedPerSecond ?? Infinity);
        yield { ...frame, framesPerSecond, detections: await detect(image, frame) };
      } else if (finder) yield { isSkipped: true, frameNumber, timeSeconds };
      if (finder?.hasRun === false) health.framesSkippedAsStill++;
    }
    if (!signal.aborted) health.stream = 'ended';
  } finally {
    await detector?.close();
  }
}

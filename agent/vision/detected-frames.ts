// The first two stages of a camera's pipeline: reads the source, and runs the detector where it is needed.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { redact, rememberSecret } from '../../protocol/secrets.js';
import { Detector } from '../detect/detector.js';
import { MissedPeopleWatch } from '../detect/missed-people.js';
import type { Detections, FrameWithRate } from '../frame.js';
import { needsDetector, openSource } from '../video/open-source.js';
import type { Outage, SourceContext, SourceFrame } from '../video/source.js';
import type { VisionSettings } from './settings.js';
import { StillScene } from '../detect/still-scene.js';

/** Enough for the default detector and for appearance. Larger pictures take time to pipe, and gain little. */
export const WORKING_HEIGHT_PX = 576;
/** The longest that frames are read without a turn of the event loop. */
const LONGEST_TURN_MS = 20;

export type VisionContext = Omit<SourceContext, 'maxHeightPx'>;

/** A camera's frames with the people in each, on the calling thread. */
export async function* detectedFrames(
  settings: VisionSettings,
  { health, signal, notice: tell }: VisionContext,
): AsyncGenerator<FrameWithRate | Outage, void> {
  const { source, folder, threads } = settings;
  rememberSecret(/^\w+:\/\/([^/]*)@/.exec(source.address)?.[1] ?? '');
  const notice: VisionContext['notice'] = (level, text) => tell(level, redact(text));
  const detector = needsDetector(source)
    ? await Detector.open(settings.detector, { folder, threads, warn: (text) => notice('warn', text) })
    : undefined;
  const still = settings.skipStill ? new StillScene() : undefined;
  const { model } = settings.detector;
  const missed = detector && model ? new MissedPeopleWatch(model, (text) => notice('warn', text)) : undefined;

  const detect = async (frame: SourceFrame): Promise<Detections> => {
    if (!still) return detector!.detect(frame.image!, frame);
    if (still.needsDetector(frame.image!, frame.timeSeconds))
      still.hold(await detector!.detect(frame.image!, frame));
    else health.framesSkippedAsStill++;
    return still.held;
  };

  const maxHeightPx = Math.max(WORKING_HEIGHT_PX, detector?.fixedSize?.heightPx ?? 0);
  let turnBeganMs = performance.now();
  try {
    for await (const frame of openSource(source, { health, signal, notice, maxHeightPx })) {
      // A source with no pixels never waits, and so a request to stop would never be received.
      if (performance.now() - turnBeganMs > LONGEST_TURN_MS) turnBeganMs = await nextTurn(performance.now());
      if ('downAtSeconds' in frame) {
        yield frame;
        continue;
      }
      health.stream = 'up';
      health.frames++;
      if (frame.timeSeconds < (settings.fromSeconds ?? -Infinity)) continue;
      const detections = frame.detections ?? (await detect(frame));
      await missed?.see(frame.image!, detections);
      yield { ...frame, detections };
    }
    if (!signal.aborted) health.stream = 'ended';
  } finally {
    await detector?.close();
  }
}

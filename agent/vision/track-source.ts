// The pipeline of `baton track`, which stops at tracks.
import { MAX_MOT_ROWS, type MotRow } from '../../files/mot.js';
import { InputError } from '../../protocol/input-error.js';
import type { TrackSink } from '../trackers/tracker.js';
import { CameraTracker } from '../trackers/camera-tracker.js';
import { detectedFrames, type VisionContext } from './detected-frames.js';
import type { TrackSettings } from './settings.js';

/** One camera's tracks as MOT rows, on the calling thread. */
export async function trackSource(
  settings: TrackSettings,
  context: VisionContext,
  onFrame?: () => void,
): Promise<MotRow[]> {
  const rows: MotRow[] = [];
  const sink: TrackSink = {
    box({ frameNumber: frame, trackId: id, leftPx, topPx, widthPx: width, heightPx: height }) {
      if (rows.push({ frame, id, left: leftPx + 1, top: topPx + 1, width, height }) > MAX_MOT_ROWS)
        throw new InputError(`The tracks pass the limit of ${MAX_MOT_ROWS} boxes. Split the recording.`);
    },
    end() {},
  };
  const tracker = new CameraTracker(settings.tracker, sink, settings.hindsight);
  for await (const frame of detectedFrames(settings, context)) {
    if ('downAtSeconds' in frame) tracker.finish();
    else if ('isSkipped' in frame) tracker.skip(frame);
    else tracker.step(frame);
    onFrame?.();
  }
  tracker.finish();
  return rows;
}

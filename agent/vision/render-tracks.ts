// `baton track --render`: a copy of the video with the tracks drawn on it.
import type { MotRow } from '../../files/mot.js';
import { Encoder } from '../video/encoder.js';
import { openSource } from '../video/open-source.js';
import type { SourceSettings } from '../video/source.js';
import type { VisionContext } from './detected-frames.js';
import { TrackPainter } from './track-painter.js';

const MAX_HEIGHT_PX = 1080;

/** Reads a recording again and draws the tracks on it. Only a second pass can show boxes that were filled in later. */
export async function renderTracks(
  source: SourceSettings,
  rows: readonly MotRow[],
  path: string,
  context: VisionContext,
  onFrame: (frameNumber: number) => void,
): Promise<void> {
  const painter = new TrackPainter(rows, MAX_HEIGHT_PX);
  let encoder: Encoder | undefined;
  try {
    for await (const frame of openSource(source, { ...context, maxHeightPx: MAX_HEIGHT_PX })) {
      if ('downAtSeconds' in frame) continue;
      const image = painter.paint(frame);
      encoder ??= new Encoder(path, image, frame.framesPerSecond);
      await encoder.write(image.rgb, frame.timeSeconds - source.startSeconds);
      onFrame(frame.frameNumber);
    }
    if (!context.signal.aborted) await encoder?.finish();
  } finally {
    await encoder?.discard();
  }
}

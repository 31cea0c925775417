// `baton track --render`: a copy of the video with the tracks drawn on it.
import type { MotRow } from '../../files/mot.js';
import type { Image, Size } from '../frame.js';
import { drawTrack } from '../video/draw.js';
import { Encoder } from '../video/encoder.js';
import { openSource } from '../video/open-source.js';
import type { SourceSettings } from '../video/source.js';
import type { VisionContext } from './detected-frames.js';

const MAX_HEIGHT_PX = 1080;
/** The grey background for a source that has boxes and no pixels. */
const BLANK_LEVEL = 48;

function blankImage(frame: Size): Image {
  const scale = Math.min(1, MAX_HEIGHT_PX / frame.heightPx, (4 * MAX_HEIGHT_PX) / frame.widthPx);
  const [widthPx, heightPx] = [frame.widthPx, frame.heightPx].map((px) => Math.ceil(px * scale));
  return { widthPx, heightPx, rgb: new Uint8Array(3 * widthPx * heightPx) };
}

/** Reads a recording again and draws the tracks on it. Only a second pass can show boxes that were filled in later. */
export async function renderTracks(
  source: SourceSettings,
  rows: readonly MotRow[],
  path: string,
  context: VisionContext,
  onFrame: (frameNumber: number) => void,
): Promise<void> {
  const sorted = rows.toSorted((a, b) => a.frame - b.frame);
  let [encoder, blank]: [Encoder?, Image?] = [];
  let next = 0;
  try {
    for await (const frame of openSource(source, { ...context, maxHeightPx: MAX_HEIGHT_PX })) {
      if ('downAtSeconds' in frame) continue;
      blank ??= blankImage(frame.image ?? frame);
      const image = frame.image ?? { ...blank, rgb: blank.rgb.fill(BLANK_LEVEL) };
      const [scaleX, scaleY] = [image.widthPx / frame.widthPx, image.heightPx / frame.heightPx];
      for (; sorted[next]?.frame <= frame.frameNumber; next++) {
        const { id, left, top, width, height } = sorted[next];
        // A MOT file counts pixels from 1.
        drawTrack(image, id, [(left - 1) * scaleX, (top - 1) * scaleY, width * scaleX, height * scaleY]);
      }
      encoder ??= new Encoder(path, image, frame.framesPerSecond);
      await encoder.write(image.rgb);
      onFrame(frame.frameNumber);
    }
    if (!context.signal.aborted) await encoder?.finish();
  } finally {
    await encoder?.discard();
  }
}

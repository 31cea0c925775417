import type { MotRow } from '../../files/mot.js';
import type { Image, Size } from '../frame.js';
import { drawTrack } from '../video/draw.js';
import type { SourceFrame } from '../video/source.js';

/** The grey background for a source that has boxes and no pixels. */
const BLANK_LEVEL = 48;

function blankImage(frame: Size, maxHeightPx: number): Image {
  const scale = Math.min(1, maxHeightPx / frame.heightPx, (4 * maxHeightPx) / frame.widthPx);
  const [widthPx, heightPx] = [frame.widthPx, frame.heightPx].map((px) => Math.ceil(px * scale));
  return { widthPx, heightPx, rgb: new Uint8Array(3 * widthPx * heightPx) };
}

/** Draws one camera's MOT rows on its frames, which must come in order. */
export class TrackPainter {
  private readonly rows: MotRow[];
  private next = 0;
  private blank: Image | undefined;

  constructor(
    rows: readonly MotRow[],
    private readonly maxHeightPx: number,
  ) {
    this.rows = rows.toSorted((a, b) => a.frame - b.frame);
  }

  paint(frame: SourceFrame): Image {
    const { rows } = this;
    this.blank ??= blankImage(frame.image ?? frame, this.maxHeightPx);
    const image = frame.image ?? { ...this.blank, rgb: this.blank.rgb.fill(BLANK_LEVEL) };
    const [scaleX, scaleY] = [image.widthPx / frame.widthPx, image.heightPx / frame.heightPx];
    for (; rows[this.next]?.frame <= frame.frameNumber; this.next++) {
      const { id, left, top, width, height } = rows[this.next];
      // A MOT file counts pixels from 1.
      drawTrack(image, id, [(left - 1) * scaleX, (top - 1) * scaleY, width * scaleX, height * scaleY]);
    }
    return image;
  }
}

// Unrolls the circle of a fisheye that looks down into a strip, in which everybody stands upright.
import type { Image, Size } from '../frame.js';
import type { Source, SourceContext } from './source.js';

const DEGREE = Math.PI / 180;
/** The strip goes this far past the cut at each end, so that somebody on the cut is seen whole. */
const MARGIN_RADIANS = 20 * DEGREE;
const WIDTH_RADIANS = 2 * Math.PI + 2 * MARGIN_RADIANS;
/** Nearer to straight down than this, people are seen from above, and the strip would magnify them without end. */
const LEAST_TILT_RADIANS = 15 * DEGREE;
/** The strip is Mercator's projection, which keeps shapes. Its top is the horizon. */
const HEIGHT_RADIANS = -Math.log(Math.tan(LEAST_TILT_RADIANS / 2));
/** The share of the strip's width that is one whole turn. */
export const TURN_SHARE = (2 * Math.PI) / WIDTH_RADIANS;

/** As much detail as the circle has along a radius, taking its diameter to span 180 degrees. */
export function stripSize(circle: Size, maxHeightPx = Infinity): Size {
  const diameterPx = Math.min(circle.widthPx, circle.heightPx);
  const perRadian = Math.min(diameterPx / Math.PI, maxHeightPx / HEIGHT_RADIANS);
  return {
    widthPx: Math.max(1, Math.round(perRadian * WIDTH_RADIANS)),
    heightPx: Math.max(1, Math.round(perRadian * HEIGHT_RADIANS)),
  };
}

/** Serves images of one size. The top of the circle goes to the middle of the strip. */
class Unroller {
  private readonly strip: Image;
  /** For each pixel of the strip, the first of the four that it lies between, and how far right and down, in 256ths. */
  private readonly offsets: Int32Array;
  private readonly shares: Uint8Array;

  constructor(
    readonly circle: Size,
    { widthPx, heightPx }: Size,
  ) {
    this.strip = { widthPx, heightPx, rgb: new Uint8Array(3 * widthPx * heightPx) };
    this.offsets = new Int32Array(widthPx * heightPx);
    this.shares = new Uint8Array(2 * widthPx * heightPx);
    const inside = (px: number, sidePx: number): number =>
      Math.max(0, Math.min(sidePx - 1.001, (sidePx - 1) / 2 + px));
    for (let row = 0, at = 0; row < heightPx; row++) {
      const tilt = 2 * Math.atan(Math.exp((-HEIGHT_RADIANS * (row + 0.5)) / heightPx));
      const radiusPx = (tilt / Math.PI) * Math.min(circle.widthPx, circle.heightPx);
      for (let column = 0; column < widthPx; column++, at++) {
        const bearing = WIDTH_RADIANS * ((column + 0.5) / widthPx - 0.5);
        const x = inside(radiusPx * Math.sin(bearing), circle.widthPx);
        const y = inside(-radiusPx * Math.cos(bearing), circle.heightPx);
        this.offsets[at] = 3 * (Math.floor(y) * circle.widthPx + Math.floor(x));
        this.shares[2 * at] = 256 * (x % 1);
        this.shares[2 * at + 1] = 256 * (y % 1);
      }
    }
  }

  /** The next call reuses the result. */
  unroll({ rgb, widthPx }: Image): Image {
    const { offsets, shares, strip } = this;
    const [rowBytes, to] = [3 * widthPx, strip.rgb];
    for (let pixel = 0, at = 0; pixel < offsets.length; pixel++) {
      const right = shares[2 * pixel];
      const down = shares[2 * pixel + 1];
      for (let from = offsets[pixel], end = from + 3; from < end; from++) {
        const upper = rgb[from] * (256 - right) + rgb[from + 3] * right;
        const lower = rgb[from + rowBytes] * (256 - right) + rgb[from + rowBytes + 3] * right;
        to[at++] = (upper * (256 - down) + lower * down + 0x8000) >> 16;
      }
    }
    return strip;
  }
}

/** The frames of `read`, as strips. */
export async function* readFisheye(read: (context: SourceContext) => Source, context: SourceContext): Source {
  const { maxHeightPx } = context;
  let unroller: Unroller | undefined;
  const circleHeightPx = Math.ceil((maxHeightPx * Math.PI) / HEIGHT_RADIANS);
  for await (const frame of read({ ...context, maxHeightPx: circleHeightPx, keepsFarPeople: false })) {
    if ('downAtSeconds' in frame) {
      yield frame;
      continue;
    }
    const { image } = frame;
    if (image && (unroller?.circle.widthPx !== image.widthPx || unroller.circle.heightPx !== image.heightPx))
      unroller = new Unroller(
        { widthPx: image.widthPx, heightPx: image.heightPx },
        stripSize(frame, maxHeightPx),
      );
    yield { ...frame, ...stripSize(frame), image: image && unroller!.unroll(image) };
  }
}

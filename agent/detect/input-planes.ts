// Turns a frame into the detector's input tensor.
import type { Image, Size } from '../frame.js';
import { toFloat16Bits } from './float16.js';

/** A model is given (level - mean) / deviation. Both lists are in the order of its planes. */
export interface Normalisation {
  order: 'rgb' | 'bgr';
  mean: readonly number[];
  deviation: readonly number[];
}

/** How an export takes its picture. Only the first picture of a batch is filled. */
export interface TensorFormat {
  /** A uint8 picture is not normalised: such a model does that itself. */
  type: keyof typeof ARRAYS;
  channelsLast: boolean;
  batch: number;
}

const ARRAYS = { float32: Float32Array, float16: Uint16Array, uint8: Uint8Array };
type Values = Float32Array | Uint16Array | Uint8Array;

/** The grey that YOLO models were trained to see around a picture. */
const PADDING_LEVEL = 114;

/** For each target position, the source position before it and the share of the next one, in 256ths. */
function bilinearTaps(sourceCount: number, targetCount: number): { first: Int32Array; share: Int32Array } {
  const [first, share] = [new Int32Array(targetCount), new Int32Array(targetCount)];
  for (let index = 0; index < targetCount; index++) {
    const centre = Math.max(0, Math.min(sourceCount - 1, ((index + 0.5) * sourceCount) / targetCount - 0.5));
    first[index] = Math.max(0, Math.min(sourceCount - 2, Math.floor(centre)));
    share[index] = Math.round((centre - first[index]) * 256);
  }
  return { first, share };
}

/** Mixes two pixels packed as 0xBBGGRR, with red and blue in one multiplication. `share` is b's, in 256ths. */
function blend(a: number, b: number, share: number): number {
  const redBlue = Math.imul(a & 0xff00ff, 256 - share) + Math.imul(b & 0xff00ff, share) + 0x800080;
  const green = Math.imul(a & 0xff00, 256 - share) + Math.imul(b & 0xff00, share) + 0x8000;
  return ((redBlue >> 8) & 0xff00ff) | ((green >> 8) & 0xff00);
}

function pixelAt(pixels: DataView, at: number): number {
  return pixels.getUint16(at, true) | (pixels.getUint8(at + 2) << 16);
}

function blendRows(
  pixels: DataView,
  upper: number,
  lower: number,
  share: number,
  count: number,
  into: Int32Array,
): void {
  const last = 3 * (count - 1);
  for (let column = 0, at = 0; at < last; column++, at += 3)
    into[column] = blend(pixels.getInt32(upper + at, true), pixels.getInt32(lower + at, true), share);
  // Four bytes from the last pixel would pass the end of the picture.
  into[count - 1] = blend(pixelAt(pixels, upper + last), pixelAt(pixels, lower + last), share);
}

/** Resizes and normalises frames of one size, in one pass, into the top left of a tensor. */
export class InputPlanes {
  readonly values: Values;
  /** What each plane is given for each of the 256 levels. */
  private readonly levels: Values;
  /** How far apart in `values` are a pixel's colours, and the pixels of a row. */
  private readonly planeStep: number;
  private readonly pixelStep: number;
  /** One row of the frame's width, and a spare pixel for a frame that is one wide. */
  private readonly blended: Int32Array;
  private readonly columns: ReturnType<typeof bilinearTaps>;
  private readonly rows: ReturnType<typeof bilinearTaps>;

  constructor(
    frame: Size,
    private readonly picture: Size,
    private readonly input: Size,
    private readonly normalisation: Normalisation,
    { type, channelsLast, batch }: TensorFormat = { type: 'float32', channelsLast: false, batch: 1 },
  ) {
    this.columns = bilinearTaps(frame.widthPx, picture.widthPx);
    this.rows = bilinearTaps(frame.heightPx, picture.heightPx);
    const area = input.widthPx * input.heightPx;
    [this.planeStep, this.pixelStep] = channelsLast ? [1, 3] : [area, 1];
    this.values = new ARRAYS[type](3 * area * batch);
    this.levels = new ARRAYS[type](3 * 256);
    this.blended = new Int32Array(frame.widthPx + 1);
    for (let plane = 0; plane < 3; plane++) {
      for (let level = 0; level < 256; level++) {
        const value = (level - normalisation.mean[plane]) / normalisation.deviation[plane];
        this.levels[256 * plane + level] =
          type === 'uint8' ? level : type === 'float16' ? toFloat16Bits(value) : value;
      }
      const padding = this.levels[256 * plane + PADDING_LEVEL];
      if (!channelsLast) this.values.fill(padding, plane * area, (plane + 1) * area);
      else for (let at = plane; at < 3 * area; at += 3) this.values[at] = padding;
    }
  }

  fill({ rgb, widthPx, heightPx }: Image): void {
    const { rows, picture, input, normalisation } = this;
    const pixels = new DataView(rgb.buffer, rgb.byteOffset, rgb.length);
    const redPlane = normalisation.order === 'rgb' ? 0 : 2;
    const rowBytes = 3 * widthPx;
    const below = heightPx > 1 ? rowBytes : 0;
    for (let row = 0; row < picture.heightPx; row++) {
      const from = rows.first[row] * rowBytes;
      blendRows(pixels, from, from + below, rows.share[row], widthPx, this.blended);
      this.writeRow(row * input.widthPx * this.pixelStep, redPlane);
    }
  }

  private writeRow(target: number, redPlane: number): void {
    const { values, blended, levels, planeStep, pixelStep } = this;
    const { first, share } = this.columns;
    const bluePlane = 2 - redPlane;
    for (let column = 0, at = target; column < first.length; column++, at += pixelStep) {
      const pixel = blend(blended[first[column]], blended[first[column] + 1], share[column]);
      values[redPlane * planeStep + at] = levels[256 * redPlane + (pixel & 255)];
      values[planeStep + at] = levels[256 + ((pixel >> 8) & 255)];
      values[bluePlane * planeStep + at] = levels[256 * bluePlane + ((pixel >> 16) & 255)];
    }
  }
}

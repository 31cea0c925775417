import type { Image } from '../frame.js';
import type { Size } from './input-size.js';

/** A model is given (level - mean) / deviation. Both lists are in the order of its planes. */
export interface Normalisation {
  order: 'rgb' | 'bgr';
  mean: readonly number[];
  deviation: readonly number[];
}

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

/** Resizes and normalises frames of one size, in one pass, into the top left of a channels-first tensor. */
export class InputPlanes {
  readonly values: Float32Array;
  private readonly columns: ReturnType<typeof bilinearTaps>;
  private readonly rows: ReturnType<typeof bilinearTaps>;

  constructor(
    frame: Size,
    private readonly picture: Size,
    private readonly input: Size,
    private readonly normalisation: Normalisation,
  ) {
    this.columns = bilinearTaps(frame.widthPx, picture.widthPx);
    this.rows = bilinearTaps(frame.heightPx, picture.heightPx);
    const area = input.widthPx * input.heightPx;
    this.values = new Float32Array(3 * area);
    const { mean, deviation } = normalisation;
    for (let plane = 0; plane < 3; plane++)
      this.values.fill((PADDING_LEVEL - mean[plane]) / deviation[plane], plane * area, (plane + 1) * area);
  }

  fill({ rgb, widthPx, heightPx }: Image): void {
    const { values, picture, input } = this;
    const { first, share } = this.columns;
    const { order, mean, deviation } = this.normalisation;
    const [red, blue] = order === 'rgb' ? [0, 2] : [2, 0];
    const area = input.widthPx * input.heightPx;
    const [redGain, greenGain, blueGain] = [red, 1, blue].map((plane) => 1 / 65536 / deviation[plane]);
    const [redBias, greenBias, blueBias] = [red, 1, blue].map((plane) => mean[plane] / deviation[plane]);
    const right = widthPx > 1 ? 3 : 0;
    const below = heightPx > 1 ? 3 * widthPx : 0;
    for (let row = 0; row < picture.heightPx; row++) {
      const rowStart = this.rows.first[row] * 3 * widthPx;
      const lower = this.rows.share[row];
      const target = row * input.widthPx;
      for (let column = 0; column < first.length; column++) {
        // The four pixels around the target, and their weights.
        const p0 = rowStart + 3 * first[column];
        const p1 = p0 + right;
        const p2 = p0 + below;
        const p3 = p2 + right;
        const w3 = share[column] * lower;
        const w2 = (lower << 8) - w3;
        const w1 = (share[column] << 8) - w3;
        const w0 = 65536 - w1 - w2 - w3;
        const r = rgb[p0] * w0 + rgb[p1] * w1 + rgb[p2] * w2 + rgb[p3] * w3;
        const g = rgb[p0 + 1] * w0 + rgb[p1 + 1] * w1 + rgb[p2 + 1] * w2 + rgb[p3 + 1] * w3;
        const b = rgb[p0 + 2] * w0 + rgb[p1 + 2] * w1 + rgb[p2 + 2] * w2 + rgb[p3 + 2] * w3;
        values[red * area + target + column] = r * redGain - redBias;
        values[area + target + column] = g * greenGain - greenBias;
        values[blue * area + target + column] = b * blueGain - blueBias;
      }
    }
  }
}

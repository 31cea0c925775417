// Histograms over the horizontal stripes of a patch. A value is shared among its nearest bins and stripes.
import { PATCH_CELLS, PATCH_COLUMNS, PATCH_ROWS } from './patch.js';

/** One dimension of a histogram: `bins` centres spread evenly from `low` to `high`. */
export class Axis {
  /** For each cell, the bin below its value, and the share that goes to the bin above. */
  readonly lower = new Uint8Array(PATCH_CELLS);
  readonly upperShare = new Float64Array(PATCH_CELLS);

  constructor(
    private readonly values: Float64Array,
    private readonly low: number,
    private readonly high: number,
    readonly bins: number,
  ) {}

  /** Shares each value between two bins, so that a small change of light changes the histogram only a little. */
  assignBins(): void {
    const { values, low, lower, upperShare } = this;
    const scale = (this.bins - 1) / (this.high - low);
    const last = this.bins - 1.0001;
    for (let cell = 0; cell < PATCH_CELLS; cell++) {
      const raw = (values[cell] - low) * scale;
      // Clamped by arithmetic, since branches on pixel values are mispredicted.
      const position = 0.5 * (Math.abs(raw) - Math.abs(raw - last) + last);
      const bin = position | 0;
      lower[cell] = bin;
      upperShare[cell] = position - bin;
    }
  }
}

/** A joint histogram of one to three cell values in each of several overlapping horizontal stripes. */
export class StripeHistogram {
  readonly length: number;
  private readonly bins: number;
  private readonly row: Float64Array;

  /** @param weight The squared length of this histogram's part of a summary, before that is scaled to 1. */
  constructor(
    private readonly stripes: number,
    readonly weight: number,
    private readonly axes: readonly Axis[],
  ) {
    this.bins = axes.reduce((product, axis) => product * axis.bins, 1);
    this.length = stripes * this.bins;
    this.row = new Float64Array(this.bins);
  }

  count(weights: Float64Array, into: Float32Array, offset: number): void {
    const { axes, bins, row, stripes } = this;
    for (let i = 0; i < axes.length; i++) axes[i].assignBins();
    into.fill(0, offset, offset + this.length);
    for (let y = 0; y < PATCH_ROWS; y++) {
      if (axes.length === 1) this.countRowOfOne(weights, y * PATCH_COLUMNS);
      else if (axes.length === 2) this.countRowOfTwo(weights, y * PATCH_COLUMNS);
      else this.countRowOfThree(weights, y * PATCH_COLUMNS);
      const position = Math.max(0, Math.min(stripes - 1, ((y + 0.5) * stripes) / PATCH_ROWS - 0.5));
      const stripe = Math.min(stripes - 2, position | 0);
      const share = position - stripe;
      for (let bin = 0, at = offset + stripe * bins; bin < bins; bin++, at++) {
        into[at] += row[bin] * (1 - share);
        into[at + bins] += row[bin] * share;
        row[bin] = 0;
      }
    }
  }

  /**
   * Normalises each stripe and takes square roots, which makes Euclidean distance the Hellinger distance. A stripe with
   * no counts becomes uniform.
   */
  writeSquareRoots(counts: Float32Array, into: Float32Array, offset: number, totalWeight: number): void {
    const { bins } = this;
    const scale = this.weight / totalWeight / this.stripes;
    for (let start = offset; start < offset + this.length; start += bins) {
      let sum = 0;
      for (let i = start; i < start + bins; i++) sum += counts[i];
      for (let i = start; i < start + bins; i++) {
        into[i] = Math.sqrt(scale * (sum > 0 ? Math.max(0, counts[i]) / sum : 1 / bins));
      }
    }
  }

  private countRowOfOne(weights: Float64Array, first: number): void {
    const { row } = this;
    const { lower, upperShare } = this.axes[0];
    for (let cell = first; cell < first + PATCH_COLUMNS; cell++) {
      const upper = weights[cell] * upperShare[cell];
      row[lower[cell]] += weights[cell] - upper;
      row[lower[cell] + 1] += upper;
    }
  }

  private countRowOfTwo(weights: Float64Array, first: number): void {
    const { row } = this;
    const { lower: lowerA, upperShare: shareA } = this.axes[0];
    const { lower: lowerB, upperShare: shareB, bins: stepA } = this.axes[1];
    for (let cell = first; cell < first + PATCH_COLUMNS; cell++) {
      addBilinear(row, lowerA[cell] * stepA + lowerB[cell], stepA, weights[cell], shareA[cell], shareB[cell]);
    }
  }

  private countRowOfThree(weights: Float64Array, first: number): void {
    const { row } = this;
    const { lower: lowerA, upperShare: shareA } = this.axes[0];
    const { lower: lowerB, upperShare: shareB, bins: binsB } = this.axes[1];
    const { lower: lowerC, upperShare: shareC, bins: stepB } = this.axes[2];
    const stepA = binsB * stepB;
    for (let cell = first; cell < first + PATCH_COLUMNS; cell++) {
      const at = lowerA[cell] * stepA + lowerB[cell] * stepB + lowerC[cell];
      const upper = weights[cell] * shareA[cell];
      addBilinear(row, at, stepB, weights[cell] - upper, shareB[cell], shareC[cell]);
      addBilinear(row, at + stepA, stepB, upper, shareB[cell], shareC[cell]);
    }
  }
}

/** Shares a weight bilinearly among the four bins at `at`, `at + 1`, `at + step` and `at + step + 1`. */
function addBilinear(
  row: Float64Array,
  at: number,
  step: number,
  weight: number,
  stepShare: number,
  nextShare: number,
): void {
  const farWeight = weight * stepShare;
  const nearWeight = weight - farWeight;
  row[at] += nearWeight * (1 - nextShare);
  row[at + 1] += nearWeight * nextShare;
  row[at + step] += farWeight * (1 - nextShare);
  row[at + step + 1] += farWeight * nextShare;
}

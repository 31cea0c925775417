// The paper's appearance: six histograms of equal length, upper R, G, B then lower R, G, B.

const HISTOGRAMS = 6;

/** Square roots of the histograms, after moving each bin by a brightness transfer function: ô of equation 6. */
export function transferredRoots(
  histograms: Float32Array,
  transfer: readonly number[] | undefined,
): Float32Array {
  if (!transfer || 2 * transfer.length !== histograms.length) return histograms.map(Math.sqrt);
  const bins = histograms.length / HISTOGRAMS;
  const moved = new Float32Array(histograms.length);
  for (let i = 0; i < histograms.length; i++) {
    moved[i - (i % bins) + Math.min(bins - 1, transfer[i % transfer.length])] += histograms[i];
  }
  return moved.map(Math.sqrt);
}

/**
 * Bhatt of equations 5 and 6: the Bhattacharyya distance, from 0 to 1, of two sets of histograms given by
 * their square roots.
 */
export function bhattacharyya(firstRoots: Float32Array, secondRoots: Float32Array): number {
  let overlap = 0;
  for (let i = 0; i < firstRoots.length; i++) overlap += firstRoots[i] * secondRoots[i];
  return Math.sqrt(Math.max(0, 1 - overlap / HISTOGRAMS));
}

/**
 * The cumulative brightness transfer function (CBTF) of equation 6. For each channel, it maps each bin of
 * `from` to the bin of `to` that has the same share of pixels below it. Both are sums over the same people.
 */
export function brightnessTransfer(from: ArrayLike<number>, to: ArrayLike<number>): number[] {
  const bins = from.length / HISTOGRAMS;
  const cumulative = (sums: ArrayLike<number>, channel: number): number[] => {
    let total = 0;
    const running = Array.from(
      { length: bins },
      (_, bin) => (total += sums[channel * bins + bin] + sums[(channel + 3) * bins + bin]),
    );
    return running.map((value) => value / (total || 1));
  };
  return [0, 1, 2].flatMap((channel) => {
    const [source, target] = [cumulative(from, channel), cumulative(to, channel)];
    let bin = 0;
    return source.map((share, i) => {
      // The whole bin is mapped by its median pixel.
      const middle = (share + (source[i - 1] ?? 0)) / 2;
      while (bin < bins - 1 && target[bin] < middle) bin++;
      return bin;
    });
  });
}

// The NanoDet layouts. Each grid cell gives class scores, and a distribution over bins for its distance to each side.
import { type Layout, stridesOf, tableShape } from './layout.js';

/** The mean bin under a softmax. */
function meanBin(logits: Float32Array, from: number, bins: number): number {
  let [weighted, total] = [0, 0];
  for (let bin = 0; bin < bins; bin++) {
    const weight = Math.exp(logits[from + bin]);
    weighted += weight * bin;
    total += weight;
  }
  return weighted / total;
}

/** Stock NanoDet models have 8 bins a side. The g model, Baton's default, has 11, and 1 or 80 classes. */
const binsOf = (columns: number): number => (columns === 1 + 44 || columns === 80 + 44 ? 11 : 8);

/** `anchor` is where in its cell a box's distances are measured from, as a fraction of the stride. */
function nanodetLayout(anchor: number): Layout {
  return {
    normalisation: { order: 'bgr', mean: [103.53, 116.28, 123.675], deviation: [57.375, 57.12, 58.395] },
    expects: '[1, grid cells, classes + 4 x bins]',
    classCount(outputs, input) {
      const [cells, columns] = tableShape(outputs);
      return stridesOf(cells, input) ? columns - 4 * binsOf(columns) : 0;
    },
    decode(outputs, input, personClass, into) {
      const data = outputs[0].data as Float32Array;
      const [cells, columns] = tableShape(outputs);
      const bins = binsOf(columns);
      let at = 0;
      for (const stride of stridesOf(cells, input)!)
        for (let y = 0; y < input.heightPx; y += stride)
          for (let x = 0; x < input.widthPx; x += stride, at += columns) {
            if (data[at + personClass] < into.minScore) continue;
            const sides = at + columns - 4 * bins;
            into.add(
              x + stride * (anchor - meanBin(data, sides, bins)),
              y + stride * (anchor - meanBin(data, sides + bins, bins)),
              x + stride * (anchor + meanBin(data, sides + 2 * bins, bins)),
              y + stride * (anchor + meanBin(data, sides + 3 * bins, bins)),
              data[at + personClass],
              stride,
            );
          }
    },
  };
}

export const nanodet = nanodetLayout(0.5);
export const nanodetPlus = nanodetLayout(0);

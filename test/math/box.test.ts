import fc from 'fast-check';
import { expect, it } from 'vitest';
import { iou, sharedArea } from '../../math/box.js';

const box = fc.tuple(fc.integer({ min: -5, max: 5 }), fc.integer({ min: -5, max: 5 }), fc.nat(8), fc.nat(8));

function pixelsOf([left, top, width, height]: number[]) {
  return Array.from(
    { length: width * height },
    (_, i) => `${left + (i % width)} ${top + Math.floor(i / width)}`,
  );
}

it('shared area and IoU equal a count of pixels', () => {
  fc.assert(
    fc.property(box, box, (a, b) => {
      const both = [...pixelsOf(a), ...pixelsOf(b)];
      const union = new Set(both).size;
      expect(sharedArea(a, 0, [...a, ...b], 4)).toBe(both.length - union);
      expect(iou([...b, ...a], 4, b, 0)).toBe(union && (both.length - union) / union);
    }),
    { seed: 1, numRuns: 500 },
  );
});

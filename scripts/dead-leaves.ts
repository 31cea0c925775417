// Matheron's dead leaves: shapes of every size that cover one another, which gives the edges and contrasts of a photograph.
import type { Image, Size } from '../agent/frame.js';
import type { Random } from '../math/random.js';

const LEAVES = 600;
const [MIN_RADIUS_PX, MAX_RADIUS_PX] = [2, 80];

/** Ellipses, most of them small and dull in colour, and painted from the largest down. */
export function deadLeaves({ widthPx, heightPx }: Size, random: Random): Image {
  const rgb = new Uint8ClampedArray(3 * widthPx * heightPx).fill(128);
  for (let leaf = 1; leaf <= LEAVES; leaf++) {
    const radiusPx = Math.max(MIN_RADIUS_PX, MAX_RADIUS_PX / leaf ** 0.55);
    const [acrossPx, downPx] = [radiusPx * random.between(0.3, 1.5), radiusPx * random.between(0.5, 2.5)];
    const [centreX, centreY] = [random.between(0, widthPx), random.between(0, heightPx)];
    const [grey, chroma] = [random.between(0, 255), 200 * random.next() ** 3];
    const colour = [0, 1, 2].map(() => grey + chroma * random.between(-1, 1));
    for (let y = Math.max(0, Math.ceil(centreY - downPx)); y < Math.min(heightPx, centreY + downPx); y++) {
      const reachPx = acrossPx * Math.sqrt(Math.max(0, 1 - ((y - centreY) / downPx) ** 2));
      for (let x = Math.max(0, Math.ceil(centreX - reachPx)); x < Math.min(widthPx, centreX + reachPx); x++)
        rgb.set(colour, 3 * (y * widthPx + x));
    }
  }
  return { widthPx, heightPx, rgb: new Uint8Array(rgb.buffer) };
}

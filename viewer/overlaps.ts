import type { MapFit } from '../protocol/floor-map.js';
import type { Overlap } from './view-data.js';

/** What the page shows of floor maps, and of pairs that lack one: each pair of the site's cameras at most once. */
export function describeOverlaps(
  { overlaps = [], unmapped = [] }: { overlaps?: readonly MapFit[]; unmapped?: readonly MapFit['cameras'][] },
  known: ReadonlySet<string>,
): Overlap[] {
  const all: Overlap[] = [
    ...unmapped.map((cameras) => ({ cameras })),
    ...overlaps.map(({ cameras, source, walks, share, error, offsetSeconds }) => ({
      cameras,
      fit: { source, walks, share, error, offsetSeconds },
    })),
  ].filter(({ cameras: [a, b] }) => a !== b && known.has(a) && known.has(b));
  return [...new Map(all.map((overlap) => [overlap.cameras.join('/'), overlap])).values()];
}

import type { Summary } from '../files/result-folder.js';
import { counted } from '../protocol/counted.js';

const ABOUT_COSTS = 'That is about the costs, and does not prove who is who.';

/** The lines that say what a run found of overlaps, and what it has proven. They claim no more than the summary. */
export function proofLines(summary: Summary): string[] {
  const { overlaps, counts } = summary;
  if (!overlaps) return solverLines(summary);
  const matched = `${counts.alongside} observations matched, ${counted(counts.cuts!, 'cut')}`;
  return [
    `${counted(overlaps.length, 'pair')} of cameras on the same ground: ${matched}.`,
    ...solverLines(summary),
  ];
}

function solverLines({ mode, grouping, unmapped, optimal, energy, gap, rounds }: Summary): string[] {
  if (unmapped) return ['Some cameras seem to overlap and have no map, so nothing is proven.'];
  if (mode === 'online') return [];
  if (grouping) {
    const gaps = grouping.gapsOptimal ? `the cheapest. ${ABOUT_COSTS}` : 'not shown to be the cheapest.';
    return [
      `Matching the views has energy ${grouping.energy.toFixed(1)}, against a bound of ${grouping.lowerBound.toFixed(1)}.`,
      `Given that matching, the links across gaps are ${gaps}`,
    ];
  }
  const proof = optimal ? 'proven optimal' : `not proven optimal (gap ${gap?.toPrecision(3) ?? 'unknown'})`;
  const line = `Energy ${energy.toFixed(2)}, ${proof}, after ${counted(rounds, 'round')}.`;
  return [optimal ? `${line} ${ABOUT_COSTS}` : line];
}

// Infers when another camera was offline, from long silences in what it sent.
import type { Observation } from '../../protocol/observation.js';
import { REPLACING } from './tuning.js';

/**
 * Those of `observations` that were made while the camera of `others` was online. It is taken to have been
 * offline wherever too many people passed here between two of its observations. Both lists are in order of
 * entry. `usualRatio` is how many that camera used to see for each one here, or 0 if that is unknown.
 */
export function whileOnline(
  observations: readonly Observation[],
  others: readonly Observation[],
  usualRatio: number,
): Observation[] {
  const kept: Observation[] = [];
  if (others.length === 0) return kept;
  let end = 0;
  for (let next = 0; next <= others.length; next++) {
    const start = end;
    while (end < observations.length && observations[end].enter < (others[next]?.enter ?? Infinity)) end++;
    const count = end - start;
    const ratio = Math.max(usualRatio, others.length / (observations.length - count + 1));
    // If both cameras work, `count` in a row fall here with probability (1 + ratio) ^ -count.
    if (count * Math.log1p(ratio) < REPLACING.silenceScore) kept.push(...observations.slice(start, end));
  }
  return kept;
}

import type { Observation } from '../../protocol/observation.js';

/** Minus the logarithm of the chance that a working camera would see nobody for so long. */
const SILENCE_SURPRISE = 10;

/**
 * Those of `observations` that were made while another camera was heard too, judged from what it sent. It
 * was not heard wherever too many passed here between two of its own. Both lists are in order of entry.
 * `usualRatio` is how many it used to see for each one here, or 0 if that is unknown.
 */
export function whileHeard(
  observations: readonly Observation[],
  others: readonly Observation[],
  usualRatio: number,
): Observation[] {
  const heard: Observation[] = [];
  if (others.length === 0) return heard;
  let end = 0;
  for (let next = 0; next <= others.length; next++) {
    const start = end;
    while (end < observations.length && observations[end].enter < (others[next]?.enter ?? Infinity)) end++;
    const count = end - start;
    const ratio = Math.max(usualRatio, others.length / (observations.length - count + 1));
    if (count * Math.log1p(ratio) < SILENCE_SURPRISE) heard.push(...observations.slice(start, end));
  }
  return heard;
}

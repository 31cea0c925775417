// Counts the true handovers, and those through which the result kept the identity.
import { groupBy } from '../math/collections.js';
import { successivePairs, type TrueObservation } from './segments.js';

export interface HandoverScores {
  /** How often a person's next observation is in another camera. */
  handovers: number;
  /** How often those two observations were given the same identity. */
  handoversKept: number;
}

export function scoreHandovers(observations: readonly TrueObservation[]): HandoverScores {
  const handovers = [...successivePairs(observations, ({ person }) => person)].filter(
    ([a, b]) => a.camera !== b.camera,
  );
  return countKept(handovers);
}

/**
 * Counts only the handovers across a gap, when no camera saw the person. Each is from the observation that ended
 * last to the one that starts next.
 */
export function scoreGapHandovers(
  observations: readonly (TrueObservation & { end: number })[],
): HandoverScores {
  const handovers: [TrueObservation, TrueObservation][] = [];
  for (const own of groupBy(observations, ({ person }) => person).values()) {
    own.sort((a, b) => a.start - b.start);
    let latest = own[0];
    for (const next of own.slice(1)) {
      if (next.start >= latest.end && next.camera !== latest.camera) handovers.push([latest, next]);
      if (next.end >= latest.end) latest = next;
    }
  }
  return countKept(handovers);
}

function countKept(handovers: readonly [TrueObservation, TrueObservation][]): HandoverScores {
  const kept = handovers.filter(([a, b]) => a.identity !== undefined && a.identity === b.identity);
  return { handovers: handovers.length, handoversKept: kept.length };
}

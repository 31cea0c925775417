// Counts the true handovers, and those through which the result kept the identity.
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
  const kept = handovers.filter(([a, b]) => a.identity !== undefined && a.identity === b.identity);
  return { handovers: handovers.length, handoversKept: kept.length };
}

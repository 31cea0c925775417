import { successivePairs, type Stay } from './spells.js';

export interface HandoverScores {
  /** How often a person's next stay is in another camera. */
  handovers: number;
  /** How often those two stays were given the same identity. */
  handoversKept: number;
}

export function scoreHandovers(stays: readonly Stay[]): HandoverScores {
  const crossings = [...successivePairs(stays, ({ person }) => person)].filter(
    ([a, b]) => a.camera !== b.camera,
  );
  const kept = crossings.filter(([a, b]) => a.identity !== undefined && a.identity === b.identity);
  return { handovers: crossings.length, handoversKept: kept.length };
}

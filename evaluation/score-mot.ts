import type { MotRow } from '../files/mot.js';
import { matchFrames, scoreClear, type ClearScores } from './clear.js';
import { compare, type Sequence } from './comparison.js';
import { scoreHota, type HotaScores } from './hota.js';
import { agreementOf, scoreIdentity, type IdentityScores } from './identity.js';

export type MotScores = HotaScores & ClearScores & IdentityScores;

/** One camera's boxes against the true ones, with TrackEval's names and values. */
export function scoreMot(
  result: readonly MotRow[],
  truth: readonly MotRow[],
  options: Pick<Sequence, 'name' | 'rules'> = {},
): MotScores {
  return scoreMotSequences([{ result, truth, ...options }]);
}

/** Unrelated sequences as one score: TrackEval's COMBINED row. */
export function scoreMotSequences(sequences: readonly Sequence[]): MotScores {
  const comparison = compare(sequences, false);
  return {
    ...scoreHota(comparison),
    ...scoreClear(comparison.sequences.map(matchFrames)),
    ...scoreIdentity(comparison.sequences.map(agreementOf)),
  };
}

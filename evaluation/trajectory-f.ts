// The precision, recall and F-measure of trajectories, from section 4.2 of the dual decomposition paper.
import { groupBy, sumOf } from '../math/collections.js';
import { share } from './matching.js';

export interface TrajectoryScores {
  /** The mean, over identities, of the share of its observations that its commonest person has. */
  precision: number;
  /** The mean, over people, of the share of their observations that their commonest identity has. */
  recall: number;
  F: number;
}

/** An observation with no identity counts against recall only. */
export function scoreTrajectories(
  observations: readonly { person: string; identity: string | undefined }[],
): TrajectoryScores {
  const identified = observations.filter(({ identity }) => identity !== undefined);
  const identities = [...groupBy(identified, ({ identity }) => identity).values()];
  const people = [...groupBy(observations, ({ person }) => person).values()];
  // Equation 59: the identities are its Y_i, and the people its Y*_j.
  const precision = meanPurity(identities.map((group) => group.map(({ person }) => person)));
  const recall = meanPurity(people.map((group) => group.map(({ identity }) => identity)));
  return { precision, recall, F: share(2 * precision * recall, precision + recall) };
}

/** A group's purity is the share of its members that have its commonest value. */
function meanPurity(groups: (string | undefined)[][]): number {
  const purityOf = (values: (string | undefined)[]): number => {
    let most = 0;
    for (const [value, same] of groupBy(values, (each) => each)) {
      if (value !== undefined) most = Math.max(most, same.length);
    }
    return most / values.length;
  };
  return share(sumOf(groups, purityOf), groups.length);
}

import { groupBy, share, sumOf } from './matching.js';

/** Equation 59 of the dual decomposition paper. */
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
  const precision = meanPurity(identities.map((group) => group.map(({ person }) => person)));
  const recall = meanPurity(people.map((group) => group.map(({ identity }) => identity)));
  return { precision, recall, F: share(2 * precision * recall, precision + recall) };
}

function meanPurity(groups: (string | undefined)[][]): number {
  const purityOf = (labels: (string | undefined)[]): number => {
    let most = 0;
    for (const [label, same] of groupBy(labels, (each) => each)) {
      if (label !== undefined) most = Math.max(most, same.length);
    }
    return most / labels.length;
  };
  return share(sumOf(groups, purityOf), groups.length);
}

// One-to-one matching of the truth to a result, which every score rests on.
import { AssignmentSolver, UNASSIGNED } from '../math/assignment.js';

/**
 * A true box or person, and a reported box or identity, that could be matched. Each is given by its number.
 */
export interface Pair {
  truth: number;
  result: number;
}

const solver = new AssignmentSolver();

/** The one-to-one choice of `pairs` with the greatest total gain. A pair that gains nothing is left out. */
export function bestMatching<Item extends Pair>(
  pairs: readonly Item[],
  gainOf: (pair: Item) => number,
): Item[] {
  const useful = pairs.filter((pair) => gainOf(pair) > 0).sort((a, b) => a.truth - b.truth);
  solver.reset(useful.reduce((count, { result }) => Math.max(count, result + 1), 0));
  useful.forEach((pair, i) => {
    if (i === 0 || pair.truth !== useful[i - 1].truth) solver.addRow(0);
    solver.addEdge(pair.result, -gainOf(pair));
  });
  solver.solve();
  return useful.filter((pair, edge) => {
    const row = solver.rowOf(pair.result);
    return row !== UNASSIGNED && solver.edgeOf(row) === edge;
  });
}

export interface Tally extends Pair {
  amount: number;
}

/**
 * A pair's key is truth * this + result. The limits on files keep both numbers below it, so keys are unique.
 */
const PAIR_KEY_BASE = 2 ** 26;

/**
 * A sparse table of sums. It holds only the pairs that occur, so it does not grow with people times
 * identities.
 */
export class PairTally {
  readonly pairs: Tally[] = [];
  private readonly byKey = new Map<number, Tally>();

  add(truth: number, result: number, amount: number): void {
    const known = this.byKey.get(truth * PAIR_KEY_BASE + result);
    if (known) {
      known.amount += amount;
      return;
    }
    const tally = { truth, result, amount };
    this.byKey.set(truth * PAIR_KEY_BASE + result, tally);
    this.pairs.push(tally);
  }

  amountOf(truth: number, result: number): number {
    return this.byKey.get(truth * PAIR_KEY_BASE + result)?.amount ?? 0;
  }
}

/** 0 when there is nothing to divide by, as in TrackEval. */
export function share(part: number, whole: number): number {
  return whole > 0 ? part / whole : 0;
}

// MHT, multiple hypothesis tracking (the paper's section 4.3 D): a tree of hypotheses about who is who,
// pruned to its most probable leaves after each observation.
import { linksBy, NONE, type CostGraph, type Link, type Predecessors } from './cost-graph.js';

/** The paper's M. */
const MHT_LEAVES = 30;
/** A similarity of exactly 1 would make every older predecessor impossible. */
const MOST_SIMILAR = 1 - 1e-9;

interface Hypothesis {
  parent: Hypothesis | undefined;
  /** The newest observation's predecessor. */
  previous: number;
  logProbability: number;
}

interface Leaf extends Hypothesis {
  /** Each person's latest observation. */
  tails: Set<number>;
}

/** Equation 61: the log weight of each predecessor, given that no later observation is the same person. */
function choicesOf(incoming: Link[], virtualCost: number): [number, number][] {
  const choices: [number, number][] = [];
  let noneLater = 0;
  for (const { from, cost } of incoming.toSorted((a, b) => b.from - a.from)) {
    choices.push([from, noneLater - cost]);
    noneLater += Math.log1p(-Math.min(MOST_SIMILAR, Math.exp(-cost)));
  }
  return [...choices, [NONE, noneLater - virtualCost]];
}

/**
 * Equation 61 gives weights only up to a constant. They are compared across all leaves, not normalised for
 * each parent, so that later evidence can overturn an earlier choice.
 */
export function solveMht(graph: CostGraph, maxLeaves = MHT_LEAVES): Predecessors {
  let leaves: Leaf[] = [{ parent: undefined, previous: NONE, logProbability: 0, tails: new Set() }];
  linksBy(graph, 'to').forEach((incoming, observation) => {
    const choices = choicesOf(incoming, graph.virtualCost);
    leaves = leaves
      .flatMap((parent) =>
        choices
          .filter(([previous]) => previous === NONE || parent.tails.has(previous))
          .map(([previous, weight]) => ({
            parent,
            previous,
            // Equation 60, in logarithms.
            logProbability: parent.logProbability + weight,
          })),
      )
      .sort((a, b) => b.logProbability - a.logProbability)
      .slice(0, maxLeaves)
      .map((child) => {
        const tails = new Set(child.parent.tails).add(observation);
        tails.delete(child.previous);
        return { ...child, tails };
      });
  });
  const previous = new Int32Array(graph.cameras.length);
  let node: Hypothesis = leaves[0];
  for (let i = previous.length - 1; i >= 0; i--, node = node.parent!) previous[i] = node.previous;
  return previous;
}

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

/** Each person's latest observation, with the link into it. */
type Tails = Map<number, Link | undefined>;

interface Leaf extends Hypothesis {
  tails: Tails;
}

/** A link into the newest observation, or none for a new person, and its log weight. */
type Choice = [link: Link | undefined, weight: number];

/** Equation 61: the log weight of each predecessor, given that no later observation is the same person. */
function choicesOf(incoming: Link[], virtualCost: number): Choice[] {
  const choices: Choice[] = [];
  let noneLater = 0;
  for (const link of incoming.toSorted((a, b) => b.from - a.from)) {
    choices.push([link, noneLater - link.cost]);
    noneLater += Math.log1p(-Math.min(MOST_SIMILAR, Math.exp(-link.cost)));
  }
  return [...choices, [undefined, noneLater - virtualCost]];
}

/**
 * Equation 61 gives weights only up to a constant. They are compared across all leaves, not normalised for
 * each parent, so that later evidence can overturn an earlier choice.
 */
export function solveMht(graph: CostGraph, maxLeaves = MHT_LEAVES): Predecessors {
  const choicesFor = (incoming: Link[]): Choice[] => choicesOf(incoming, graph.virtualCost);
  return search({ ...graph, pairCost: () => 0 }, choicesFor, maxLeaves);
}

/** Ranks hypotheses by their quadratic energy. Equation 61 needs similarities of at most 1, and this does not. */
export function solveMhtByEnergy(graph: CostGraph, maxLeaves = MHT_LEAVES): Predecessors {
  const choicesFor = (incoming: Link[]): Choice[] => [
    ...incoming.map((link): Choice => [link, -link.cost]),
    [undefined, -2 * graph.virtualCost],
  ];
  return search(graph, choicesFor, maxLeaves);
}

function search(
  graph: CostGraph,
  choicesFor: (incoming: Link[]) => Choice[],
  maxLeaves: number,
): Predecessors {
  let leaves: Leaf[] = [{ parent: undefined, previous: NONE, logProbability: 0, tails: new Map() }];
  linksBy(graph, 'to').forEach((incoming, observation) => {
    const choices = choicesFor(incoming);
    leaves = leaves
      .flatMap((parent) =>
        choices
          .filter(([link]) => !link || parent.tails.has(link.from))
          .map(([link, weight]) => {
            const before = link && parent.tails.get(link.from);
            // Equation 60, in logarithms.
            const logProbability =
              parent.logProbability + weight - (before ? graph.pairCost(before, link) : 0);
            return { parent, link, logProbability };
          }),
      )
      .sort((a, b) => b.logProbability - a.logProbability)
      .slice(0, maxLeaves)
      .map(({ parent, link, logProbability }) => {
        const previous = link?.from ?? NONE;
        const tails = new Map(parent.tails).set(observation, link);
        tails.delete(previous);
        return { parent, previous, logProbability, tails };
      });
  });
  const previous = new Int32Array(graph.cameras.length);
  let node: Hypothesis = leaves[0];
  for (let i = previous.length - 1; i >= 0; i--, node = node.parent!) previous[i] = node.previous;
  return previous;
}

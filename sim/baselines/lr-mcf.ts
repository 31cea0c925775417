// LR-MCF (the paper's sections 3.3 and 4.3 G): the quadratic energy as a flow between links (equations 38 and
// 39). The uniqueness constraint, that each observation is used once, is relaxed with Lagrange multipliers.
import {
  linksBy,
  NONE,
  predecessorsOfLinks,
  quadraticEnergy,
  type CostGraph,
  type Link,
  type Predecessors,
} from './cost-graph.js';
import { FlowNetwork, type Arc } from './flow-network.js';

interface LrMcfOptions {
  maxIterations?: number;
  /** The step is this over sqrt(t). */
  firstStep?: number;
  /** Stops when the gap is this share of the energy. */
  tolerance?: number;
  onIteration?: (energy: number, lowerBound: number) => void;
}

interface LrMcfResult {
  previous: Predecessors;
  energy: number;
  lowerBound: number;
  iterations: number;
}

/**
 * The variable z_pq: the flow through `observation`, from an incoming link p to an outgoing link q.
 * `outgoing` is q's index, or NONE if q is virtual. An arc from the source or to the sink has no observation.
 */
interface PairArc extends Arc {
  cost: number;
  observation: number;
  outgoing: number;
}

/** The paper gives no step for this method, so it gets the one of L-DD and Q-DD: 5 / sqrt(t). */
const FIRST_STEP = 5;
/** The weight of the newest iteration in the running mean of each link's flow. */
const NEWEST_WEIGHT = 0.1;

/**
 * Figure 11. Each link is a node, so flow conservation (equation 39) makes its two observations agree on it.
 * The nodes of an observation are its two virtual links, then its links to successors.
 */
function pairNetwork(graph: CostGraph): { nodeCount: number; arcs: PairArc[] } {
  const { virtualCost, links } = graph;
  const indexOf = new Map(links.map((link, index) => [link, index]));
  const [incoming, outgoing] = [linksBy(graph, 'to'), linksBy(graph, 'from')];
  const nodeOf = new Map<Link, number>();
  const sink = 2 * graph.cameras.length + links.length + 1;
  const arcs: PairArc[] = [];
  const halfCost = (link?: Link): number => (link ? link.cost / 2 : virtualCost);
  let nodeCount = 1;
  graph.cameras.forEach((_, observation) => {
    const [virtualIn, virtualOut] = [nodeCount++, nodeCount++];
    for (const link of outgoing[observation]) nodeOf.set(link, nodeCount++);
    arcs.push({ tail: 0, head: virtualIn, cost: 0, observation: NONE, outgoing: NONE });
    arcs.push({ tail: virtualOut, head: sink, cost: 0, observation: NONE, outgoing: NONE });
    for (const before of [undefined, ...incoming[observation]]) {
      for (const after of [undefined, ...outgoing[observation]]) {
        arcs.push({
          tail: before ? nodeOf.get(before)! : virtualIn,
          head: after ? nodeOf.get(after)! : virtualOut,
          // c_pq of equation 38.
          cost: halfCost(before) + halfCost(after) + (before && after ? graph.pairCost(before, after) : 0),
          observation,
          outgoing: after ? indexOf.get(after)! : NONE,
        });
      }
    }
  });
  return { nodeCount: sink + 1, arcs: arcs.sort((a, b) => a.tail - b.tail) };
}

/**
 * Turns flows that break the uniqueness constraint into links that keep it. The paper found the original
 * method of repair too slow, so this takes links greedily by their mean flow.
 */
function repair(graph: CostGraph, meanFlow: Float64Array): Link[] {
  const { links } = graph;
  const order = [...links.keys()].filter((index) => meanFlow[index] > 0.01);
  order.sort((a, b) => meanFlow[b] - meanFlow[a] || links[a].cost - links[b].cost);
  const [continued, preceded] = [new Set<number>(), new Set<number>()];
  const chosen: Link[] = [];
  for (const link of order.map((index) => links[index])) {
    if (continued.has(link.from) || preceded.has(link.to)) continue;
    continued.add(link.from);
    preceded.add(link.to);
    chosen.push(link);
  }
  return chosen;
}

export function solveLrMcf(graph: CostGraph, options: LrMcfOptions = {}): LrMcfResult {
  const { maxIterations = 1500, firstStep = FIRST_STEP, tolerance = 1e-6, onIteration } = options;
  const { nodeCount, arcs } = pairNetwork(graph);
  const network = new FlowNetwork(nodeCount, arcs);
  const baseCosts = Float64Array.from(arcs, ({ cost }) => cost);
  const observationOfArc = Int32Array.from(arcs, ({ observation }) => observation);
  const costs = new Float64Array(arcs.length);
  const multipliers = new Float64Array(graph.cameras.length);
  const violation = new Float64Array(graph.cameras.length);
  const meanFlow = new Float64Array(graph.links.length);

  /**
   * Returns the lower bound at the current multipliers. Sets `violation` to each observation's flow less 1.
   */
  function relax(): number {
    // Equation 40: every arc through an observation also pays that observation's multiplier.
    for (let arc = 0; arc < costs.length; arc++) {
      costs[arc] = baseCosts[arc] + (observationOfArc[arc] === NONE ? 0 : multipliers[observationOfArc[arc]]);
    }
    // Equation 41. The sum of the multipliers is equation 40's constant term.
    const value = network.solve(costs) - multipliers.reduce((sum, multiplier) => sum + multiplier, 0);
    violation.fill(-1);
    for (let link = 0; link < meanFlow.length; link++) meanFlow[link] *= 1 - NEWEST_WEIGHT;
    for (let arc = network.flow.indexOf(1); arc >= 0; arc = network.flow.indexOf(1, arc + 1)) {
      if (observationOfArc[arc] !== NONE) violation[observationOfArc[arc]]++;
      if (arcs[arc].outgoing !== NONE) meanFlow[arcs[arc].outgoing] += NEWEST_WEIGHT;
    }
    return value;
  }

  function linksInFlow(): Link[] {
    const used = arcs.filter((arc, index) => network.flow[index] && arc.outgoing !== NONE);
    return used.map((arc) => graph.links[arc.outgoing]);
  }

  let best: Link[] = [];
  let energy = quadraticEnergy(graph, best);
  let lowerBound = arcs.length === 0 ? 0 : -Infinity;
  let iterations = 0;
  while (iterations < maxIterations && energy - lowerBound > tolerance * Math.abs(energy)) {
    lowerBound = Math.max(lowerBound, relax());
    const chosen = violation.every((excess) => excess === 0) ? linksInFlow() : repair(graph, meanFlow);
    const chosenEnergy = quadraticEnergy(graph, chosen);
    if (chosenEnergy < energy) [best, energy] = [chosen, chosenEnergy];
    onIteration?.(energy, lowerBound);
    // Equation 42. As printed it replaces each multiplier by the step. A subgradient method adds the step.
    const step = firstStep / Math.sqrt(++iterations);
    for (let i = 0; i < multipliers.length; i++) multipliers[i] += step * violation[i];
  }
  return { previous: predecessorsOfLinks(graph, best), energy, lowerBound, iterations };
}

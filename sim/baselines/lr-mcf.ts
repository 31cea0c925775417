// LR-MCF (section 4.3 G): flow between links, with "each observation is used once" priced by multipliers.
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

/** A route through `observation`. It leaves by the link with index `outgoing`, or by the virtual one. */
interface PairArc extends Arc {
  cost: number;
  observation: number;
  outgoing: number;
}

/** The paper gives no step for this method, so it gets the one of L-DD and Q-DD: 5 / sqrt(t). */
const FIRST_STEP = 5;
/** The weight of the newest flow in the running mean of each link's use. */
const NEWEST_WEIGHT = 0.1;

/** Figure 11. An observation's nodes are its virtual links in and out, then its links to successors. */
function pairNetwork(graph: CostGraph): { nodeCount: number; arcs: PairArc[] } {
  const { virtualCost, links } = graph;
  const indexOf = new Map(links.map((link, index) => [link, index]));
  const [incoming, outgoing] = [linksBy(graph, 'to'), linksBy(graph, 'from')];
  const nodeOf = new Map<Link, number>();
  const sink = 2 * graph.cameras.length + links.length + 1;
  const arcs: PairArc[] = [];
  const half = (link?: Link): number => (link ? link.cost / 2 : virtualCost);
  let nodeCount = 1;
  graph.cameras.forEach((_, observation) => {
    const [start, end] = [nodeCount++, nodeCount++];
    for (const link of outgoing[observation]) nodeOf.set(link, nodeCount++);
    arcs.push({ tail: 0, head: start, cost: 0, observation: NONE, outgoing: NONE });
    arcs.push({ tail: end, head: sink, cost: 0, observation: NONE, outgoing: NONE });
    for (const before of [undefined, ...incoming[observation]]) {
      for (const after of [undefined, ...outgoing[observation]]) {
        arcs.push({
          tail: before ? nodeOf.get(before)! : start,
          head: after ? nodeOf.get(after)! : end,
          cost: half(before) + half(after) + (before && after ? graph.pairCost(before, after) : 0),
          observation,
          outgoing: after ? indexOf.get(after)! : NONE,
        });
      }
    }
  });
  return { nodeCount: sink + 1, arcs: arcs.sort((a, b) => a.tail - b.tail) };
}

/** A feasible answer: the links that recent flows used most, skipping any that compete with one taken. */
function repair(graph: CostGraph, use: Float64Array): Link[] {
  const { links } = graph;
  const order = [...links.keys()].filter((index) => use[index] > 0.01);
  order.sort((a, b) => use[b] - use[a] || links[a].cost - links[b].cost);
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
  const { maxIterations = 1500, tolerance = 1e-6, onIteration } = options;
  const { nodeCount, arcs } = pairNetwork(graph);
  const network = new FlowNetwork(nodeCount, arcs);
  const baseCosts = Float64Array.from(arcs, ({ cost }) => cost);
  const owners = Int32Array.from(arcs, ({ observation }) => observation);
  const costs = new Float64Array(arcs.length);
  const multipliers = new Float64Array(graph.cameras.length);
  const violation = new Float64Array(graph.cameras.length);
  const use = new Float64Array(graph.links.length);

  /** Equation 41. Leaves each observation's number of uses, less one, in `violation`. */
  function relax(): number {
    for (let arc = 0; arc < costs.length; arc++) {
      costs[arc] = baseCosts[arc] + (owners[arc] === NONE ? 0 : multipliers[owners[arc]]);
    }
    const value = network.solve(costs) - multipliers.reduce((sum, multiplier) => sum + multiplier, 0);
    violation.fill(-1);
    for (let link = 0; link < use.length; link++) use[link] *= 1 - NEWEST_WEIGHT;
    for (let arc = network.flow.indexOf(1); arc >= 0; arc = network.flow.indexOf(1, arc + 1)) {
      if (owners[arc] !== NONE) violation[owners[arc]]++;
      if (arcs[arc].outgoing !== NONE) use[arcs[arc].outgoing] += NEWEST_WEIGHT;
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
    const chosen = violation.every((excess) => excess === 0) ? linksInFlow() : repair(graph, use);
    const chosenEnergy = quadraticEnergy(graph, chosen);
    if (chosenEnergy < energy) [best, energy] = [chosen, chosenEnergy];
    onIteration?.(energy, lowerBound);
    const step = FIRST_STEP / Math.sqrt(++iterations);
    for (let i = 0; i < multipliers.length; i++) multipliers[i] += step * violation[i];
  }
  return { previous: predecessorsOfLinks(graph, best), energy, lowerBound, iterations };
}

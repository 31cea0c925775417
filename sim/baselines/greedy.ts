// The simplest solver: what a tracker does with no optimisation at all.
import { linksBy, NONE, type CostGraph, type Link, type Predecessors } from './cost-graph.js';

/** Each observation in turn takes the free predecessor that lowers the quadratic energy most, and keeps it. */
export function solveGreedily(graph: CostGraph): Predecessors {
  const chosen: (Link | undefined)[] = [];
  const continued = new Set<number>();
  for (const incoming of linksBy(graph, 'to')) {
    let [best, leastCost]: [Link | undefined, number] = [undefined, 2 * graph.virtualCost];
    for (const link of incoming) {
      if (continued.has(link.from)) continue;
      const before = chosen[link.from];
      const cost = link.cost + (before ? graph.pairCost(before, link) : 0);
      if (cost < leastCost) [best, leastCost] = [link, cost];
    }
    chosen.push(best);
    if (best) continued.add(best.from);
  }
  return Int32Array.from(chosen, (link) => link?.from ?? NONE);
}

import { linearEnergy, predecessorsOfLinks, type CostGraph, type Predecessors } from './cost-graph.js';
import { FlowNetwork, type Arc } from './flow-network.js';

/**
 * MCF: the exact linear optimum as a minimum-cost flow, with the paper's bias (section 4.3 E). Ordinary
 * links cost B less and virtual ones B/2 less, so a path earns B for each observation on it.
 */
export function solveMcf(graph: CostGraph): { previous: Predecessors; energy: number } {
  const count = graph.cameras.length;
  // Above twice the virtual cost, a path through a single observation pays, so none is left out.
  const bias = graph.links.reduce((most, { cost }) => Math.max(most, cost), 2 * graph.virtualCost) + 1;
  const entryOf = (observation: number): number => 2 * observation + 1;
  const exitOf = (observation: number): number => 2 * observation + 2;
  const sink = 2 * count + 1;
  const arcs: (Arc & { cost: number })[] = graph.links.map(({ from, to, cost }) => ({
    tail: exitOf(from),
    head: entryOf(to),
    cost: cost - bias,
  }));
  const virtual = graph.virtualCost - bias / 2;
  for (let observation = 0; observation < count; observation++) {
    arcs.push(
      { tail: 0, head: entryOf(observation), cost: virtual },
      { tail: entryOf(observation), head: exitOf(observation), cost: 0 },
      { tail: exitOf(observation), head: sink, cost: virtual },
    );
  }
  const network = new FlowNetwork(sink + 1, arcs);
  if (count > 0) network.solve(Float64Array.from(arcs, ({ cost }) => cost));
  const chosen = graph.links.filter((_, index) => network.flow[index]);
  return { previous: predecessorsOfLinks(graph, chosen), energy: linearEnergy(graph, chosen) };
}

// MCF (the paper's section 4.3 E): the exact minimum of the linear energy (equation 2), as a minimum-cost
// flow.
import { linearEnergy, predecessorsOfLinks, type CostGraph, type Predecessors } from './cost-graph.js';
import { FlowNetwork, type Arc } from './flow-network.js';

/**
 * With positive costs the cheapest flow would be none, so a bias B is taken off them. Ordinary links cost B
 * less and virtual links B/2 less, which is the paper's remedy for the split paths of equation 62. A path
 * then earns B for each observation on it.
 */
export function solveMcf(graph: CostGraph): { previous: Predecessors; energy: number } {
  const count = graph.cameras.length;
  // With B above twice the virtual cost, even a path of one observation lowers the cost, so none is left out.
  const bias = graph.links.reduce((most, { cost }) => Math.max(most, cost), 2 * graph.virtualCost) + 1;
  const inNodeOf = (observation: number): number => 2 * observation + 1;
  const outNodeOf = (observation: number): number => 2 * observation + 2;
  const sink = 2 * count + 1;
  const arcs: (Arc & { cost: number })[] = graph.links.map(({ from, to, cost }) => ({
    tail: outNodeOf(from),
    head: inNodeOf(to),
    cost: cost - bias,
  }));
  const virtual = graph.virtualCost - bias / 2;
  for (let observation = 0; observation < count; observation++) {
    arcs.push(
      { tail: 0, head: inNodeOf(observation), cost: virtual },
      { tail: inNodeOf(observation), head: outNodeOf(observation), cost: 0 },
      { tail: outNodeOf(observation), head: sink, cost: virtual },
    );
  }
  const network = new FlowNetwork(sink + 1, arcs);
  if (count > 0) network.solve(Float64Array.from(arcs, ({ cost }) => cost));
  const chosen = graph.links.filter((_, index) => network.flow[index]);
  return { previous: predecessorsOfLinks(graph, chosen), energy: linearEnergy(graph, chosen) };
}

// D-inf (the paper's section 4.3 C): each camera infers an observation's label online, from the latest
// observations that it and its neighbours remember.
import type { CostGraph, Predecessors } from './cost-graph.js';
import { filterLabels, MAX_PEOPLE, MEMORY_DEPTH, predecessorsOfBeliefs } from './label-filter.js';

export function solveDInf(
  graph: CostGraph,
  adjacent: (camera: string) => string[],
  maxPeople = MAX_PEOPLE,
): Predecessors {
  const remembered = new Map(graph.cameras.map((camera): [string, number[]] => [camera, []]));
  const beliefs = filterLabels(
    graph,
    {
      memory(observation) {
        const camera = graph.cameras[observation];
        return [camera, ...adjacent(camera)]
          .flatMap((near) => remembered.get(near) ?? [])
          .sort((a, b) => b - a);
      },
      update(observation) {
        const own = remembered.get(graph.cameras[observation])!;
        if (own.push(observation) > MEMORY_DEPTH) own.shift();
      },
    },
    maxPeople,
  );
  return predecessorsOfBeliefs(beliefs);
}

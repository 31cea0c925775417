// D-opt (the paper's section 4.3 F): each camera solves an assignment problem for its neighbourhood, and then
// the cameras vote on each observation's predecessor.
import { AssignmentSolver, UNASSIGNED } from '../../math/assignment.js';
import { linksBy, NONE, type CostGraph, type Link, type Predecessors } from './cost-graph.js';

/** The best linking of just the observations at `nearby` cameras, as each one's predecessor. */
function linkNeighbourhood(graph: CostGraph, incoming: Link[][], nearby: Set<string>): Map<number, number> {
  const members = [...graph.cameras.keys()].filter((index) => nearby.has(graph.cameras[index]));
  const solver = new AssignmentSolver();
  solver.reset(graph.cameras.length);
  for (const member of members) {
    solver.addRow(2 * graph.virtualCost);
    for (const { from, cost } of incoming[member])
      if (nearby.has(graph.cameras[from])) solver.addEdge(from, cost);
  }
  solver.solve();
  const linked = [...members.keys()].filter((row) => solver.columnOf(row) !== UNASSIGNED);
  return new Map(linked.map((row) => [members[row], solver.columnOf(row)]));
}

/**
 * Two observations can be given the same predecessor, as in the paper's figure 10. The paper does not give
 * the rules of the vote. Here a neighbour that found no predecessor abstains, since the true one may be
 * outside its neighbourhood, and the observation's own camera breaks ties.
 */
export function solveDOpt(graph: CostGraph, adjacent: (camera: string) => string[]): Predecessors {
  const incoming = linksBy(graph, 'to');
  const localLinkings = new Map(
    [...new Set(graph.cameras)].map((camera) => [
      camera,
      linkNeighbourhood(graph, incoming, new Set([camera, ...adjacent(camera)])),
    ]),
  );
  return Int32Array.from(graph.cameras, (camera, observation) => {
    let elected = localLinkings.get(camera)!.get(observation) ?? NONE;
    const votes = new Map([[elected, 1]]);
    for (const neighbour of adjacent(camera)) {
      const choice = localLinkings.get(neighbour)?.get(observation);
      if (choice !== undefined) votes.set(choice, (votes.get(choice) ?? 0) + 1);
    }
    for (const [choice, count] of votes) if (count > votes.get(elected)!) elected = choice;
    return elected;
  });
}

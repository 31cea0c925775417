import type { Problem, Row } from '../../protocol/problem.js';
import type { CommonLinks } from '../solver/common-links.js';
import type { LinkGraph } from '../solver/link-graph.js';
import { IN, NONE, OUT } from '../solver/sides.js';

/** One camera's part of a problem whose costs are given. Observations are numbered across the network. */
export interface ProblemShare {
  observations: number[];
  /** Both cameras of a link list it, in the same order. `camera` is the one at its other end. */
  links: { index: number; from: number; to: number; cost: number; camera: string }[];
  /** By the index of the link in. */
  pairs: Map<number, Row[]>;
}

/** By camera. */
export function splitProblem({ cameras, links, pairs }: Problem): Map<string, ProblemShare> {
  const shares = new Map<string, ProblemShare>();
  for (const [observation, camera] of cameras.entries()) {
    if (!shares.has(camera)) shares.set(camera, { observations: [], links: [], pairs: new Map() });
    shares.get(camera)!.observations.push(observation);
  }
  for (const [index, [from, to, cost]] of links.entries()) {
    const [first, second] = [cameras[from], cameras[to]];
    shares.get(first)!.links.push({ index, from, to, cost, camera: second });
    if (second !== first) shares.get(second)!.links.push({ index, from, to, cost, camera: first });
  }
  const pairsOf: (Row[] | undefined)[] = links.map(() => undefined);
  for (const pair of pairs) (pairsOf[pair[0]] ??= []).push(pair);
  for (const [incoming, rows] of pairsOf.entries())
    if (rows) shares.get(cameras[links[incoming][1]])!.pairs.set(incoming, rows);
  return shares;
}

/** Fills the graph. Returns each copy's link index. */
export function loadShare(
  share: ProblemShare,
  graph: LinkGraph,
  commonLinksWith: (camera: string) => CommonLinks,
): number[] {
  const subproblems = new Map(share.observations.map((observation) => [observation, graph.addSubproblem()]));
  const otherNumbers = new Map<number, number>();
  const linkCounts = new Map<string, number>();
  const linkOfCopy: number[] = [];
  for (const { index, from, to, cost, camera } of share.links) {
    const linkNumber = linkCounts.get(camera) ?? 0;
    linkCounts.set(camera, linkNumber + 1);
    for (const [side, own, remote] of [[OUT, from, to] as const, [IN, to, from] as const]) {
      const subproblem = subproblems.get(own);
      if (!subproblem) continue;
      const copy = graph.addCopy(subproblem, side, commonLinksWith(camera), linkNumber, cost);
      if (!otherNumbers.has(remote)) otherNumbers.set(remote, otherNumbers.size);
      graph.otherObservation[copy] = otherNumbers.get(remote)!;
      linkOfCopy[copy] = index;
    }
  }
  if (graph.pairCost) {
    // A pair table is filled row by row, so only one link's pairs need be indexed at a time.
    let indexed = NONE;
    const costs = new Map<number, number>();
    graph.pairCost = (inCopy, outCopy) => {
      if (inCopy !== indexed) {
        indexed = inCopy;
        costs.clear();
        for (const pair of share.pairs.get(linkOfCopy[inCopy]) ?? []) costs.set(pair[1], pair[2]);
      }
      return costs.get(linkOfCopy[outCopy]) ?? 0;
    };
  }
  return linkOfCopy;
}

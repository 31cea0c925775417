import { IN, OUT } from '../solver/graph-node.js';
import type { Lane } from '../solver/lane.js';
import type { LinkGraph } from '../solver/link-graph.js';

/** One camera's part of a problem whose costs are given. Observations are numbered across the network. */
export interface ProblemShare {
  observations: number[];
  /** Both cameras of a link list it, in the same order. `camera` is the one at its other end. */
  links: { index: number; from: number; to: number; cost: number; camera: string }[];
  /** By the index of the link in, then of the link out. */
  pairs: Map<number, Map<number, number>>;
}

/** Fills the graph. Returns each end's link index. */
export function loadShare(share: ProblemShare, graph: LinkGraph, laneTo: (camera: string) => Lane): number[] {
  const nodes = new Map(share.observations.map((observation) => [observation, graph.addNode()]));
  const farNumbers = new Map<number, number>();
  const linkCounts = new Map<string, number>();
  const indexOfEnd: number[] = [];
  for (const { index, from, to, cost, camera } of share.links) {
    const linkNumber = linkCounts.get(camera) ?? 0;
    linkCounts.set(camera, linkNumber + 1);
    for (const [side, own, far] of [[OUT, from, to] as const, [IN, to, from] as const]) {
      const node = nodes.get(own);
      if (!node) continue;
      const end = graph.addEnd(node, side, laneTo(camera), linkNumber, cost);
      if (!farNumbers.has(far)) farNumbers.set(far, farNumbers.size);
      graph.farNode[end] = farNumbers.get(far)!;
      indexOfEnd[end] = index;
    }
  }
  if (graph.pairPrice) {
    graph.pairPrice = (inEnd, outEnd) => share.pairs.get(indexOfEnd[inEnd])?.get(indexOfEnd[outEnd]) ?? 0;
  }
  return indexOfEnd;
}

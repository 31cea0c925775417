import type { Problem } from '../../protocol/problem.js';
import type { LinkingSettings } from '../../protocol/site/linking-settings.js';
import { inertCosts } from '../costs/inert-costs.js';
import { Peer } from './peer.js';
import type { ProblemShare } from './share.js';

export interface ProblemPeer {
  camera: string;
  /** The cameras that it shares a link with. */
  neighbours: string[];
  peer: Peer;
}

/** Deals a problem out, so that each peer holds only the costs that touch its own observations. */
export function problemPeers(problem: Problem, linking: LinkingSettings): ProblemPeer[] {
  const costs = inertCosts(problem.virtualCost);
  return [...sharesOf(problem)].map(([camera, share]) => {
    const neighbours = [...new Set(share.links.map((link) => link.camera))].filter(
      (other) => other !== camera,
    );
    const peer = new Peer({ camera, neighbours: neighbours.sort(), linking, costs, mode: 'batch' });
    peer.load(share);
    return { camera, neighbours, peer };
  });
}

function sharesOf({ cameras, links, pairs }: Problem): Map<string, ProblemShare> {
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
  for (const [incoming, outgoing, cost] of pairs) {
    const table = shares.get(cameras[links[incoming][1]])!.pairs;
    if (!table.has(incoming)) table.set(incoming, new Map());
    table.get(incoming)!.set(outgoing, cost);
  }
  return shares;
}

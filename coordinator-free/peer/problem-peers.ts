import type { Problem } from '../../protocol/problem.js';
import type { LinkingSettings } from '../../protocol/site/linking-settings.js';
import { inertCosts } from '../costs/inert-costs.js';
import { Peer } from './peer.js';
import { splitProblem } from './problem-share.js';

export interface ProblemPeer {
  camera: string;
  /** The cameras that it shares a link with. */
  neighbours: string[];
  peer: Peer;
}

/** One peer for each camera of a problem. Each holds only the costs that touch its own observations. */
export function problemPeers(problem: Problem, linking: LinkingSettings): ProblemPeer[] {
  const costs = inertCosts(problem.virtualCost);
  const shares = splitProblem(linking.energy === 'linear' ? { ...problem, pairs: [] } : problem);
  return [...shares].map(([camera, share]) => {
    const neighbours = [...new Set(share.links.map((link) => link.camera))].filter(
      (other) => other !== camera,
    );
    const peer = new Peer({ camera, neighbours: neighbours.sort(), linking, costs, mode: 'batch' });
    peer.load(share);
    return { camera, neighbours, peer };
  });
}

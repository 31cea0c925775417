import { passageOdds } from '../costs/passage-odds.js';
import { dot } from '../../math/vectors.js';
import type { Camera, Way } from './scene.js';

export function refreshNodes({ view, nodes }: Camera): void {
  for (const node of nodes) {
    node.arriveShare = dot(view.arriveShare, node.entry.zones);
    node.departShare = dot(view.departShare, node.exit.zones);
  }
}

/** Sets each candidate's likelihood ratio, and each component's part in it. */
export function weighCandidates({ candidates, components }: Way): void {
  for (let i = 0; i < candidates.length; i++) {
    const candidate = candidates[i];
    const { from, to, gapSeconds, warped } = candidate;
    let total = 1e-300;
    for (const { passage, parts } of components)
      total += parts[i] = passageOdds(passage, from, to, gapSeconds, warped);
    for (const { parts } of components) parts[i] /= total;
    candidate.odds = (total * candidate.evidence) / (from.departShare * to.arriveShare);
  }
}

/**
 * The chance of each link, given that a stay has at most one predecessor and one successor: belief
 * propagation on the matching, carried on from the messages of the last call.
 */
export function propagate(cameras: readonly Camera[], ways: readonly Way[], sweeps: number): void {
  for (let sweep = 0; sweep < sweeps; sweep++) {
    for (const { nodes } of cameras) for (const node of nodes) node.inTotal = node.outTotal = 0;
    for (const { candidates } of ways) {
      for (const link of candidates) link.from.outTotal += link.odds * link.entryFree;
    }
    for (const { candidates } of ways) {
      for (const link of candidates) {
        link.exitFree = 1 / (1 + Math.max(0, link.from.outTotal - link.odds * link.entryFree));
        link.to.inTotal += link.odds * link.exitFree;
      }
    }
    for (const { candidates } of ways) {
      for (const link of candidates) {
        link.entryFree = 1 / (1 + Math.max(0, link.to.inTotal - link.odds * link.exitFree));
      }
    }
  }
  for (const { nodes } of cameras) for (const node of nodes) node.linkedIn = node.linkedOut = 0;
  for (const { candidates } of ways) {
    for (const link of candidates) {
      const odds = link.odds * link.exitFree * link.entryFree;
      link.chance = odds / (1 + odds);
      link.from.linkedOut += link.chance;
      link.to.linkedIn += link.chance;
    }
  }
}

// `baton solve`: a problem with given costs, solved by peers in one process.
import { problemPeers } from '../../coordinator-free/peer/problem-peers.js';
import { type Totals, totalsOf } from '../../coordinator-free/peer/totals.js';
import type { Problem } from '../../protocol/problem.js';
import { type LinkingSettings, linkingSchema } from '../../protocol/site/linking-settings.js';
import { type NetworkOptions, type Station, VirtualNetwork } from './virtual-network.js';

export type SolveSettings = Partial<Pick<LinkingSettings, 'energy' | 'method' | 'maxRounds'>>;

export interface Solution extends Totals {
  /** The indices of the chosen links, ascending. */
  links: number[];
}

/** Solves a checked problem with one real peer for each camera, on the virtual network. */
export function solveInMemory(
  problem: Problem,
  settings: SolveSettings,
  options: NetworkOptions & { onRound?(round: number): void } = {},
): Solution {
  const linking = linkingSchema.parse(settings);
  if (problem.pairs.length === 0 && linking.method === 'admm') linking.energy = 'linear';
  const peers = problemPeers(problem, linking);
  let round = 0;
  const stations = peers.map(({ camera, peer }): Station => ({
    camera,
    get dueSeconds() {
      return peer.dueSeconds;
    },
    get finished() {
      return peer.finished;
    },
    wake(seconds) {
      peer.tick(seconds, seconds);
      return peer;
    },
    handle({ messages }) {
      if (peer.rounds > round) options.onRound?.(peer.rounds);
      round = Math.max(round, peer.rounds);
      return messages;
    },
  }));
  new VirtualNetwork(stations, options).run(Infinity);
  const links = peers.flatMap(({ peer }) => peer.chosenLinks()).sort((a, b) => a - b);
  return { ...totalsOf(peers.map(({ peer }) => peer)), links };
}

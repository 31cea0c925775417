import type { Peer } from './peer.js';
import type { Certificate } from './types.js';

export interface Totals extends Certificate {
  optimal: boolean;
  rounds: number;
  messages: number;
  bytes: number;
  /** In batch mode, the whole network's energy and bound after each round. */
  trace: Certificate[];
}

/** For whoever watches a whole network. No peer ever sees these sums. */
export function totalsOf(peers: Iterable<Peer>): Totals {
  const totals: Totals = {
    energy: 0,
    lowerBound: 0,
    optimal: true,
    rounds: 0,
    messages: 0,
    bytes: 0,
    trace: [],
  };
  const traces: Certificate[][] = [];
  for (const peer of peers) {
    const health = peer.health();
    const result = peer.result();
    totals.energy += health.energy;
    totals.lowerBound += health.lowerBound;
    totals.optimal &&= result?.optimal ?? false;
    totals.rounds = Math.max(totals.rounds, health.rounds);
    totals.messages += health.messagesSent;
    totals.bytes += health.bytesSent;
    if (result) traces.push(result.trace);
  }
  // Rounding can leave a tight bound a last digit above the energy.
  totals.lowerBound = Math.min(totals.lowerBound, totals.energy);
  const length = traces.reduce((most, trace) => Math.max(most, trace.length), 0);
  totals.trace = Array.from({ length }, () => ({ energy: 0, lowerBound: 0 }));
  for (const trace of traces) {
    for (const [round, sum] of totals.trace.entries()) {
      // A part of the network that stopped early keeps its last figures.
      const { energy, lowerBound } = trace[Math.min(round, trace.length - 1)];
      sum.energy += energy;
      sum.lowerBound += lowerBound;
    }
  }
  return totals;
}

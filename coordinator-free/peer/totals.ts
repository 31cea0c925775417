import { sumOf } from '../../math/collections.js';
import type { GroupingResult } from './grouping/grouping.js';
import type { Peer } from './peer.js';
import type { BatchResult, Certificate } from '../solver/certificate.js';

export interface Totals extends Certificate {
  optimal: boolean;
  rounds: number;
  messages: number;
  bytes: number;
  /** In batch mode, the whole network's energy and bound after each round. */
  trace: Certificate[];
  /** The stage that comes first where views overlap. */
  grouping: GroupingResult;
}

/** For whoever watches a whole network. No peer ever sees these sums. */
export function totalsOf(peers: Iterable<Peer>): Totals {
  const totals: Omit<Totals, 'grouping'> = {
    energy: 0,
    lowerBound: 0,
    optimal: true,
    rounds: 0,
    messages: 0,
    bytes: 0,
    trace: [],
  };
  const results: BatchResult[] = [];
  const groupings: GroupingResult[] = [];
  for (const peer of peers) {
    const health = peer.health();
    const result = peer.result();
    totals.energy += health.energy;
    totals.lowerBound += health.lowerBound;
    totals.optimal &&= result?.optimal ?? false;
    totals.rounds = Math.max(totals.rounds, health.rounds);
    totals.messages += health.messagesSent;
    totals.bytes += health.bytesSent;
    groupings.push(peer.groupingResult());
    if (result) results.push(result);
  }
  // Rounding can leave a tight bound a last digit above the energy.
  totals.lowerBound = Math.min(totals.lowerBound, totals.energy);
  const length = results.length > 0 ? totals.rounds : 0;
  totals.trace = Array.from({ length }, () => ({ energy: 0, lowerBound: 0 }));
  for (const result of results) {
    for (const [round, sum] of totals.trace.entries()) {
      // A part of the network that has stopped counts with its final energy and bound.
      const { energy, lowerBound } = result.trace[round] ?? result;
      sum.energy += energy;
      sum.lowerBound += lowerBound;
    }
  }
  return { ...totals, grouping: sumGroupings(groupings) };
}

export function sumGroupings(parts: readonly GroupingResult[]): GroupingResult {
  const energy = sumOf(parts, (part) => part.energy);
  return {
    energy,
    lowerBound: sumOf(parts, (part) => part.lowerBound),
    maps: parts.flatMap(({ maps }) => maps),
    unmapped: parts.flatMap(({ unmapped }) => unmapped),
  };
}

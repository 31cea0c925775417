// Where other views show that a track jumped to another person.
//
// If two cameras' tracks are together for a while and apart afterwards, one of them jumped. Each other view that goes
// on through that moment is a witness, for or against. With a single witness, the less sure track is the one to be cut.
import type { TrackPair } from './comparison.js';
import { CUTS } from './tuning.js';

export interface Witness extends TrackPair {
  /** The cost of cutting the other camera's track before this tick of ours. */
  otherCutCost(tick: number): number;
}

/** For each tick boundary, what the ticks on one side of it say, up to the cost of a jump further off. */
function accumulate(evidence: Float32Array, from: number, until: number, backward: boolean): Float32Array {
  const sums = new Float32Array(until - from + 1);
  for (let n = 0; n < until - from; n++) {
    const k = backward ? until - from - 1 - n : n;
    const sum = sums[backward ? k + 1 : k] + evidence[from + k];
    sums[backward ? k : k + 1] = Math.max(-CUTS.mostEvidence, Math.min(CUTS.mostEvidence, sum));
  }
  return sums;
}

/** Adds one witness's vote for a cut before each tick from `firstTick` on. */
function addVotes(pair: Witness, firstTick: number, against: Float32Array, support: Float32Array): void {
  const from = Math.max(0, firstTick - pair.firstTick);
  const until = Math.min(pair.evidence.length, firstTick + against.length - pair.firstTick);
  if (until - from < 2) return;
  const [before, after] = [false, true].map((backward) => accumulate(pair.evidence, from, until, backward));
  // What is gained by letting the two be one person on one side only.
  const gains = before.map(
    (sum, k) => Math.max(sum, 0) + Math.max(after[k], 0) - Math.max(sum + after[k], 0),
  );
  const tick0 = pair.firstTick + from;
  const otherGains = gains.map((gain, k) =>
    gain > CUTS.leastGain ? gain - pair.otherCutCost(tick0 + k) : 0,
  );
  for (let k = 1; k < until - from; k++) {
    const at = tick0 + k - firstTick;
    support[at] = Math.max(support[at], Math.min(before[k], after[k]));
    if (gains[k] <= 0) continue;
    let otherGain = 0;
    for (
      let near = Math.max(0, k - CUTS.reachTicks);
      near <= Math.min(gains.length - 1, k + CUTS.reachTicks);
      near++
    )
      otherGain = Math.max(otherGain, otherGains[near]);
    against[at] = Math.max(against[at], gains[k] - otherGain);
  }
}

/** The ticks before which a track is cut, in order, among those from `firstTick` up to `endTick`. */
export function findCuts(
  witnesses: readonly Witness[],
  cutCost: (tick: number) => number,
  firstTick: number,
  endTick: number,
): number[] {
  if (endTick - firstTick < 2) return [];
  const votes = new Float32Array(endTick - firstTick);
  for (const camera of new Set(witnesses.map((witness) => witness.other.camera))) {
    const [against, support] = [new Float32Array(votes.length), new Float32Array(votes.length)];
    for (const witness of witnesses)
      if (witness.other.camera === camera) addVotes(witness, firstTick, against, support);
    for (let k = 0; k < votes.length; k++) votes[k] += against[k] - CUTS.supportShare * support[k];
  }
  let [best, most] = [0, 0];
  for (let k = 1; k < votes.length; k++) {
    if (votes[k] <= most) continue;
    const gain = votes[k] - cutCost(firstTick + k);
    if (gain > most) [best, most] = [firstTick + k, gain];
  }
  if (most === 0) return [];
  return [
    ...findCuts(witnesses, cutCost, firstTick, best),
    best,
    ...findCuts(witnesses, cutCost, best, endTick),
  ];
}

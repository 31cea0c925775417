// Two cameras' tracks side by side: for each two that were ever close, the evidence at each tick that they are one
// person. A rival who fits as well takes evidence away.
import { evidenceAt } from './evidence.js';
import { FOOTPRINT_LENGTH, type Footprints, footprintsOf, indexAt } from './footprints.js';
import { type Period, type Track, tracksIn, widened } from './track.js';
import { EVIDENCE, TICK_SECONDS } from './tuning.js';
import type { Views } from './views.js';

export interface TrackPair {
  own: Track;
  other: Track;
  /** On this camera's clock. */
  firstTick: number;
  /** For each tick, already weighted so that the ticks can be added. */
  evidence: Float32Array;
}

interface Placed {
  track: Track;
  footprints: Footprints;
  /** For each tick, the sum of its rivals' messages. */
  totals: Float32Array;
}

interface Close {
  own: Placed;
  other: Placed;
  pair: TrackPair;
  /** Belief propagation's messages, for each tick: the odds of this match as each of its two ends sees them. */
  toOwn: Float32Array;
  toOther: Float32Array;
}

const TICK_WEIGHT = EVIDENCE.momentsPerSecond * TICK_SECONDS;

function evidenceBetween(
  own: Placed,
  other: Placed,
  noise: number,
  scratch: Float32Array,
): TrackPair | undefined {
  const [a, b] = [own.footprints, other.footprints];
  const firstTick = Math.max(a.firstTick, b.firstTick);
  const count = Math.min(a.endTick, b.endTick) - firstTick;
  let isClose = false;
  let [i, j] = [indexAt(a, firstTick), indexAt(b, firstTick)];
  for (let k = 0; k < count; k++, i += FOOTPRINT_LENGTH, j += FOOTPRINT_LENGTH) {
    scratch[k] = evidenceAt(a.values, i, b.values, j, noise);
    isClose ||= scratch[k] > 0;
  }
  return isClose
    ? { own: own.track, other: other.track, firstTick, evidence: scratch.slice(0, count) }
    : undefined;
}

/** Adds each pair's messages to its end's totals, then gives each pair's other end the odds that remain. */
function passMessages(pairs: readonly Close[], from: 'own' | 'other'): void {
  for (const close of pairs) close[from].totals.fill(0);
  for (const close of pairs) {
    const { totals, footprints } = close[from];
    const incoming = from === 'own' ? close.toOwn : close.toOther;
    const start = close.pair.firstTick - footprints.firstTick;
    for (let k = 0; k < incoming.length; k++) totals[start + k] += incoming[k];
  }
  for (const close of pairs) {
    const { totals, footprints } = close[from];
    const [incoming, outgoing] = from === 'own' ? [close.toOwn, close.toOther] : [close.toOther, close.toOwn];
    const { evidence, firstTick } = close.pair;
    const start = firstTick - footprints.firstTick;
    for (let k = 0; k < evidence.length; k++) {
      if (evidence[k] !== 0 && evidence[k] > EVIDENCE.least)
        outgoing[k] = Math.exp(evidence[k]) / (1 + Math.max(0, totals[start + k] - incoming[k]));
    }
  }
}

/** Matching two views at one moment is an assignment. Belief propagation gives each match's odds in it. */
function weighRivals(pairs: readonly Close[]): void {
  for (let sweep = 0; sweep < EVIDENCE.rivalSweeps; sweep++) {
    passMessages(pairs, 'other');
    passMessages(pairs, 'own');
  }
  for (const { pair, toOwn, toOther } of pairs) {
    const { evidence } = pair;
    for (let k = 0; k < evidence.length; k++) {
      if (toOwn[k] > 0) evidence[k] = Math.log(toOwn[k] * toOther[k]) - evidence[k];
      evidence[k] = TICK_WEIGHT * Math.max(EVIDENCE.least, Math.min(EVIDENCE.most, evidence[k]));
    }
  }
}

export function compareTracks(
  ownTracks: Iterable<Track>,
  otherTracks: Iterable<Track>,
  views: Views,
  period: Period,
): TrackPair[] {
  const place = (track: Track, footprints: Footprints): Placed => {
    return { track, footprints, totals: new Float32Array(footprints.endTick - footprints.firstTick) };
  };
  const byFirstTick = (a: Placed, b: Placed): number => a.footprints.firstTick - b.footprints.firstTick;
  const own = tracksIn(ownTracks, period).map((track) =>
    place(track, footprintsOf(track, views.own, period)),
  );
  const others = tracksIn(otherTracks, widened(period, Math.abs(views.aheadSeconds)))
    .map((track) => place(track, footprintsOf(track, views.other, period, views.aheadSeconds)))
    .sort(byFirstTick);
  const scratch = new Float32Array(own.reduce((most, { totals }) => Math.max(most, totals.length), 0));
  const pairs: Close[] = [];
  // Both lists are walked in order of entry, so that the work grows with the length and not with its square.
  let inView: Placed[] = [];
  let next = 0;
  for (const mine of own.sort(byFirstTick)) {
    const { firstTick, endTick } = mine.footprints;
    while (next < others.length && others[next].footprints.firstTick <= firstTick)
      inView.push(others[next++]);
    inView = inView.filter(({ footprints }) => footprints.endTick > firstTick);
    let end = next;
    while (end < others.length && others[end].footprints.firstTick < endTick) end++;
    for (const other of [...inView, ...others.slice(next, end)]) {
      const pair = evidenceBetween(mine, other, views.noise, scratch);
      const ticks = pair?.evidence.length ?? 0;
      if (pair)
        pairs.push({
          own: mine,
          other,
          pair,
          toOwn: new Float32Array(ticks),
          toOther: new Float32Array(ticks),
        });
    }
  }
  weighRivals(pairs);
  return pairs.map(({ pair }) => pair);
}

import type { Verdict } from '../../protocol/peer-message.js';
import type { MethodName } from '../../protocol/site/linking-settings.js';
import { POLISH_CYCLE_ROUNDS } from './polish.js';

/** An answer is proven when its gap is within this share of its energy. */
export const GAP_TOLERANCE = 1e-6;
/** For an energy near zero: a share of the first round's gap. */
const FIRST_GAP_TOLERANCE = 1e-9;
/** The bound is flat when it has kept within a tenth of the tolerance for this many rounds. */
const FLAT_ROUNDS = 10;
/** The solver is stuck when this many rounds close under a hundredth of the gap. */
const PATIENCE_ROUNDS = 250;
const MOST_LAST_CYCLES = 4;

export const SHAKE_ROUNDS = 50;
/** Between the shakes of a series, which does not wait for the bound to recover. */
const REST_ROUNDS = 20;
/** How hard each shake in turn is. The gentle ones break ties, and the rough ones look past a true gap. */
export const SHAKE_SHARES = [0.002, 0.01, 0.01, 0.02, 0.04, 0.08];

/** Unless told otherwise, every camera turns to local moves after this round, to finish within the limit. */
export function lastSolvingRound(maxRounds: number): number {
  const cycles = Math.floor((maxRounds + 4) / (2 * POLISH_CYCLE_ROUNDS));
  return maxRounds - POLISH_CYCLE_ROUNDS * Math.min(MOST_LAST_CYCLES, cycles);
}

/** Reads the network's sums, at whichever camera became the root, and says when to stop. */
export class Referee {
  private roundsSeen = 0;
  private bestEnergy = Infinity;
  private bestRound = 0;
  private bestBound = -Infinity;
  private boundRound = 0;
  private firstGap = 0;
  private markedGap = Infinity;
  private markedRound = 0;
  private flatBound = NaN;
  private flatRound = 0;
  private shakes = 0;
  private calmRound = 0;
  private polishAfter: number | undefined;

  constructor(
    private readonly maxRounds: number,
    private readonly method: MethodName,
    private readonly mayHaveGap: boolean,
  ) {}

  private get tolerance(): number {
    return Math.max(GAP_TOLERANCE * Math.abs(this.bestEnergy), FIRST_GAP_TOLERANCE * this.firstGap);
  }

  see(energy: number, bound: number): void {
    const round = ++this.roundsSeen;
    if (round === 1) this.firstGap = energy - bound;
    if (energy < this.bestEnergy) [this.bestEnergy, this.bestRound] = [energy, round];
    if (bound > this.bestBound) [this.bestBound, this.boundRound] = [bound, round];
    const gap = this.bestEnergy - this.bestBound;
    if (gap < 0.99 * this.markedGap) [this.markedGap, this.markedRound] = [gap, round];
    if (!(Math.abs(bound - this.flatBound) <= this.tolerance / 10))
      [this.flatBound, this.flatRound] = [bound, round];
  }

  /** After `round`, in a tree where a verdict takes `height` rounds to reach everyone. */
  judge(round: number, height: number): Verdict | null {
    const heardBy = round + height;
    const order = this.roundsSeen > 0 && heardBy <= this.maxRounds ? this.order(heardBy) : undefined;
    if (order === 'polish') this.polishAfter = heardBy;
    if (order === 'shake') {
      this.shakes++;
      this.calmRound = heardBy + SHAKE_ROUNDS;
    }
    return order ? [order, heardBy, this.bestRound, this.boundRound, this.roundsSeen] : null;
  }

  private order(heardBy: number): Verdict[0] | undefined {
    const { roundsSeen, polishAfter } = this;
    const lastRound = lastSolvingRound(this.maxRounds);
    const hasPassed = (rounds: number, ...since: number[]): boolean =>
      roundsSeen >= Math.max(...since) + rounds;
    if (this.bestEnergy - this.bestBound <= this.tolerance) return 'proven';
    if (polishAfter !== undefined) {
      return hasPassed(2 * POLISH_CYCLE_ROUNDS, polishAfter, this.bestRound) ? 'unproven' : undefined;
    }
    if (heardBy >= lastRound) return heardBy === lastRound ? 'polish' : undefined;
    if (this.method !== 'admm') return undefined;
    const inSeries = this.mayHaveGap && this.shakes > 1 && this.shakes < SHAKE_SHARES.length;
    if (inSeries) return heardBy >= this.calmRound + REST_ROUNDS ? 'shake' : undefined;
    const flat = hasPassed(FLAT_ROUNDS, this.flatRound, this.calmRound);
    if (!flat && !hasPassed(PATIENCE_ROUNDS, this.markedRound, this.calmRound)) return undefined;
    return this.mayHaveGap && this.shakes >= SHAKE_SHARES.length ? 'polish' : 'shake';
  }
}

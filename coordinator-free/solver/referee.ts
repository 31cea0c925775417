import type { Verdict } from '../../protocol/peer-message.js';
import { POLISH_CYCLE_ROUNDS } from './polish.js';

/** An answer is proven when its gap is within this share of its energy. */
export const GAP_TOLERANCE = 1e-6;
/** For an energy near zero: a share of the first round's gap. */
const FIRST_GAP_TOLERANCE = 1e-9;
/** A quadratic relaxation is taken to have a true gap when this many rounds close under a hundredth of it. */
const PATIENCE_ROUNDS = 250;
const MOST_LAST_CYCLES = 4;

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
  private polishAfter: number | undefined;

  /** `mayHaveGap`: waiting longer might never bring a proof. */
  constructor(
    private readonly maxRounds: number,
    private readonly mayHaveGap: boolean,
  ) {}

  see(energy: number, bound: number): void {
    const round = ++this.roundsSeen;
    if (round === 1) this.firstGap = energy - bound;
    if (energy < this.bestEnergy) [this.bestEnergy, this.bestRound] = [energy, round];
    if (bound > this.bestBound) [this.bestBound, this.boundRound] = [bound, round];
    const gap = this.bestEnergy - this.bestBound;
    if (gap < 0.99 * this.markedGap) [this.markedGap, this.markedRound] = [gap, round];
  }

  /** After `round`, in a tree where a verdict takes `height` rounds to reach everyone. */
  judge(round: number, height: number): Verdict | null {
    const { bestEnergy, bestRound, boundRound, polishAfter, roundsSeen } = this;
    const heardBy = round + height;
    if (roundsSeen === 0 || heardBy > this.maxRounds) return null;
    const tolerance = Math.max(GAP_TOLERANCE * Math.abs(bestEnergy), FIRST_GAP_TOLERANCE * this.firstGap);
    if (bestEnergy - this.bestBound <= tolerance) return ['proven', heardBy, bestRound, boundRound];
    if (polishAfter !== undefined) {
      const idle = roundsSeen >= Math.max(polishAfter, bestRound) + 2 * POLISH_CYCLE_ROUNDS;
      return idle ? ['unproven', heardBy, bestRound, boundRound] : null;
    }
    const stuck = this.mayHaveGap && roundsSeen - this.markedRound >= PATIENCE_ROUNDS;
    const lastRound = lastSolvingRound(this.maxRounds);
    if (heardBy > lastRound || (heardBy < lastRound && !stuck)) return null;
    this.polishAfter = heardBy;
    return ['polish', heardBy, bestRound, boundRound];
  }
}

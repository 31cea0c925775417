import type { Decision } from '../../protocol/peer-message.js';
import type { MethodName } from '../../protocol/site/linking-settings.js';
import { LOCAL_SEARCH_CYCLE_ROUNDS } from './local-search.js';

/** A solution is proven optimal when the gap to the lower bound is within this share of its energy. */
export const GAP_TOLERANCE = 1e-6;
/** That fails for an energy near zero, so a gap within this share of the first round's gap is a proof too. */
const FIRST_GAP_TOLERANCE = 1e-9;
/** The bound is flat when it has kept within a tenth of the tolerance for this many rounds. */
const FLAT_ROUNDS = 10;
/** The solver is stuck when this many rounds close less than a hundredth of the gap. */
const STUCK_ROUNDS = 250;
/** At the round limit, the most cycles that are kept for the local search. */
const MOST_FINAL_CYCLES = 4;

/** How long a perturbation of the costs lasts. */
export const PERTURBATION_ROUNDS = 50;
/** The pause between the later perturbations, which do not wait for the bound to recover. */
const PAUSE_ROUNDS = 20;
/** The size of each perturbation in turn. Small ones break ties, and large ones search past a duality gap. */
export const PERTURBATION_SHARES = [0.002, 0.01, 0.01, 0.02, 0.04, 0.08];

/**
 * Unless told otherwise, every camera starts the local search after this round, to finish within the limit. The
 * search gets whole cycles, in about half of the rounds at most.
 */
export function lastSolvingRound(maxRounds: number): number {
  const cycles = Math.floor((maxRounds + 4) / (2 * LOCAL_SEARCH_CYCLE_ROUNDS));
  return maxRounds - LOCAL_SEARCH_CYCLE_ROUNDS * Math.min(MOST_FINAL_CYCLES, cycles);
}

/**
 * "Until convergence", statement 6 of both algorithms. The paper does not say how cameras find that out. Here the
 * root of the sum tree sees each round's total energy and bound, and stops everyone when the best of each meet.
 * If they do not, it has the costs perturbed, and at last starts a local search.
 */
export class StoppingRule {
  private roundsSeen = 0;
  private bestEnergy = Infinity;
  private bestEnergyRound = 0;
  private bestBound = -Infinity;
  private bestBoundRound = 0;
  private firstGap = 0;
  /** The gap when it last fell by a hundredth, and the round of that. */
  private progressGap = Infinity;
  private progressRound = 0;
  /** The bound when it last moved, and the round of that. */
  private flatBound = NaN;
  private flatSinceRound = 0;
  private perturbations = 0;
  private perturbedUntilRound = 0;
  private localSearchAfterRound: number | undefined;

  /** `mayHaveGap`: Q-DD's bound can stay below the optimum. L-DD's cannot (lemma 1). */
  constructor(
    private readonly maxRounds: number,
    private readonly method: MethodName,
    private readonly mayHaveGap: boolean,
  ) {}

  private get tolerance(): number {
    return Math.max(GAP_TOLERANCE * Math.abs(this.bestEnergy), FIRST_GAP_TOLERANCE * this.firstGap);
  }

  /** Takes the network's totals for the next round. */
  see(energy: number, bound: number): void {
    const round = ++this.roundsSeen;
    if (round === 1) this.firstGap = energy - bound;
    if (energy < this.bestEnergy) [this.bestEnergy, this.bestEnergyRound] = [energy, round];
    if (bound > this.bestBound) [this.bestBound, this.bestBoundRound] = [bound, round];
    const gap = this.bestEnergy - this.bestBound;
    if (gap < 0.99 * this.progressGap) [this.progressGap, this.progressRound] = [gap, round];
    if (!(Math.abs(bound - this.flatBound) <= this.tolerance / 10))
      [this.flatBound, this.flatSinceRound] = [bound, round];
  }

  /** After `round`, in a tree where a decision takes `height` rounds to reach everyone. */
  decide(round: number, height: number): Decision | undefined {
    const heardByRound = round + height;
    const action = this.roundsSeen > 0 && heardByRound <= this.maxRounds && this.chooseAction(heardByRound);
    if (!action) return undefined;
    if (action === 'localSearch') this.localSearchAfterRound = heardByRound;
    if (action === 'perturb') {
      this.perturbations++;
      this.perturbedUntilRound = heardByRound + PERTURBATION_ROUNDS;
    }
    const { bestEnergyRound, bestBoundRound, roundsSeen } = this;
    return { action, heardByRound, bestEnergyRound, bestBoundRound, lastSummedRound: roundsSeen };
  }

  private chooseAction(heardByRound: number): Decision['action'] | undefined {
    const { roundsSeen, localSearchAfterRound, perturbedUntilRound, perturbations, mayHaveGap } = this;
    const lastRound = lastSolvingRound(this.maxRounds);
    const hasPassed = (rounds: number, ...since: number[]): boolean =>
      roundsSeen >= Math.max(...since) + rounds;
    if (this.bestEnergy - this.bestBound <= this.tolerance) return 'proven';
    if (localSearchAfterRound !== undefined) {
      const fruitless = hasPassed(2 * LOCAL_SEARCH_CYCLE_ROUNDS, localSearchAfterRound, this.bestEnergyRound);
      return fruitless ? 'unproven' : undefined;
    }
    if (heardByRound >= lastRound) return heardByRound === lastRound ? 'localSearch' : undefined;
    if (this.method !== 'admm') return undefined;
    const inSeries = mayHaveGap && perturbations > 1 && perturbations < PERTURBATION_SHARES.length;
    if (inSeries) return heardByRound >= perturbedUntilRound + PAUSE_ROUNDS ? 'perturb' : undefined;
    const flat = hasPassed(FLAT_ROUNDS, this.flatSinceRound, perturbedUntilRound);
    if (!flat && !hasPassed(STUCK_ROUNDS, this.progressRound, perturbedUntilRound)) return undefined;
    return mayHaveGap && perturbations >= PERTURBATION_SHARES.length ? 'localSearch' : 'perturb';
  }
}

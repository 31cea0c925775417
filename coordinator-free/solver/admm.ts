import type { Random } from '../../math/random.js';
import { DirectSearch } from './direct-search.js';
import type { LinkGraph } from './link-graph.js';
import type { Method } from './method.js';
import { adaptPenalty } from './penalty.js';
import { SideProblem, solveWithPairs } from './proximal.js';
import { IN, OUT } from './sides.js';
import type { Subproblem } from './subproblem.js';
import { JOINT_UPDATE, type LinkTuning } from './tuning.js';

const LEAST_SCALE = 1e-30;

export interface AdmmOptions {
  /** In units of the link's cost scale. */
  firstPenalty: number;
  /** A link that is still fractional after this many updates is undecided, and may be perturbed. */
  undecidedAge: number;
  /** A primal variable that changes by less is not sent. */
  tolerance: number;
  /** A link's multiplier is frozen after this many updates, until its observation's links change. */
  maxUpdates: number;
  /** For breaking ties. */
  random: Random;
}

const sides = [new SideProblem(), new SideProblem()];

/** One ADMM update of a link, from its two primal variables. Says whether the link is still fractional. */
export function stepLink(
  columns: LinkGraph['columns'],
  copy: number,
  own: number,
  other: number,
  tuning: LinkTuning,
): boolean {
  const { sentScale, receivedScale, consensus, multiplier, penalty } = columns;
  const mean = (own + other) / 2;
  if (mean === 0 || mean === 1) {
    consensus[copy] = mean;
    return false;
  }
  // This is own - mean, written so that the two cameras get exactly opposite values.
  const disagreement = (own - other) / 2;
  const drift = mean - consensus[copy];
  consensus[copy] += tuning.overRelaxation * drift;
  // Equation 20, with the link's own penalty for the step.
  multiplier[copy] += tuning.overRelaxation * penalty[copy] * disagreement;
  adaptPenalty(columns, copy, disagreement, drift, Math.max(sentScale[copy], receivedScale[copy]), tuning);
  return true;
}

/**
 * The default method, and a departure from the paper: ADMM (as in AD3) on Q-DD's decomposition, for both energies.
 * Each subproblem of equation 29 is relaxed, and gains a quadratic penalty that draws its primal variables towards
 * their consensus. It reaches the same bound in tens of rounds, where subgradient steps take thousands.
 */
export class Admm implements Method {
  private readonly search: DirectSearch;
  private perturbationShare = 0;

  constructor(
    private readonly graph: LinkGraph,
    private readonly options: AdmmOptions,
  ) {
    this.search = new DirectSearch(graph);
  }

  solve(): void {
    const { graph } = this;
    for (const subproblem of graph.unsolved) {
      if (subproblem.linksChanged) this.rescale(subproblem);
      this.setUpSide(subproblem.copies[IN], sides[IN]);
      this.setUpSide(subproblem.copies[OUT], sides[OUT]);
      if (subproblem.pairs) solveWithPairs(subproblem.pairs, sides[IN], sides[OUT]);
      else for (const side of sides) side.project();
      this.setPrimal(subproblem.copies[IN], sides[IN].primal);
      this.setPrimal(subproblem.copies[OUT], sides[OUT].primal);
      subproblem.unsolved = false;
    }
    graph.unsolved.length = 0;
  }

  scaleOf(copy: number): number {
    return this.graph.subproblemOf[copy].scale[this.graph.sideOf(copy)];
  }

  updateMultiplier(copy: number, restarted: boolean): boolean {
    const { graph } = this;
    const { sent, received, sentScale, receivedScale, consensus, penalty, age, perturbation } = graph.columns;
    const scale = Math.max(sentScale[copy], receivedScale[copy]);
    if (restarted) {
      penalty[copy] = this.options.firstPenalty * scale;
      age[copy] = perturbation[copy] = 0;
    }
    if (++age[copy] > this.options.maxUpdates) return false;
    const mean = (sent[copy] + received[copy]) / 2;
    if (mean !== consensus[copy] || sent[copy] !== received[copy])
      graph.markUnsolved(graph.subproblemOf[copy]);
    if (!stepLink(graph.columns, copy, sent[copy], received[copy], JOINT_UPDATE)) return false;
    if (this.perturbationShare > 0 && age[copy] > this.options.undecidedAge) {
      const size = this.perturbationShare * scale;
      if (perturbation[copy] === 0) perturbation[copy] = size * this.options.random.between(-1, 1);
      // The more of a link is taken, the cheaper it gets, until one of the tied links is taken whole.
      perturbation[copy] -= size * mean;
      graph.markUnsolved(graph.subproblemOf[copy]);
    }
    return true;
  }

  perturb(share: number): void {
    const { graph } = this;
    this.perturbationShare = share;
    graph.columns.perturbation.fill(0);
    for (const subproblem of graph.subproblems) graph.markUnsolved(subproblem);
  }

  /** Equation 17 holds for any multipliers that cancel, so this leaves out the penalties and perturbations. */
  bound(): number {
    let total = 0;
    for (const subproblem of this.graph.subproblems) {
      if (subproblem.unsolved || Number.isNaN(subproblem.minimum))
        subproblem.minimum = this.search.solve(subproblem);
      total += subproblem.minimum;
    }
    return total;
  }

  /** After a subproblem's links have changed: measures again the size of the costs at stake on each side. */
  private rescale(subproblem: Subproblem): void {
    const { graph } = this;
    const { cost, penalty, age, perturbation } = graph.columns;
    graph.updatePairTable(subproblem);
    const pairGain = subproblem.pairs ? -subproblem.pairs.rowLeast.reduce((a, b) => Math.min(a, b)) : 0;
    for (const [side, copies] of subproblem.copies.entries()) {
      const cheapest = copies.reduce((least, copy) => Math.min(least, cost[copy]), Infinity);
      const scale = Math.max(2 * Math.abs(cheapest), cheapest < pairGain ? pairGain : 0, LEAST_SCALE);
      subproblem.scale[side] = Math.fround(scale);
      for (const copy of copies) {
        if (age[copy] === 0) penalty[copy] = this.options.firstPenalty * scale;
        // A link that was frozen or perturbed starts again, since its rivals have changed.
        if (age[copy] > this.options.maxUpdates || perturbation[copy] !== 0)
          graph.ownerOf[copy].restart(copy);
      }
    }
  }

  private setUpSide(copies: readonly number[], problem: SideProblem): void {
    const { cost, multiplier, perturbation, penalty, consensus } = this.graph.columns;
    problem.reset(copies.length);
    for (let i = 0; i < copies.length; i++) {
      const copy = copies[i];
      problem.slope[i] = cost[copy] + multiplier[copy] + perturbation[copy] - penalty[copy] * consensus[copy];
      problem.penalty[i] = penalty[copy];
    }
  }

  private setPrimal(copies: readonly number[], values: Float64Array): void {
    const { tolerance, maxUpdates } = this.options;
    const { primal, sent, age } = this.graph.columns;
    for (let i = 0; i < copies.length; i++) {
      const copy = copies[i];
      const value = values[i] < tolerance ? 0 : values[i] > 1 - tolerance ? 1 : values[i];
      primal[copy] = value;
      if (value === sent[copy] || age[copy] > maxUpdates) continue;
      const decisive = value === 0 || value === 1 || value > 0.5 !== sent[copy] > 0.5;
      if (decisive || Math.abs(value - sent[copy]) > tolerance) this.graph.ownerOf[copy].markUnsent(copy);
    }
  }
}

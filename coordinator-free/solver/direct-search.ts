import { grown } from '../../math/grow.js';
import type { LinkGraph } from './link-graph.js';
import { IN, NONE, OUT, type Side } from './sides.js';
import type { Subproblem } from './subproblem.js';

/**
 * The Q-DD subproblem (equation 29), solved by direct search: one observation's cheapest pair of predecessor and
 * successor under the present multipliers. ADMM uses it too, for its lower bound.
 */
export class DirectSearch {
  /** After `solve`: the minimiser's copies, by side. */
  readonly copies: [number, number] = [NONE, NONE];
  private readonly weights = [new Float64Array(16), new Float64Array(16)];

  constructor(private readonly graph: LinkGraph) {}

  /** Returns the minimum (equation 18), less the observation's two virtual costs. */
  solve(subproblem: Subproblem): number {
    const { pairs, copies } = subproblem;
    const withoutPairs = this.searchSide(subproblem, IN) + this.searchSide(subproblem, OUT);
    if (!pairs) return withoutPairs;
    const minimum = pairs.search(this.weights[IN], this.weights[OUT]);
    this.copies[IN] = pairs.bestRow === pairs.rows - 1 ? NONE : copies[IN][pairs.bestRow];
    this.copies[OUT] = pairs.bestColumn === pairs.columns - 1 ? NONE : copies[OUT][pairs.bestColumn];
    return minimum;
  }

  /** Fills in each link's weight θ + λ, then 0 for the virtual link, and returns the least. */
  private searchSide(subproblem: Subproblem, side: Side): number {
    const { cost, multiplier } = this.graph.columns;
    const copies = subproblem.copies[side];
    const weights = (this.weights[side] = grown(this.weights[side], copies.length + 1));
    let least = 0;
    this.copies[side] = NONE;
    for (let i = 0; i < copies.length; i++) {
      weights[i] = cost[copies[i]] + multiplier[copies[i]];
      if (weights[i] >= least) continue;
      least = weights[i];
      this.copies[side] = copies[i];
    }
    weights[copies.length] = 0;
    return least;
  }
}

import type { Random } from '../../math/random.js';
import { BestChoice } from './best-choice.js';
import { type GraphNode, IN, OUT } from './graph-node.js';
import type { LinkGraph } from './link-graph.js';
import type { Method } from './method.js';
import { adaptPenalty } from './penalty.js';
import { mixPairs, SideProblem } from './proximal.js';

const OVER_RELAXATION = 1.7;
const LEAST_SCALE = 1e-30;

export interface AdmmOptions {
  /** In units of the link's cost scale. */
  firstPenalty: number;
  /** A link still split after this many updates is undecided, and a shake moves it. */
  undecidedAge: number;
  /** A wish that changes by less is not sent. */
  tolerance: number;
  /** A link rests after this many updates, until its observation's links change. */
  maxUpdates: number;
  /** For breaking ties. */
  random: Random;
}

const sides = [new SideProblem(), new SideProblem()];

/** AD3: ADMM on the paper's multipliers, with a subproblem for each observation and a penalty for each link. */
export class Admm implements Method {
  private readonly best: BestChoice;
  private shakeShare = 0;

  constructor(
    private readonly graph: LinkGraph,
    private readonly options: AdmmOptions,
  ) {
    this.best = new BestChoice(graph);
  }

  solve(): void {
    const { graph } = this;
    for (const node of graph.unsolved) {
      if (node.reshaped) this.restart(node);
      this.pose(node.ends[IN], sides[IN]);
      this.pose(node.ends[OUT], sides[OUT]);
      if (node.pairs) mixPairs(node.pairs, sides[IN], sides[OUT]);
      else for (const side of sides) side.project();
      this.takeWishes(node.ends[IN], sides[IN].share);
      this.takeWishes(node.ends[OUT], sides[OUT].share);
      node.unsolved = false;
    }
    graph.unsolved.length = 0;
  }

  scaleOf(end: number): number {
    return this.graph.nodeOf[end].scale[this.graph.sideOf(end)];
  }

  update(end: number, introduced: boolean): boolean {
    const { graph } = this;
    const { told, heard, toldScale, heardScale, consensus, multiplier, penalty, age, push } = graph.columns;
    const scale = Math.max(toldScale[end], heardScale[end]);
    if (introduced) {
      penalty[end] = this.options.firstPenalty * scale;
      age[end] = push[end] = 0;
    }
    if (++age[end] > this.options.maxUpdates) return false;
    const mean = (told[end] + heard[end]) / 2;
    const disagreement = (told[end] - heard[end]) / 2;
    const drift = mean - consensus[end];
    if (drift !== 0 || disagreement !== 0) graph.unsettle(graph.nodeOf[end]);
    if (mean === 0 || mean === 1) {
      consensus[end] = mean;
      return false;
    }
    consensus[end] += OVER_RELAXATION * drift;
    multiplier[end] += OVER_RELAXATION * penalty[end] * disagreement;
    adaptPenalty(graph.columns, end, disagreement, drift, scale);
    if (this.shakeShare > 0 && age[end] > this.options.undecidedAge) {
      const size = this.shakeShare * scale;
      if (push[end] === 0) push[end] = size * this.options.random.between(-1, 1);
      // The more of a link is wanted, the cheaper it gets, until one of the rivals has it all.
      push[end] -= size * mean;
      graph.unsettle(graph.nodeOf[end]);
    }
    return true;
  }

  shake(share: number): void {
    const { graph } = this;
    this.shakeShare = share;
    graph.columns.push.fill(0);
    for (const node of graph.nodes) graph.unsettle(node);
  }

  bound(): number {
    let total = 0;
    for (const node of this.graph.nodes) {
      if (node.unsolved || Number.isNaN(node.least)) node.least = this.best.of(node);
      total += node.least;
    }
    return total;
  }

  /** After a node's links have changed. */
  private restart(node: GraphNode): void {
    const { graph } = this;
    const { cost, penalty, age, push } = graph.columns;
    graph.tabulate(node);
    const pairGain = node.pairs ? -node.pairs.rowLeast.reduce((a, b) => Math.min(a, b)) : 0;
    for (const [side, ends] of node.ends.entries()) {
      const cheapest = ends.reduce((least, end) => Math.min(least, cost[end]), Infinity);
      const scale = Math.max(2 * Math.abs(cheapest), cheapest < pairGain ? pairGain : 0, LEAST_SCALE);
      node.scale[side] = Math.fround(scale);
      for (const end of ends) {
        if (age[end] === 0) penalty[end] = this.options.firstPenalty * scale;
        // A link that was rested or pushed gets a fresh hearing.
        if (age[end] > this.options.maxUpdates || push[end] !== 0) graph.laneOf[end].introduce(end);
      }
    }
  }

  private pose(ends: readonly number[], problem: SideProblem): void {
    const { cost, multiplier, push, penalty, consensus } = this.graph.columns;
    problem.reset(ends.length);
    for (let i = 0; i < ends.length; i++) {
      const end = ends[i];
      problem.slope[i] = cost[end] + multiplier[end] + push[end] - penalty[end] * consensus[end];
      problem.penalty[i] = penalty[end];
    }
  }

  private takeWishes(ends: readonly number[], shares: Float64Array): void {
    const { tolerance, maxUpdates } = this.options;
    const { wish, told, age } = this.graph.columns;
    for (let i = 0; i < ends.length; i++) {
      const end = ends[i];
      const share = shares[i] < tolerance ? 0 : shares[i] > 1 - tolerance ? 1 : shares[i];
      wish[end] = share;
      if (share === told[end] || age[end] > maxUpdates) continue;
      const matters = share === 0 || share === 1 || share > 0.5 !== told[end] > 0.5;
      if (matters || Math.abs(share - told[end]) > tolerance) this.graph.laneOf[end].mention(end);
    }
  }
}

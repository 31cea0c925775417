import type { Random } from '../../math/random.js';
import { BestChoice } from './best-choice.js';
import { type GraphNode, IN, OUT } from './graph-node.js';
import type { LinkGraph } from './link-graph.js';
import type { Method } from './method.js';
import { mixPairs, SideProblem } from './proximal.js';

export const T = {
  k: 5.5,
  a: 1.6,
  up: 1.13,
  dn: 1.48,
  m: 7.6,
  m2: 0.61,
  s: 0.89,
  s2: 0.7,
  hi: 74,
  lo: 1000,
  dec: 0.0135,
  t0: 8,
  snap: 0,
  stall: 1e-3,
  stalls: 4,
  push: 0.01,
  cool: 300,
  kq: 5.5,
};
const LEAST_SCALE = 1e-30;

export interface AdmmOptions {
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
    const { told, heard, toldScale, heardScale, consensus, multiplier, penalty, age, push, stalls } =
      graph.columns;
    const scale = Math.max(toldScale[end], heardScale[end]);
    const k = graph.quadratic ? T.kq : T.k;
    if (introduced) {
      penalty[end] = k * scale;
      age[end] = 0;
    }
    if (++age[end] > this.options.maxUpdates) return false;
    const mean = (told[end] + heard[end]) / 2;
    const disagreement = (told[end] - heard[end]) / 2;
    const drift = mean - consensus[end];
    const motion = Math.abs(disagreement) + Math.abs(drift);
    const whole = mean === 0 || mean === 1;
    if (whole && motion === 0 && push[end] === 0) return false;
    graph.unsettle(graph.nodeOf[end]);
    if (whole && motion <= Math.max(T.snap, this.options.tolerance)) {
      consensus[end] = mean;
      push[end] = stalls[end] = 0;
      return false;
    }
    consensus[end] += T.a * drift;
    multiplier[end] += T.a * penalty[end] * disagreement;
    this.adapt(end, disagreement, drift, k * scale);
    const split = mean > 0.02 && mean < 0.98;
    if (!split || motion > T.stall) stalls[end] = 0;
    else if (++stalls[end] >= T.stalls) {
      stalls[end] = 0;
      push[end] = T.push * scale * this.options.random.between(-1, 1);
    }
    return split || motion > this.options.tolerance;
  }

  bound(): number {
    let total = 0;
    for (const node of this.graph.nodes) {
      if (node.unsolved || Number.isNaN(node.least)) node.least = this.best.of(node);
      total += node.least;
    }
    return total;
  }

  private adapt(end: number, disagreement: number, drift: number, firstPenalty: number): void {
    const { penalty, age, lastDisagreement, lastDrift } = this.graph.columns;
    if (age[end] > T.t0) {
      const apart = Math.abs(disagreement);
      const moved = Math.abs(drift);
      let factor = 1 - T.dec;
      if (apart > T.m * moved && disagreement / lastDisagreement[end] > T.s) factor = T.up;
      else if (moved > T.m2 * apart && drift / lastDrift[end] > T.s2) factor = 1 / T.dn;
      const warmth = Math.min(1, T.cool / age[end]);
      factor = 1 + (factor - 1) * warmth * warmth;
      penalty[end] = Math.min(firstPenalty * T.hi, Math.max(firstPenalty / T.lo, penalty[end] * factor));
    }
    lastDisagreement[end] = disagreement || Infinity;
    lastDrift[end] = drift || Infinity;
  }

  /** After a node's links have changed. */
  private restart(node: GraphNode): void {
    const { graph } = this;
    const { cost, penalty, age } = graph.columns;
    graph.tabulate(node);
    const pairGain = node.pairs ? -node.pairs.rowLeast.reduce((a, b) => Math.min(a, b)) : 0;
    for (const [side, ends] of node.ends.entries()) {
      const cheapest = ends.reduce((least, end) => Math.min(least, cost[end]), Infinity);
      const scale = Math.max(2 * Math.abs(cheapest), cheapest < pairGain ? pairGain : 0, LEAST_SCALE);
      node.scale[side] = Math.fround(scale);
      for (const end of ends) {
        if (age[end] === 0) penalty[end] = (graph.quadratic ? T.kq : T.k) * scale;
        if (age[end] > this.options.maxUpdates) graph.laneOf[end].introduce(end);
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

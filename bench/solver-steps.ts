// The paper's method with other steps than the paper's. An onlooker sees every round's sums for nothing, so these
// counts leave out stop detection, and Polyak's step costs no rounds of its own.
import { loadShare, splitProblem } from '../coordinator-free/peer/problem-share.js';
import { CommonLinks } from '../coordinator-free/solver/common-links.js';
import { LinkGraph } from '../coordinator-free/solver/link-graph.js';
import { IN, OUT } from '../coordinator-free/solver/sides.js';
import { GAP_TOLERANCE } from '../coordinator-free/solver/stopping-rule.js';
import { Subgradient } from '../coordinator-free/solver/subgradient.js';
import type { Problem } from '../protocol/problem.js';

/** The step of equation 20. `disputed` counts the links whose copies differ. */
export type StepRule = (round: number, lowerBound: number, disputed: number) => number;

export const overRoot =
  (first: number): StepRule =>
  (round) =>
    first / Math.sqrt(round);

/** It is told the optimum, which no camera knows. Equation 20 moves a multiplier by half the step, hence the 2. */
export const polyak =
  (share: number, optimum: number): StepRule =>
  (_, lowerBound, disputed) =>
    (2 * share * (optimum - lowerBound)) / Math.max(1, disputed);

/** Rounds of L-DD, or with pairs of Q-DD, until the best energy meets the best bound. Infinity beyond `mostRounds`. */
export function subgradientRounds(problem: Problem, rule: StepRule, mostRounds: number): number {
  let step = 0;
  const cameras = new Map(
    [...splitProblem(problem)].map(([name, share]) => {
      const graph = new LinkGraph(problem.virtualCost, problem.pairs.length > 0 ? () => 0 : undefined);
      const common = new Map(share.links.map(({ camera }) => [camera, new CommonLinks(graph)]));
      loadShare(share, graph, (other) => common.get(other)!);
      return [name, { graph, common, method: new Subgradient(graph, () => step) }];
    }),
  );
  const virtualCosts = 2 * problem.virtualCost * problem.cameras.length;
  let [bestEnergy, bestBound] = [Infinity, -Infinity];
  for (let round = 1; round <= mostRounds; round++) {
    for (const [name, { common, method }] of cameras) {
      method.solve();
      for (const [other, links] of common) {
        const far = cameras.get(other)!.common.get(name)!;
        far.read(links.write(method, (part) => far.read(part)));
      }
    }
    let [energy, bound, disputed] = [virtualCosts, virtualCosts, 0];
    for (const { graph, method } of cameras.values()) {
      const { sent, received } = graph.columns;
      bound += method.bound();
      for (const subproblem of graph.subproblems)
        energy += graph.energyOf(subproblem, graph.agreed(subproblem, IN), graph.agreed(subproblem, OUT));
      for (let copy = 0; copy < graph.copyCount; copy++) if (sent[copy] > received[copy]) disputed++;
    }
    [bestEnergy, bestBound] = [Math.min(bestEnergy, energy), Math.max(bestBound, bound)];
    if (bestEnergy - bestBound <= GAP_TOLERANCE * Math.abs(bestEnergy)) return round;
    step = rule(round, bound, disputed);
    for (const { common, method } of cameras.values())
      for (const links of common.values()) links.updateMultipliers(method);
  }
  return Infinity;
}

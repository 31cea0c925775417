// Random problems for the solver, and two independent ways to solve them: brute force and HiGHS.
import loadHighs from 'highs';
import { Random } from '../../math/random.js';
import type { Problem } from '../../protocol/problem.js';

export interface ProblemShape {
  observations: number;
  cameras: number;
  /** The share of possible links that exist, among observations at most `reach` apart. */
  density?: number;
  reach?: number;
  virtualCost?: number;
  linkCost?: (random: Random) => number;
  pairCost?: (random: Random) => number;
}

export function randomProblem(seed: number, shape: ProblemShape) {
  const { observations, density = 0.5, reach = 8, virtualCost = 2 } = shape;
  const { linkCost = (random: Random) => random.between(0, 5), pairCost } = shape;
  const random = new Random(seed);
  const cameras = Array.from({ length: observations }, () => `c${random.below(shape.cameras)}`);
  const problem: Problem = { virtualCost, cameras, links: [], pairs: [] };
  for (let to = 0; to < observations; to++) {
    for (let from = Math.max(0, to - reach); from < to; from++) {
      if (random.chance(density)) problem.links.push([from, to, linkCost(random)]);
    }
  }
  for (const [first, [, middle]] of problem.links.entries()) {
    for (const [second, [from]] of problem.links.entries()) {
      if (pairCost && from === middle) problem.pairs.push([first, second, pairCost(random)]);
    }
  }
  return problem;
}

/** From the definition alone. Throws if an observation has two predecessors or two successors. */
export function energyOf({ virtualCost, cameras, links, pairs }: Problem, chosen: readonly number[]) {
  for (const end of [0, 1]) {
    if (new Set(chosen.map((index) => links[index][end])).size < chosen.length) throw new Error('Infeasible');
  }
  const taken = new Set(chosen);
  let energy = 2 * virtualCost * (cameras.length - chosen.length);
  for (const index of chosen) energy += links[index][2];
  for (const [first, second, cost] of pairs) if (taken.has(first) && taken.has(second)) energy += cost;
  return energy;
}

export function bruteForce(problem: Problem) {
  const search = (to: number, chosen: number[]): number => {
    if (to === problem.cameras.length) return energyOf(problem, chosen);
    let least = search(to + 1, chosen);
    for (const [index, [from, end]] of problem.links.entries()) {
      if (end !== to || chosen.some((other) => problem.links[other][0] === from)) continue;
      least = Math.min(least, search(to + 1, [...chosen, index]));
    }
    return least;
  };
  return search(0, []);
}

let highs: ReturnType<typeof loadHighs> | undefined;

/** The exact minimum, or with `relaxed` that of the linear programme that Q-DD's bound rises to. */
export async function solveByHighs({ virtualCost, cameras, links, pairs }: Problem, relaxed = false) {
  const pairCosts = new Map(pairs.map(([first, second, cost]) => [`${first}_${second}`, cost]));
  const terms = links.map(([, , cost], index) => [cost - 2 * virtualCost, `x${index}`] as const);
  const rows: string[] = [];
  for (const observation of cameras.keys()) {
    const [outs, ins] = [0, 1].map((end) => [...links.keys()].filter((i) => links[i][end] === observation));
    const cells = ins.flatMap((first) => outs.map((second) => `${first}_${second}`));
    for (const cell of cells) terms.push([pairCosts.get(cell) ?? 0, `y${cell}`]);
    const less = (some: string[]) => some.map((cell) => ` - y${cell}`).join('');
    for (const i of ins) rows.push(`x${i}${less(outs.map((other) => `${i}_${other}`))} >= 0`);
    for (const i of outs) rows.push(`x${i}${less(ins.map((other) => `${other}_${i}`))} >= 0`);
    const all = [...ins, ...outs].map((i) => `x${i}`);
    if (all.length > 0) rows.push(`${all.join(' + ')}${less(cells)} <= 1`);
  }
  const text = [
    'Minimize',
    terms.map(([cost, name]) => `${cost < 0 ? '-' : '+'} ${Math.abs(cost)} ${name}`).join('\n'),
    'Subject To',
    ...rows,
    ...(relaxed ? [] : ['Binary', ...links.map((_, index) => `x${index}`)]),
    'End',
  ].join('\n');
  const solution = (await (highs ??= loadHighs())).solve(text, { mip_rel_gap: 0, mip_abs_gap: 0 });
  if (solution.Status !== 'Optimal') throw new Error(`HiGHS says: ${solution.Status}`);
  return solution.ObjectiveValue + 2 * virtualCost * cameras.length;
}

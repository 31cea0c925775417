// What a user with a coordinator would run: exact solvers that are given the whole problem.
import loadHighs from 'highs';
import { AssignmentSolver } from '../math/assignment.js';
import type { Problem } from '../protocol/problem.js';

const highs = await loadHighs();
const assignment = new AssignmentSolver();

/** The least linear energy. */
export function byHungarian({ virtualCost, cameras, links }: Problem): number {
  const linksOutOf = cameras.map((): Problem['links'] => []);
  for (const link of links) linksOutOf[link[0]].push(link);
  assignment.reset(cameras.length);
  for (const rows of linksOutOf) {
    assignment.addRow(0);
    for (const [, to, cost] of rows) assignment.addEdge(to, cost - 2 * virtualCost);
  }
  return assignment.solve() + 2 * virtualCost * cameras.length;
}

/** One observation's choice of a link in and a link out (equation 28). */
interface Choice {
  observation: number;
  incoming?: number;
  outgoing?: number;
  cost: number;
}

/**
 * The least quadratic energy, and that of the relaxation that Q-DD's bound rises to. No answer within some margin of the
 * relaxation makes a choice whose reduced cost is above that margin, so the integer programme leaves those out.
 */
export function byHighs(problem: Problem): { optimum: number; relaxed: number } {
  const choices = choicesOf(problem);
  const relaxation = solveChoices(problem, choices, false);
  const relaxed = relaxation.energy;
  if (relaxation.isIntegral) return { optimum: relaxed, relaxed };
  for (let margin = 0.25; ; margin *= 2) {
    const kept = choices.filter((_, index) => relaxation.reducedCosts[index] <= margin);
    const { energy } = solveChoices(problem, kept, true);
    if (energy <= relaxed + margin) return { optimum: energy, relaxed };
  }
}

function choicesOf({ virtualCost, links, pairs, cameras }: Problem): Choice[] {
  const pairCosts = new Map(pairs.map(([first, second, cost]) => [first * links.length + second, cost]));
  const half = (link: number): number => links[link][2] / 2 - virtualCost;
  const linksOutOf = cameras.map((): number[] => []);
  for (const [link, [from]] of links.entries()) linksOutOf[from].push(link);
  return links.flatMap(([from, to], link): Choice[] => [
    { observation: from, outgoing: link, cost: half(link) },
    { observation: to, incoming: link, cost: half(link) },
    ...linksOutOf[to].map((outgoing) => ({
      observation: to,
      incoming: link,
      outgoing,
      cost: half(link) + half(outgoing) + (pairCosts.get(link * links.length + outgoing) ?? 0),
    })),
  ]);
}

function solveChoices(
  { virtualCost, cameras, links }: Problem,
  choices: readonly Choice[],
  binary: boolean,
): { energy: number; isIntegral: boolean; reducedCosts: number[] } {
  const atMostOne = cameras.map(() => '');
  const copiesAgree = links.map(() => '');
  for (const [index, { observation, incoming, outgoing }] of choices.entries()) {
    atMostOne[observation] += ` + y${index}`;
    if (incoming !== undefined) copiesAgree[incoming] += ` + y${index}`;
    if (outgoing !== undefined) copiesAgree[outgoing] += ` - y${index}`;
  }
  const text = [
    'Minimize',
    ...choices.map(({ cost }, index) => `${cost < 0 ? '-' : '+'} ${Math.abs(cost)} y${index}`),
    'Subject To',
    ...atMostOne.filter(Boolean).map((row) => `${row} <= 1`),
    ...copiesAgree.filter(Boolean).map((row) => `${row} = 0`),
    ...(binary ? ['Binary', ...choices.map((_, index) => `y${index}`)] : []),
    'End',
  ].join('\n');
  const solution = highs.solve(text, { mip_rel_gap: 0, mip_abs_gap: 0 });
  if (solution.Status !== 'Optimal') throw new Error(`HiGHS says: ${solution.Status}`);
  const columns = choices.map((_, index) => solution.Columns[`y${index}`]);
  return {
    energy: solution.ObjectiveValue + 2 * virtualCost * cameras.length,
    isIntegral: columns.every(({ Primal }) => Math.abs(Primal - Math.round(Primal)) < 1e-7),
    reducedCosts: columns.map((column) => ('Dual' in column ? column.Dual : 0)),
  };
}

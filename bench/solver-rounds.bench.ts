// Rounds to a proof on campus problems that the solver was not tuned on, with 2% of their observations removed. They are
// set against the subgradient method at its best, and against exact solvers that are given the whole problem.
import { existsSync } from 'node:fs';
import { GAP_TOLERANCE } from '../coordinator-free/solver/stopping-rule.js';
import { paperStep } from '../coordinator-free/solver/subgradient.js';
import { readProblem } from '../files/problem.js';
import type { Problem } from '../protocol/problem.js';
import { ENERGY_NAMES, type EnergyName } from '../protocol/site/linking-settings.js';
import { type Solution, solveInMemory } from '../sim/network/solve-in-memory.js';
import { dataPath } from './data.js';
import { byHighs, byHungarian } from './solver-central.js';
import { campusProblem, withoutSome } from './solver-problems.js';
import { overRoot, polyak, type StepRule, subgradientRounds } from './solver-steps.js';
import { printTable } from './table.js';

const MOST_MEDIAN_ROUNDS = 40;
const MOST_ROUNDS_OF_NINE_IN_TEN = 150;
const MISSED_SHARE = 0.02;
/** The solver was tuned on seeds below 200. */
const FRESH_SEEDS = Array.from({ length: 40 }, (_, index) => 1000 + index);
const EVALUATION_SEEDS = FRESH_SEEDS.slice(0, 15);
/** The subgradient method is slow, so it gets only the first few problems that can be proven. */
const BASELINE_PROBLEMS = 3;
const MOST_BASELINE_ROUNDS = 3000;
const FIRST_STEPS = [2, 1, 0.5, 10];
const POLYAK_SHARES = [2, 1.5, 1];

interface Run {
  seed: number;
  problem: Problem;
  solution: Solution;
  optimum: number;
  relaxed: number;
  cpuMs: number;
  centralCpuMs: number;
}

function timed<Result>(work: () => Result): [Result, number] {
  const before = process.cpuUsage();
  const result = work();
  const { user, system } = process.cpuUsage(before);
  return [result, (user + system) / 1000];
}

function run(seed: number, whole: Problem, energy: EnergyName, missedShare = MISSED_SHARE): Run {
  const problem = withoutSome(energy === 'linear' ? { ...whole, pairs: [] } : whole, missedShare, -seed);
  const [solution, cpuMs] = timed(() => solveInMemory(problem, { energy }));
  const [exact, centralCpuMs] = timed(() => (energy === 'linear' ? byHungarian(problem) : byHighs(problem)));
  const { optimum, relaxed } = typeof exact === 'number' ? { optimum: exact, relaxed: exact } : exact;
  const done = { seed, problem, solution, optimum, relaxed, cpuMs, centralCpuMs };
  if (solution.lowerBound > optimum * (1 + 1e-9) || (solution.optimal && !isOptimum(done)))
    throw new Error(`Seed ${seed}, ${energy}: a false bound or proof.`);
  return done;
}

const isOptimum = ({ solution, optimum }: Run): boolean =>
  solution.energy <= optimum * (1 + 2 * GAP_TOLERANCE);
const hasTrueGap = ({ optimum, relaxed }: Run): boolean => optimum - relaxed > GAP_TOLERANCE * optimum;
const roundsToProof = ({ solution }: Run): number => (solution.optimal ? solution.rounds : Infinity);

/** The least value that this share of them is within. */
function within(share: number, values: number[]): number {
  return values.sort((a, b) => a - b)[Math.ceil(share * values.length) - 1];
}

function printRounds(sets: [string, Run[]][]): void {
  const rows = sets.map(([name, runs]) => {
    const provable = runs.filter((each) => !hasTrueGap(each));
    const median = (of: (each: Run) => number): number => within(0.5, runs.map(of));
    return [
      name,
      runs.length,
      runs.length - provable.length,
      runs.filter(({ solution }) => solution.optimal).length,
      runs.filter(isOptimum).length,
      ...[0.5, 0.9].map((share) => within(share, provable.map(roundsToProof))),
      Math.round(
        within(
          0.5,
          provable.map(({ solution }) => solution.bytes / 1000),
        ),
      ),
      Math.round(median(({ cpuMs }) => cpuMs)),
      median(({ centralCpuMs }) => centralCpuMs).toPrecision(3),
    ];
  });
  console.log('Rounds and bytes are over the problems with no true gap. Times are medians over all.\n');
  // prettier-ignore
  printTable(['Problems', 'Count', 'True gaps', 'Proven', 'Optimum found', 'Median rounds', 'Nine in ten', 'Median kB', 'CPU, ms', 'Central CPU, ms'], rows);
}

function printUnproven(sets: [string, Run[]][]): void {
  const rows = sets.flatMap(([name, runs]) =>
    runs
      .filter(({ solution }) => !solution.optimal)
      .map((each) => {
        const { seed, solution, optimum, relaxed } = each;
        const gaps = [optimum - relaxed, relaxed - solution.lowerBound, solution.energy - optimum];
        const shown = gaps.map((gap) => Math.max(0, gap).toFixed(4));
        return [name, seed, hasTrueGap(each) ? 'yes' : 'NO', ...shown, solution.rounds];
      }),
  );
  // prettier-ignore
  printTable(['Unproven', 'Seed', 'True gap', 'Optimum over relaxation', 'Bound under relaxation', 'Answer over optimum', 'Rounds'], rows);
}

/** The best rule is picked for each problem, with hindsight. */
function fewestRounds(problem: Problem, rules: StepRule[], known = Infinity): number {
  const attempt = (fewest: number, rule: StepRule): number =>
    Math.min(fewest, subgradientRounds(problem, rule, Math.min(fewest, MOST_BASELINE_ROUNDS)));
  return rules.reduce(attempt, known);
}

function printBaselines(sets: [string, Run[]][]): void {
  const rows = sets.map(([name, runs]) => {
    const counts = runs
      .filter((each) => !hasTrueGap(each))
      .slice(0, BASELINE_PROBLEMS)
      .map((each) => {
        const { problem, optimum } = each;
        const paper = fewestRounds(problem, [paperStep]);
        const searched = fewestRounds(problem, FIRST_STEPS.map(overRoot), paper);
        const byPolyak = fewestRounds(
          problem,
          POLYAK_SHARES.map((share) => polyak(share, optimum)),
        );
        const ratio = Math.min(searched, byPolyak, MOST_BASELINE_ROUNDS) / roundsToProof(each);
        return [roundsToProof(each), paper, searched, byPolyak, ratio];
      });
    const medians = counts[0].map((_, column) =>
      within(
        0.5,
        counts.map((row) => row[column]),
      ),
    );
    const cells = medians.map((n) => (n < Infinity ? +n.toFixed(1) : `over ${MOST_BASELINE_ROUNDS}`));
    const ratio = cells.pop()!;
    return [name, ...cells, medians.slice(1, -1).every((n) => n === Infinity) ? `over ${ratio}` : ratio];
  });
  printTable(['Median rounds', 'ADMM', '5/√t', 'Best a/√t', 'Best Polyak', 'Best of them over ADMM'], rows);
}

const runAll = (name: string, seeds: number[], make: (seed: number) => Problem): [string, Run[]][] =>
  ENERGY_NAMES.map((energy) => [`${name}, ${energy}`, seeds.map((seed) => run(seed, make(seed), energy))]);

const fresh = runAll('generated', FRESH_SEEDS, campusProblem);
const evaluation = existsSync(dataPath('problems'))
  ? runAll('campus-1 to 3', EVALUATION_SEEDS, (seed) =>
      readProblem(dataPath('problems', `campus-${1 + (seed % 3)}.json`)),
    )
  : [];
printRounds([...fresh, ...evaluation]);
printUnproven([...fresh, ...evaluation]);
// The subgradient method does best on this one, with nothing removed.
const intact = existsSync(dataPath('problems'))
  ? ENERGY_NAMES.map((energy): [string, Run[]] => [
      `campus-2 intact, ${energy}`,
      [run(0, readProblem(dataPath('problems', 'campus-2.json')), energy, 0)],
    ])
  : [];
printBaselines([...fresh, ...intact]);
for (const [name, runs] of fresh) {
  for (const [share, most] of [
    [0.5, MOST_MEDIAN_ROUNDS],
    [0.9, MOST_ROUNDS_OF_NINE_IN_TEN],
  ]) {
    const proven = runs.filter((each) => roundsToProof(each) <= most).length;
    if (proven >= share * runs.length) continue;
    console.log(
      `Missed: ${name}. ${proven} were proven in ${most} rounds, and the target is ${share * runs.length}.`,
    );
    process.exitCode = 1;
  }
}

// Figure 4 of "Joint Probabilistic Data Association Revisited": error and time against m.
import { ClusteredMarginals } from '../agent/trackers/jpda/clusters.js';
import { JpdaFilter } from '../agent/trackers/jpda/filter.js';
import { ChoiceMarginals } from '../math/choice-marginals.js';
import { ChoiceProblem } from '../math/choice-problem.js';
import { Random } from '../math/random.js';
import type { TrackPoint } from '../evaluation/ospa-t.js';
import { crossingError, crossingModel, simulateCrossing, trackCrossing } from './crossing-targets.js';
import { printTable } from './table.js';

const RUNS = 100;
const TIMED_ROUNDS = 4;
const QUEUES = 10;
/** The log likelihood ratio of a measurement that falls on a target's prediction, against a miss. */
const PEAK_LOG_RATIO = 6;
const SOLUTION_COUNTS = [1, 2, 3, 5, 10, 30, 100, Infinity];

const crossings = Array.from({ length: RUNS }, (_, seed) => simulateCrossing(seed));
const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** The least of a few rounds, which leaves out the compiler's warm-up. */
function cpuMicrosecondsOf(work: () => unknown): number {
  const rounds = Array.from({ length: TIMED_ROUNDS }, () => {
    const before = process.cpuUsage();
    work();
    const { user, system } = process.cpuUsage(before);
    return user + system;
  });
  return Math.min(...rounds);
}

function track(m: number, scanCount: number): { errors: number[]; cpuMicroseconds: number } {
  const filter = new JpdaFilter(crossingModel(m));
  const trackAll = (): TrackPoint[][] =>
    crossings.map((crossing) => trackCrossing(crossing, filter, scanCount));
  const errors = trackAll().map((tracks, i) => crossingError(crossings[i], tracks));
  return { errors, cpuMicroseconds: cpuMicrosecondsOf(trackAll) };
}

/** By m: equation 10 as a share of the whole mass, averaged over the frames that the exact filter meets. */
function massLeftOut(scanCount: number): number[] {
  const exact = new JpdaFilter(crossingModel(Infinity));
  const approximations = SOLUTION_COUNTS.map((m) => new ClusteredMarginals(crossingModel(m)));
  const shares = SOLUTION_COUNTS.map((): number[] => []);
  for (const crossing of crossings) {
    trackCrossing(crossing, exact, scanCount, () =>
      approximations.forEach((marginals, i) => {
        marginals.compute(exact.problem);
        shares[i].push(Math.max(0, 1 - Math.exp(marginals.logMass - exact.logMass)));
      }),
    );
  }
  return shares.map(mean);
}

function columns(scanCount: number): string[][] {
  const leftOut = massLeftOut(scanCount);
  const runs = SOLUTION_COUNTS.map((m) => track(m, scanCount));
  return runs.map(({ errors, cpuMicroseconds }, i) => {
    const average = mean(errors);
    const standardError = Math.sqrt(mean(errors.map((error) => (error - average) ** 2)) / (RUNS - 1));
    return [
      `${average.toFixed(3)} ± ${standardError.toFixed(3)}`,
      `${(100 * leftOut[i]).toFixed(2)}%`,
      (cpuMicroseconds / runs[runs.length - 1].cpuMicroseconds).toFixed(2),
    ];
  });
}

/** Targets in a row, two deviations apart, each with every measurement in its gate. */
function queueOf(targets: number, seed: number): ChoiceProblem {
  const random = new Random(seed);
  const measurements = Array.from({ length: targets }, (_, i) => random.normal(2 * i));
  const problem = new ChoiceProblem();
  problem.reset(targets);
  for (let target = 0; target < targets; target++) {
    problem.addRow();
    measurements.forEach((x, column) =>
      problem.addOption((x - 2 * target) ** 2 / 2 - PEAK_LOG_RATIO, column),
    );
    problem.addOption(0);
  }
  return problem;
}

function compareOnQueues(targets: number): (string | number)[] {
  const queues = Array.from({ length: QUEUES }, (_, seed) => queueOf(targets, seed));
  const [exact, best] = [Infinity, 100].map((m) => new ChoiceMarginals(crossingModel(m)));
  const errors = queues.flatMap((queue) => {
    exact.compute(queue);
    best.compute(queue);
    return Array.from({ length: queue.optionCount }, (_, i) => Math.abs(exact.chance[i] - best.chance[i]));
  });
  const [exactTime, bestTime] = [exact, best].map((marginals) =>
    cpuMicrosecondsOf(() => queues.forEach((queue) => marginals.compute(queue))),
  );
  return [targets, Math.max(...errors).toFixed(4), (bestTime / exactTime).toPrecision(2)];
}

const [oneFrame, threeFrames] = [1, 3].map(columns);
console.log(`Three crossing targets, simulated, ${RUNS} runs. Time is CPU time over that of the full sum.\n`);
printTable(
  ['m', ...['One frame', 'Three frames'].flatMap((name) => [`${name}: OSPA-T`, 'Mass left out', 'Time'])],
  SOLUTION_COUNTS.map((m, i) => [m === Infinity ? 'all' : m, ...oneFrame[i], ...threeFrames[i]]),
);
console.log(`One cluster of targets in a row, simulated, ${QUEUES} runs: m = 100 against the full sum.\n`);
printTable(['Targets', 'Largest error of a marginal', 'Time'], [4, 6, 8].map(compareOnQueues));

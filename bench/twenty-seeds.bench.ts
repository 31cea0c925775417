// Baton's defaults with hard looks, on 20 seeds of the campus and the office. It fails if a mean F is under the target.
// For the figures to which those sites' light was set, with easy looks: npx tsx bench/twenty-seeds.bench.ts paper
import { MODE_NAMES, type Scenario } from '../files/scenario.js';
import type { Row } from '../sim/experiments/experiment.js';
import { intervalKey, summariseWithIntervals } from '../sim/experiments/intervals.js';
import {
  type Answer,
  COLUMNS,
  fitPaperModel,
  linkAsPaper,
  linkByPeers,
  score,
} from '../sim/experiments/measure.js';
import { tableOf } from '../sim/experiments/summary.js';
import { campus, office } from '../sim/world/built-in.js';
import { generateTrainingWorld } from '../sim/world/training.js';
import { generateWorld, type World } from '../sim/world/world.js';
import { printTable } from './table.js';

const SEEDS = 20;
const TARGET_F = 0.85;
const asPaper = process.argv.includes('paper');

async function methodsFor(scenario: Scenario): Promise<[string, (world: World) => Answer][]> {
  if (!asPaper) return MODE_NAMES.map((mode) => [`Baton, ${mode}`, (world) => linkByPeers(world, { mode })]);
  const model = fitPaperModel(await generateTrainingWorld(scenario, { histograms: true }));
  return [
    ['L-DD', (world) => linkAsPaper(world, model, { energy: 'linear' })],
    ['Q-DD', (world) => linkAsPaper(world, model, { energy: 'quadratic' })],
  ];
}

const runs: Row[] = [];
for (const site of [campus, office]) {
  const scenario: Scenario = { ...site, looks: asPaper ? 'easy' : 'hard' };
  const methods = await methodsFor(scenario);
  for (let seed = 1; seed <= SEEDS; seed++) {
    const world = await generateWorld(scenario, seed, { histograms: asPaper });
    const own = methods.map(([method, link]): Row => ({
      site: site.name,
      method,
      seed,
      ...score(world, link(world)),
    }));
    console.error(
      `${site.name}, seed ${seed} of ${SEEDS}: F ${own.map(({ F }) => Number(F).toFixed(3)).join(', ')}`,
    );
    runs.push(...own);
  }
}
const summary = summariseWithIntervals(runs, ['site', 'method']).map((row): Row => {
  const own = runs.filter(({ site, method }) => site === row.site && method === row.method);
  return { ...row, leastF: Math.min(...own.map(({ F }) => Number(F))) };
});
const { F, IDF1, found, kept, right } = COLUMNS;
const { header, cells } = tableOf(
  summary,
  { site: 'Site', method: 'Method' },
  [F, ['leastF', 'Least F', 3], IDF1, found, kept, right],
  intervalKey,
);
console.log(
  `Simulated, with ${asPaper ? 'easy' : 'hard'} looks. Mean ± 95% interval over seeds 1 to ${SEEDS}.\n`,
);
printTable(header, cells);
if (!asPaper) {
  const misses = summary.filter((row) => !(Number(row.F) >= TARGET_F));
  for (const { site, method } of misses)
    console.log(`${site}: "${method}" misses the target F of ${TARGET_F}.`);
  if (misses.length > 0) process.exitCode = 1;
  else console.log(`Every mean F reaches the target of ${TARGET_F}.`);
}

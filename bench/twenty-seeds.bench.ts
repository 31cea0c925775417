// The paper's methods and Baton's defaults on 20 seeds of the campus and the office. The lighting of those
// sites was set so that L-DD scores near the paper's F here.
import type { Row } from '../sim/experiments/experiment.js';
import { COLUMNS, score } from '../sim/experiments/measure.js';
import { prepareMethods } from '../sim/experiments/methods.js';
import { summariseRuns, tableOf } from '../sim/experiments/summary.js';
import { campus, office } from '../sim/world/built-in.js';
import { generateTrainingWorld } from '../sim/world/training.js';
import { generateWorld } from '../sim/world/world.js';
import { printTable } from './table.js';

const SEEDS = 20;
const COMPARED = ['L-DD', 'Q-DD', 'Baton, offline', 'Baton, online'] as const;

const runs: Row[] = [];
for (const scenario of [campus, office]) {
  const methods = prepareMethods(await generateTrainingWorld(scenario, { histograms: true }));
  for (let seed = 1; seed <= SEEDS; seed++) {
    const world = await generateWorld(scenario, seed, { histograms: true });
    for (const method of COMPARED)
      runs.push({ site: scenario.name, method, seed, ...score(world, methods[method](world)) });
  }
}
const summary = summariseRuns(runs, ['site', 'method']).map((row) => {
  const own = runs.filter(({ site, method }) => site === row.site && method === row.method);
  return { ...row, leastF: Math.min(...own.map(({ F }) => Number(F))) };
});
const { F, IDF1, found } = COLUMNS;
const { header, cells } = tableOf(summary, { site: 'Site', method: 'Method' }, [
  F,
  ['leastF', 'Least F', 3],
  IDF1,
  found,
]);
printTable(header, cells);

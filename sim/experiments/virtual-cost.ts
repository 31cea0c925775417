// The virtual-cost experiment. The paper (section 4.3 A) finds that any virtual cost from 20 to 50 gives the
// same result.
import { campus, grid, office } from '../world/built-in.js';
import { generateTrainingWorld } from '../world/training.js';
import { generateWorld } from '../world/world.js';
import type { Experiment, Row } from './experiment.js';
import { COLUMNS, fitPaperModel, linkAsPaper, score } from './measure.js';
import { summariseRuns, tableOf } from './summary.js';
import { sweepFigure } from './sweep-figure.js';

const VIRTUAL_COSTS = [0.5, 1, 2, 3, 5, 10, 20, 25, 50];
const PAPER_RANGE = [20, 50];
const AXIS = { key: 'virtualCost', label: 'Virtual cost', log: true };

function describe(site: string, rows: Row[]): string {
  const inRange = rows
    .filter(({ virtualCost }) => Number(virtualCost) >= PAPER_RANGE[0])
    .map(({ F }) => Number(F));
  const best = rows.reduce((most, row) => (Number(row.F) > Number(most.F) ? row : most));
  return (
    `${site}: F runs from ${Math.min(...inRange).toFixed(3)} to ${Math.max(...inRange).toFixed(3)} for costs of ` +
    `${PAPER_RANGE.join(' to ')}. Its best is ${Number(best.F).toFixed(3)}, first reached at ${best.virtualCost}.`
  );
}

export const virtualCostSweep: Experiment = {
  defaultSeeds: 5,
  async run({ seeds, looks, onProgress }) {
    const scenarios = [campus, office, grid(9)].map((scenario) => ({ ...scenario, looks }));
    const runs: Row[] = [];
    for (const scenario of scenarios) {
      const model = fitPaperModel(await generateTrainingWorld(scenario, { histograms: true }));
      for (const seed of seeds) {
        const world = await generateWorld(scenario, seed, { histograms: true });
        for (const virtualCost of VIRTUAL_COSTS) {
          const answer = linkAsPaper(world, model, { energy: 'linear', virtualCost });
          runs.push({ site: scenario.name, virtualCost, seed, ...score(world, answer) });
          onProgress(runs.length / (scenarios.length * seeds.length * VIRTUAL_COSTS.length));
        }
      }
    }
    const summary = summariseRuns(runs, ['site', 'virtualCost']);
    const { precision, recall, F, people, found, rounds } = COLUMNS;
    return {
      title: 'The virtual cost',
      setting:
        "L-DD with ADMM and the paper's costs, as the price of starting or ending a track changes. Nobody leaves " +
        'the campus or the office. On the grid, of nine cameras, people come and go at every one.',
      findings: scenarios.map(({ name }) =>
        describe(
          name,
          summary.filter(({ site }) => site === name),
        ),
      ),
      runs,
      summary,
      table: tableOf(summary, { site: 'Site', virtualCost: AXIS.label }, [
        precision,
        recall,
        F,
        people,
        found,
        rounds,
      ]),
      figures: [
        sweepFigure('F against the virtual cost', summary, AXIS, F, 'site'),
        sweepFigure('People found against the virtual cost', summary, AXIS, found, 'site'),
      ],
    };
  },
};

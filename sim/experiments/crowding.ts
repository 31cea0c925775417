// The crowding experiment: accuracy and cost as the number of people on the campus grows.
import { campus } from '../world/built-in.js';
import { generateTrainingWorld } from '../world/training.js';
import { generateWorld } from '../world/world.js';
import type { Experiment, Row } from './experiment.js';
import { COLUMNS, score } from './measure.js';
import { prepareMethods, type Method } from './methods.js';
import { summariseRuns, tableOf } from './summary.js';
import { sweepFigure } from './sweep-figure.js';

const CROWDS = [5, 10, 20, 40, 80];
const MINUTES = 30;
/** Q-DD is left out: with the paper's costs nothing prunes its pairs, which grow with the cube of the crowd. */
const COMPARED: Method[] = ['MCF', 'Baton, offline', 'Baton, online'];
const AXIS = { key: 'residents', label: 'People on the site', log: true };

export const crowdingSweep: Experiment = {
  defaultSeeds: 2,
  async run({ seeds, looks, onProgress }) {
    const methods = prepareMethods(await generateTrainingWorld({ ...campus, looks }, { histograms: true }));
    const runs: Row[] = [];
    for (const seed of seeds) {
      for (const residents of CROWDS) {
        const scenario = { ...campus, looks, minutes: MINUTES, walkers: { ...campus.walkers, residents } };
        const world = await generateWorld(scenario, seed, { histograms: true });
        for (const method of COMPARED) {
          runs.push({ residents, method, seed, ...score(world, methods[method](world)) });
          onProgress(runs.length / (seeds.length * CROWDS.length * COMPARED.length));
        }
      }
    }
    const summary = summariseRuns(runs, ['residents', 'method']);
    const { F, IDF1, found, time, rounds, kilobytes } = COLUMNS;
    return {
      title: 'Crowding',
      setting: `The campus for ${MINUTES} minutes, with ${CROWDS[0]} to ${CROWDS.at(-1)} people. MCF stands for L-DD: it has the paper's costs and the same optimum.`,
      findings: COMPARED.map((method) => {
        const meanF = summary.filter((row) => row.method === method).map((row) => Number(row.F).toFixed(3));
        return `${method}: F is ${meanF[0]} with ${CROWDS[0]} people, and ${meanF.at(-1)} with ${CROWDS.at(-1)}.`;
      }),
      runs,
      summary,
      table: tableOf(summary, { residents: 'People', method: 'Method' }, [
        F,
        IDF1,
        found,
        time,
        rounds,
        kilobytes,
      ]),
      figures: [
        sweepFigure('F against the crowd', summary, AXIS, F),
        sweepFigure('Time against the crowd', summary, AXIS, time),
      ],
    };
  },
};

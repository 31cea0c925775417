// The paper's comparison of methods (section 4.3: tables 2 and 3, figures 6 to 9), on a simulated site.
import { campus, office } from '../world/built-in.js';
import { generateTrainingWorld } from '../world/training.js';
import { generateWorld } from '../world/world.js';
import { checkClaims } from './claims.js';
import {
  accuracyFigure,
  convergenceFigures,
  identityFigure,
  trajectoryFigure,
} from './comparison-figures.js';
import type { Experiment, Figure, Row } from './experiment.js';
import { COLUMNS, score, type Answer } from './measure.js';
import { METHODS, prepareMethods, SUBGRADIENT_ROUNDS, type Method } from './methods.js';
import { printedResult, type PaperSite } from './printed-results.js';
import { summariseRuns, tableOf, type Column } from './summary.js';

const { precision, recall, F, found, IDF1, time, rounds, kilobytes } = COLUMNS;
const TABLE_COLUMNS: Column[] = [
  ...[precision, recall, F, found, IDF1, time, rounds, kilobytes],
  ['paperPrecision', 'Paper: precision', 3],
  ['paperRecall', 'Paper: recall', 3],
  ['paperF', 'Paper: F', 3],
  ['paperPeopleFound', 'Paper: people', 0],
  ['paperSeconds', 'Paper: s', 0],
];

function tracesOf(answers: ReadonlyMap<Method, Answer>): Row[] {
  return [...answers].flatMap(([method, { trace = [] }]) =>
    trace.map((point, index) => ({ method, round: index + 1, ...point })),
  );
}

export function comparison(site: PaperSite): Experiment {
  return {
    defaultSeeds: 5,
    async run({ seeds, looks, onProgress }) {
      const scenario = { ...{ campus, office }[site], looks };
      const methods = prepareMethods(await generateTrainingWorld(scenario, { histograms: true }));
      const runs: Row[] = [];
      let traces: Row[] = [];
      let examples: Figure[] = [];
      for (const seed of seeds) {
        const world = await generateWorld(scenario, seed, { histograms: true });
        const answers = new Map<Method, Answer>();
        for (const method of METHODS) {
          answers.set(method, methods[method](world));
          runs.push({ method, seed, ...score(world, answers.get(method)!) });
          onProgress(runs.length / (seeds.length * METHODS.length));
        }
        if (seed !== seeds[0]) continue;
        traces = tracesOf(answers);
        examples = [
          ...convergenceFigures(answers),
          identityFigure(world, answers),
          trajectoryFigure(world, answers),
        ];
      }
      const summary = summariseRuns(runs, ['method']).map((row) => ({
        ...row,
        ...printedResult(site, row.method as Method),
      }));
      return {
        title: `The ${site}: the paper's table ${site === 'campus' ? 2 : 3}`,
        setting:
          `Ten cameras and ten people for ${scenario.minutes} minutes. Every method links the same observations. ` +
          'Baton learns with no labels; the others are fitted to a separate labelled run. L-DD and Q-DD update their ' +
          `multipliers by ADMM; their subgradient rows use the paper's step rule, for at most ${SUBGRADIENT_ROUNDS} rounds. ` +
          'The columns marked Paper are printed there, for its own footage.',
        findings: checkClaims(runs),
        runs,
        summary,
        traces,
        table: tableOf(summary, { method: 'Method' }, TABLE_COLUMNS),
        figures: [accuracyFigure(runs, summary), ...examples],
      };
    },
  };
}

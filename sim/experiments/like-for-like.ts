// What the like-for-like experiments share: every method links the same worlds of the campus and the office, and is
// compared with a reference world by world.
import * as Plot from '@observablehq/plot';
import type { Scenario } from '../../files/scenario.js';
import { campus, office } from '../world/built-in.js';
import { generateWorld, type World } from '../world/world.js';
import type { Experiment, Figure, Row } from './experiment.js';
import {
  type Difference,
  intervalKey,
  summariseWithIntervals,
  verdictOf,
  withDifferences,
} from './intervals.js';
import { COLUMNS, score, type Answer } from './measure.js';
import { tableOf, type Column } from './summary.js';

/** What a method knows beyond the observations. Labels give the travel times too. */
export const TOLD = {
  edges: 'edges',
  times: 'edges, times',
  labels: 'edges, labels',
} as const;

export interface Contender {
  method: string;
  told: string;
  link(): Answer;
}

interface Design {
  title: string;
  setting: string;
  differences: Difference[];
  columns?: Column[];
  /** Whether the worlds need the paper's histograms. */
  histograms?: boolean;
  /** Does any fitting for a site, and then gives the methods for each of its worlds. */
  prepare(scenario: Scenario): Promise<(world: World) => Contender[]>;
}

const SITES = [campus, office];
/** For the progress bar: preparing a site takes about as long as this many worlds. */
const WORLDS_PER_PREPARATION = 2;

function intervalFigure(runs: Row[], summary: Row[], key: string, title: string): Figure {
  const known = (rows: Row[]): Row[] => rows.filter((row) => row[key] !== undefined);
  const limit = (sign: number) => (row: Row) => Number(row[key]) + sign * Number(row[intervalKey(key)] ?? 0);
  const methods = [...new Set(known(summary).map(({ method }) => method))];
  const at = { y: 'method', fx: 'site' };
  const isDifference = key !== 'F';
  return {
    title,
    caption:
      'A pale dot is one seed. The dark dot is the mean, and the bar is its 95% interval.' +
      (isDifference ? ' A bar that lies left of the line is clearly worse than the reference.' : ''),
    plot: {
      width: 1120,
      height: 80 + 26 * methods.length,
      marginLeft: 240,
      x: { label: isDifference ? 'Difference in F' : 'F', grid: true, inset: 8, ticks: 6 },
      y: { label: null, domain: methods },
      fx: { label: null },
      marks: [
        Plot.frame({ stroke: '#ccc' }),
        Plot.ruleX(isDifference ? [0] : []),
        Plot.dot(known(runs), { ...at, x: key, fill: '#97bbf5', r: 3 }),
        Plot.ruleY(known(summary), { ...at, x1: limit(-1), x2: limit(1), stroke: '#1a237e', strokeWidth: 2 }),
        Plot.dot(known(summary), { ...at, x: key, fill: '#1a237e', r: 4.5 }),
      ],
    },
  };
}

export function likeForLike({
  title,
  setting,
  differences,
  columns = [],
  histograms,
  prepare,
}: Design): Experiment {
  return {
    defaultSeeds: 10,
    async run({ seeds, looks, onProgress }) {
      const runs: Row[] = [];
      const total = SITES.length * (WORLDS_PER_PREPARATION + seeds.length);
      let done = 0;
      for (const site of SITES) {
        const scenario = { ...site, looks };
        const contendersFor = await prepare(scenario);
        onProgress((done += WORLDS_PER_PREPARATION) / total);
        for (const seed of seeds) {
          const world = await generateWorld(scenario, seed, { histograms });
          const own = contendersFor(world).map(({ method, told, link }) => ({
            ...{ site: site.name, method, told, seed },
            ...score(world, link()),
          }));
          runs.push(...withDifferences(own, differences));
          onProgress(++done / total);
        }
      }
      const summary = summariseWithIntervals(runs, ['site', 'method', 'told']);
      const ofF = differences.filter(({ of }) => of === 'F');
      const { F, kept, right } = COLUMNS;
      const paired = differences.map(({ key, heading, of }): Column => [key, heading, of === 'F' ? 3 : 1]);
      const labels = { site: 'Site', method: 'Method', told: 'Told' };
      return {
        title,
        setting: `${setting} Every method links the same worlds, and each difference is taken world by world.`,
        findings: SITES.flatMap(({ name }) => {
          const own = summary.filter(({ site }) => site === name);
          return ofF.map((difference) => `${name}: ${verdictOf(own, difference)}`);
        }),
        runs,
        summary,
        hasIntervals: true,
        table: tableOf(summary, labels, [F, ...paired, kept, right, ...columns], intervalKey),
        figures: [
          intervalFigure(runs, summary, 'F', 'F by method'),
          ...ofF.map(({ key, reference }) => intervalFigure(runs, summary, key, `F against "${reference}"`)),
        ],
      };
    },
  };
}

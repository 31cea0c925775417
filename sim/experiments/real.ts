// The real experiment: Baton and the baselines on the recordings of the evaluation data.
import * as Plot from '@observablehq/plot';
import { join } from 'node:path';
import { InputError } from '../../protocol/input-error.js';
import { NONE, rowsOf } from '../baselines/cost-graph.js';
import type { World } from '../world/world.js';
import type { Experiment, Figure, Row } from './experiment.js';
import { type Contender, TOLD } from './like-for-like.js';
import { linkByPeers } from './measure.js';
import { hasRealSet, openRealSet } from './real-sets.js';
import { tableOf } from './summary.js';
import { tuneBaselines } from './tuned-baselines.js';

/** For the progress bar, each set has its rough share of the time. */
const SETS = [
  { set: 'nlpr-1', overlaps: false, work: 2 },
  { set: 'nlpr-3', overlaps: false, work: 1 },
  { set: 'street', overlaps: false, work: 4 },
  { set: 'terrace', overlaps: true, work: 3 },
  { set: 'laboratory', overlaps: true, work: 1 },
  { set: 'wildtrack', overlaps: true, work: 8 },
];
const [NO_LINKS, BATCH, ONLINE] = ['No links', 'Baton, batch', 'Baton, online'];

function contendersFor(world: World, overlaps: boolean): Contender[] {
  const { site, observations } = world;
  const told = site.edges.some(({ travelSeconds }) => travelSeconds) ? TOLD.times : TOLD.edges;
  const apart = { ...world, site: { ...site, linking: { ...site.linking, overlap: false } } };
  const unlinked = rowsOf(observations, new Int32Array(observations.length).fill(NONE));
  return [
    { method: NO_LINKS, told: '', link: () => ({ rows: unlinked, cpuSeconds: 0 }) },
    // No baseline can give two observations at one moment the same identity.
    ...(overlaps
      ? [{ method: 'Baton, overlap off', told, link: () => linkByPeers(apart, { mode: 'batch' }) }]
      : tuneBaselines([world], 'IDF1')(world)),
    { method: BATCH, told, link: () => linkByPeers(world, { mode: 'batch' }) },
    { method: ONLINE, told, link: () => linkByPeers(world, { mode: 'online' }) },
  ];
}

function findingOf(own: Row[]): string {
  const IDF1Of = (method: unknown): number => Number(own.find((run) => run.method === method)!.IDF1);
  const others = own.filter(({ method }) => method !== BATCH && method !== ONLINE);
  const { method } = others.reduce((best, run) => (Number(run.IDF1) > Number(best.IDF1) ? run : best));
  const [batch, online, other] = [BATCH, ONLINE, method].map((each) => IDF1Of(each).toFixed(3));
  return `${own[0].set}: Baton's IDF1 is ${batch} in batch and ${online} online. The best of the rest is "${method}", with ${other}.`;
}

function figureOf(own: Row[]): Figure {
  const fill = ({ method }: Row): string => (method === BATCH || method === ONLINE ? '#1a237e' : '#97bbf5');
  return {
    title: `IDF1 on ${own[0].set}`,
    caption: "Dark bars are Baton's defaults.",
    plot: {
      height: 70 + 24 * own.length,
      marginLeft: 150,
      x: { label: 'IDF1', domain: [0, 1], grid: true },
      y: { label: null, domain: own.map(({ method }) => method) },
      color: { type: 'identity' },
      marks: [Plot.barX(own, { x: 'IDF1', y: 'method', fill })],
    },
  };
}

export const realComparison: Experiment = {
  defaultSeeds: 1,
  async run({ dataFolder, onProgress }) {
    const present = SETS.filter(({ set }) => hasRealSet(join(dataFolder, set)));
    const absent = SETS.filter((each) => !present.includes(each)).map(({ set }) => set);
    if (present.length === 0) {
      throw new InputError(
        `${dataFolder}: there is no real set here. They are not part of Baton. Give --data, or set BATON_DATA, to a ` +
          `folder with any of ${absent.join(', ')}.`,
      );
    }
    const total = present.reduce((sum, { work }) => sum + work, 0);
    const bySet: Row[][] = [];
    let done = 0;
    for (const { set, overlaps, work } of present) {
      const advance = (share: number): void => onProgress((done + work * share) / total);
      const { world, score } = await openRealSet(join(dataFolder, set), (share) => advance(share / 2));
      const contenders = contendersFor(world, overlaps);
      const own = contenders.map(({ method, told, link }, index) => {
        const answer = link();
        const scores = score(answer.rows, answer.observations);
        const { IDF1, people, identities, handovers, handoversKept, linksAcross, linksAcrossRight } = scores;
        advance((1 + (index + 1) / contenders.length) / 2);
        return {
          ...{ set, method, told, IDF1, people, peopleFound: identities },
          ...{ handovers, handoversKept, linksAcross, linksAcrossRight },
        };
      });
      bySet.push(own);
      done += work;
    }
    const runs = bySet.flat();
    const shown = runs.map((run) => ({
      ...run,
      IDF1: Number(run.IDF1).toFixed(3),
      found: `${run.peopleFound} for ${run.people}`,
      kept: `${run.handoversKept} of ${run.handovers}`,
      right: `${run.linksAcrossRight} of ${run.linksAcross}`,
    }));
    const headings = {
      ...{ set: 'Set', method: 'Method', told: 'Told', IDF1: 'IDF1', found: 'People found' },
      ...{ kept: 'Handovers kept', right: 'Links right' },
    };
    return {
      title: 'Real recordings',
      isReal: true,
      setting:
        'Every method links the same tracks, with the same descriptor. The NLPR sets have no appearance, and the detections ' +
        "of laboratory and wildtrack are made from their true boxes. The baselines are fitted and tuned on each set's own " +
        'labels, which flatters them. Where a row names two solvers of one energy, MCF or Q-DD is run. Baton has its ' +
        'defaults and no labels, but its constants were chosen with these sets in view. No baseline handles views that ' +
        'overlap. Links right counts those across a gap between two cameras.',
      findings: [
        ...bySet.map(findingOf),
        ...(absent.length > 0 ? [`Skipped, as the data folder lacks them: ${absent.join(', ')}.`] : []),
      ],
      runs,
      summary: runs,
      table: tableOf(shown, headings, []),
      figures: bySet.map(figureOf),
    };
  },
};

// Live answers on real walks, replayed causally, beside batch. It writes the plot of confidence against the share right.
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { fitSiteModel } from '../coordinator-free/learning/fit-site.js';
import { evaluate } from '../evaluation/evaluate.js';
import { type LinkScores, scoreEvents, scoreLinks } from '../evaluation/links.js';
import type { SiteScores } from '../evaluation/score-cameras.js';
import { scoreIdentities } from '../evaluation/score-identities.js';
import { loadSite } from '../files/load-site.js';
import { readObservations } from '../files/observations.js';
import { writeResultFolder } from '../files/result-folder.js';
import { readTruthTable } from '../files/truth-table.js';
import { sumOf } from '../math/collections.js';
import { linkObservations } from '../runner/link-observations.js';
import { runSite } from '../runner/run-site.js';
import { dataPath } from './data.js';
import { printTable } from './table.js';

const NAMES = ['nlpr-1', 'nlpr-3'];
const STARTS = ['Batch', 'Live, knowing nothing', 'Live, with a model', 'Live, with no edges'];
const PLOTTED = STARTS.slice(0, 3);
const PLOT_FILE = 'out/confidence.svg';

async function link(
  name: string,
  start: string,
  folder: string,
): Promise<Awaited<ReturnType<typeof linkObservations>>> {
  const site = loadSite(dataPath(name, 'site.yaml'));
  const observations = readObservations(dataPath(name, 'observations.jsonl'), site);
  if (start === STARTS[2])
    writeFileSync(
      (site.model = join(folder, 'model.json')),
      JSON.stringify(fitSiteModel(site, observations)),
    );
  if (start === STARTS[3]) site.edges = [];
  return linkObservations(site, observations, { online: start !== STARTS[0] });
}

function confidenceCells({
  meanConfidence,
  shareRight,
  sureShare,
  sureShareRight,
}: NonNullable<LinkScores['confidence']>): string[] {
  return [
    `${meanConfidence.toFixed(2)} / ${shareRight.toFixed(2)}`,
    `${sureShare.toFixed(2)} / ${sureShareRight?.toFixed(2)}`,
  ];
}

async function measure(folder: string): Promise<void> {
  const table: (string | number)[][] = [];
  const points = [];
  for (const start of STARTS) {
    const sets = [];
    for (const name of NAMES) {
      const { rows, events } = await link(name, start, folder);
      const truth = readTruthTable(dataPath(name, 'truth.csv'));
      const live = events && scoreEvents(rows, events, (id) => truth.get(id));
      sets.push({ name, rows, truth, live, scores: scoreIdentities(rows, truth) });
    }
    // The two sets' ids may be the same, so each gets its set's name.
    const rows = sets.flatMap(({ name, rows }) =>
      rows.map((row) => ({
        ...row,
        observation: name + row.observation,
        previous: row.previous && name + row.previous,
      })),
    );
    const truth = new Map(
      sets.flatMap(({ name, truth }) => [...truth].map(([id, person]) => [name + id, person] as const)),
    );
    const { linksAcross, linksAcrossRight, confidence } = scoreLinks(rows, (id) => truth.get(id));
    const { bands } = confidence!;
    if (PLOTTED.includes(start)) points.push(...bands.map((band) => ({ start, ...band })));
    table.push([
      start,
      sets.map(({ scores }) => scores.IDF1.toFixed(3)).join(', '),
      sumOf(sets, ({ scores }) => scores.handoversKept),
      `${linksAcrossRight} of ${linksAcross}`,
      sumOf(sets, ({ live }) => live?.firstAnswersRight ?? 0) || '',
      sets.flatMap(({ live }) => live?.medianFinalSeconds.toFixed(0) ?? []).join(', '),
      ...confidenceCells(confidence!),
    ]);
  }
  printTable(
    [
      '',
      'IDF1',
      'Kept',
      'Links right',
      'First answers right',
      'Median wait, s',
      'Confidence / right',
      '0.9 or more / right',
    ],
    table,
  );
  const plot = Plot.plot({
    document: parseHTML('<html></html>').document,
    ...{ width: 720, height: 280, marginTop: 40, style: { background: 'white' }, r: { range: [1, 9] } },
    x: { domain: [0, 1], label: 'Confidence', ticks: 3 },
    y: { domain: [0, 1], label: 'Share of links right' },
    fx: { domain: PLOTTED, label: null, padding: 0.15 },
    marks: [
      Plot.line(
        [
          [0, 0],
          [1, 1],
        ],
        { stroke: '#bbb' },
      ),
      Plot.dot(points, { fx: 'start', x: 'meanConfidence', y: 'shareRight', r: 'links', fill: '#2a6fb0' }),
    ],
  });
  plot.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  mkdirSync('out', { recursive: true });
  writeFileSync(PLOT_FILE, plot.outerHTML);
  console.log(`The plot is in ${PLOT_FILE}.`);
}

/** From the video, so the live row has the live tracker too. */
async function measureStreet(folder: string): Promise<void> {
  const table = [];
  for (const online of [false, true]) {
    const result = await runSite(loadSite(dataPath('street', 'site.yaml')), { online });
    writeResultFolder(folder, { ...result, reportHtml: '' });
    const { scores } = evaluate(folder, dataPath('street', 'truth'));
    const { IDF1, handovers, handoversKept, linksAcross, linksAcrossRight, confidence } =
      scores as SiteScores & LinkScores;
    table.push([
      online ? 'Live, knowing nothing' : 'Batch',
      IDF1.toFixed(3),
      `${handoversKept} of ${handovers}`,
      `${linksAcrossRight} of ${linksAcross}`,
      ...confidenceCells(confidence!),
    ]);
  }
  printTable(['Street', 'IDF1', 'Kept', 'Links right', 'Confidence / right', '0.9 or more / right'], table);
}

if (NAMES.every((name) => existsSync(dataPath(name)))) {
  const folder = mkdtempSync(join(tmpdir(), 'baton-bench-'));
  await measure(folder)
    .then(() => (existsSync(dataPath('street')) ? measureStreet(join(folder, 'street')) : undefined))
    .finally(() => rmSync(folder, { recursive: true, force: true }));
} else console.log('The NLPR sets are absent: set BATON_DATA to the evaluation data.');

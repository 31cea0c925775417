// Cameras that see the same ground: accuracy on the real sets, and what it costs. To run only some parts, name them:
// npx tsx bench/overlap.bench.ts terrace scale
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { joinPieces } from '../coordinator-free/overlap/piece-observations.js';
import { evaluate } from '../evaluation/evaluate.js';
import { loadSite } from '../files/load-site.js';
import { summarise, writeResultFolder } from '../files/result-folder.js';
import { floorMapsIn } from '../protocol/floor-map.js';
import { type Observation, shiftObservation } from '../protocol/observation.js';
import type { Site } from '../protocol/site/site.js';
import { boxesByPiece } from '../runner/piece-boxes.js';
import { runSite } from '../runner/run-site.js';
import { costsOf } from '../sim/link-world.js';
import { type InMemoryResult, linkInMemory } from '../sim/network/link-in-memory.js';
import { openScenario } from '../sim/world/open-scenario.js';
import { smallHall } from '../sim/world/small-hall.js';
import { generateWorld } from '../sim/world/world.js';
import { dataPath } from './data.js';
import { timed } from './process-usage.js';
import { printTable } from './table.js';

const SETS = {
  terrace: 'terrace/site.yaml',
  laboratory: 'laboratory/site.yaml',
  wildtrack: 'wildtrack/site.yaml',
  floor: 'wildtrack/site-floor.yaml',
};
const wanted = (part: string): boolean => process.argv.length <= 2 || process.argv.includes(part);

interface Linked extends InMemoryResult {
  cpuSeconds: number;
  /** For each pair, when it first had a map. */
  mappedAtSeconds: number[];
}

function link(site: Site, observations: readonly Observation[], mode: 'batch' | 'online'): Linked {
  const before = process.cpuUsage();
  const mappedAt = new Map<string, number>();
  let nowSeconds = 0;
  const result = linkInMemory(site, observations, {
    mode,
    costsFor: costsOf(site),
    faults: mode === 'online' ? { clockSteps: [] } : undefined,
    onOutput(_camera, { store, learnt }) {
      for (const { observation } of store) nowSeconds = Math.max(nowSeconds, observation.leave);
      for (const { cameras } of floorMapsIn(learnt))
        if (!mappedAt.has(cameras.join())) mappedAt.set(cameras.join(), nowSeconds);
    },
  });
  const { user, system } = process.cpuUsage(before);
  return { ...result, cpuSeconds: (user + system) / 1e6, mappedAtSeconds: [...mappedAt.values()] };
}

function score(
  path: string,
  site: Site,
  linked: Linked,
  trackBoxes: ReadonlyMap<string, Float32Array>,
): string {
  const folder = mkdtempSync(join(tmpdir(), 'baton-bench-'));
  try {
    const summary = summarise(site, { ...linked, mode: 'batch' });
    const boxes = boxesByPiece(linked.observations, trackBoxes);
    writeResultFolder(folder, { ...linked, summary, boxes, reportHtml: '' });
    return `${evaluate(folder, join(path, '../truth')).scores.IDF1.toFixed(3)} / ${summary.counts.identities}`;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function realSet(name: string, path: string): Promise<(string | number)[]> {
  const site = loadSite(path);
  const apart = { ...site, linking: { ...site.linking, overlap: false } };
  let ran!: Awaited<ReturnType<typeof runSite>>;
  const { cpuSeconds: runSeconds } = await timed(async () => (ran = await runSite(apart)));
  const tracks = joinPieces(ran.observations);
  const [batch, live] = [link(site, tracks, 'batch'), link(site, tracks, 'online')];
  const off = link(apart, tracks, 'batch');
  const lateCamera = Object.keys(site.cameras)[1];
  const late =
    name === 'terrace' &&
    link(
      site,
      tracks.map((track) => (track.camera === lateCamera ? shiftObservation(track, -2) : track)),
      'batch',
    );
  const times = live.mappedAtSeconds.sort((a, b) => a - b).map((seconds) => seconds.toFixed(0));
  return [
    name,
    ...[off, batch, live].map((linked) => score(path, site, linked, ran.boxes!)),
    late ? score(path, site, late, ran.boxes!) : '',
    batch.grouping.maps.length,
    `${times[0]} to ${times.at(-1)}`,
    `${((100 * (batch.grouping.energy - batch.grouping.lowerBound)) / -batch.grouping.lowerBound).toFixed(1)}%`,
    [batch, live].map(({ cpuSeconds }) => (cpuSeconds / runSeconds).toFixed(2)).join(' / '),
  ];
}

const rows: (string | number)[][] = [];
for (const [name, file] of Object.entries(SETS)) {
  if (!wanted(name)) continue;
  if (existsSync(dataPath(file))) rows.push(await realSet(name, dataPath(file)));
  else console.log(`${file} is absent: set BATON_DATA to the evaluation data.`);
}
if (rows.length > 0) {
  console.log(
    'IDF1 / people found. Every column links the same tracks. CPU is of all linking, over a run with overlap off.',
  );
  printTable(
    [
      'Set',
      'Overlap off',
      'Batch',
      'Live',
      'One camera 2 s late',
      'Maps',
      'Live maps at, s',
      'Gap',
      'CPU, batch / live',
    ],
    rows,
  );
}

if (wanted('scale')) {
  const pair = await smallHall({ people: 11, seconds: 120, appearance: true });
  const inView = pair.observations.reduce((sum, { enter, leave }) => sum + leave - enter, 0) / (2 * 120);
  const kilobits = (8 * link(pair.site, pair.observations, 'online').bytes) / 120e3;
  console.log(
    `Simulated, live: a pair with ${inView.toFixed(1)} people in each view exchanges ${kilobits.toFixed(1)} kbit/s of payload.`,
  );
  const mixed = (cameras: number): ReturnType<typeof generateWorld> =>
    generateWorld({ ...openScenario('mixed', cameras), minutes: 1.5 }, 1, { appearance: false });
  const worlds = [
    ['A hall, 2 minutes', await smallHall({ seconds: 120 }), 2],
    ['A hall, 20 minutes', await smallHall({ seconds: 1200 }), 20],
    ['mixed', await mixed(11), 1.5],
    ['mixed, ten times the cameras', await mixed(110), 1.5],
  ] as const;
  printTable(
    ['Simulated, per camera and minute', 'Batch: CPU ms', 'Live: CPU ms', 'Live: kB'],
    worlds.map(([name, { site, observations }, minutes]) => {
      const each = Object.keys(site.cameras).length * minutes;
      const [batch, live] = [link(site, observations, 'batch'), link(site, observations, 'online')];
      return [
        name,
        ...[1000 * batch.cpuSeconds, 1000 * live.cpuSeconds, live.bytes / 1000].map((total) =>
          Math.round(total / each),
        ),
      ];
    }),
  );
}

// `baton export` of a simulated month from ten cameras, and of a tenth of that, from state folders and over MQTT.
// Run by itself, it takes another number of days: `npx tsx bench/export.bench.ts 300` needs 21 GB of disk.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { CameraSource } from '../agent/daemon/camera-source.js';
import { runDaemon } from '../agent/daemon/run-daemon.js';
import { SqliteStore } from '../agent/store/sqlite-store.js';
import { START } from '../agent/store/store.js';
import type { StoredObservation } from '../coordinator-free/peer/types.js';
import { loadSite } from '../files/load-site.js';
import { groupBy } from '../math/collections.js';
import { shiftObservation } from '../protocol/observation.js';
import type { HistoryPage } from '../protocol/questions.js';
import { startEmbeddedBroker } from '../protocol/transport/embedded-broker.js';
import { grid } from '../sim/world/built-in.js';
import { generateWorld } from '../sim/world/world.js';
import { type Measured, runBatonMeanwhile } from './run-baton.js';
import { printTable } from './table.js';

const MONTH_DAYS = 30;
const DAYS = Number(process.argv[2] ?? MONTH_DAYS);
const DAY_SECONDS = 86_400;
const START_SECONDS = Date.UTC(2026, 0, 1) / 1000;
const [MOST_SECONDS, MOST_MEGABYTES, MOST_GROWTH] = [30, 300, 12];

const scenario = grid(10);
const day = await generateWorld({ ...scenario, minutes: 24 * 60 }, 1, { appearance: false });
const described = await generateWorld({ ...scenario, minutes: 10 }, 1);
const cameras = Object.keys(day.site.cameras);

/** The same day under new ids, with its true identities, and descriptors taken in turn from a shorter run. */
function rowsOfDay(number: number): StoredObservation[] {
  const latest = new Map<string, StoredObservation>();
  return day.observations.map((seen, at) => {
    const moved = shiftObservation(seen, START_SECONDS + number * DAY_SECONDS);
    const { appearance } = described.observations[at % described.observations.length];
    const observation = {
      ...moved,
      id: `${seen.camera}-${1000 * START_SECONDS + 1e5 * number + at}`,
      appearance,
    };
    const before = latest.get(day.truth.get(seen.id)!);
    const previous = before ? { camera: before.observation.camera, id: before.observation.id } : null;
    const row = {
      observation,
      identity: before?.identity ?? observation.id,
      previous,
      successor: null,
      final: true,
    };
    latest.set(day.truth.get(seen.id)!, row);
    return row;
  });
}

/** Returns the CPU time for which each page of one camera's history keeps its agent from linking. */
async function fillStores(folder: string, days: number): Promise<number[]> {
  const stores = cameras.map(
    (camera) => new SqliteStore(join(folder, camera), { site: 'month', camera, file: 'idle' }),
  );
  for (let number = 0; number < days; number++) {
    for (const [camera, observations] of groupBy(rowsOfDay(number), (row) => row.observation.camera))
      stores[cameras.indexOf(camera)].save({ observations, finals: [], position: START });
  }
  const pageMs: number[] = [];
  let after: HistoryPage['next'];
  do {
    const before = process.cpuUsage();
    const page = stores[0].history({ kind: 'history', descriptors: true, earliestFirst: true, after });
    JSON.stringify(page);
    const { user, system } = process.cpuUsage(before);
    pageMs.push((user + system) / 1000);
    after = page.next;
    await nextTurn();
  } while (after);
  for (const store of stores) store.close();
  return pageMs.sort((a, b) => a - b);
}

type Export = Measured<{ observations: number; complete: boolean }>;

/** The agents and their broker run in this process. They have no edges, and see nobody. */
async function exportFromAgents(folder: string): Promise<Export> {
  const broker = await startEmbeddedBroker();
  const path = writeSite(folder, broker.url);
  const stopping = new AbortController();
  const started: Promise<void>[] = [];
  const agents = cameras.map((camera) => {
    let source!: CameraSource;
    const feed = { ended: new Promise<void>(() => {}), stop: async () => {} };
    started.push(new Promise((resolve) => (source = { file: 'idle', start: () => (resolve(), feed) })));
    return runDaemon({
      site: loadSite(path),
      camera,
      source,
      state: join(folder, camera),
      signal: stopping.signal,
      notify: () => {},
    });
  });
  try {
    await Promise.all(started);
    // Each agent first learns from its store, which would hold up the broker that they share a thread with.
    await sleep(1000);
    await sleep(1000);
    return await runBatonMeanwhile(['export', path]);
  } finally {
    stopping.abort();
    await Promise.all(agents);
    await broker.close();
  }
}

function writeSite(folder: string, broker?: string): string {
  const settings = {
    name: 'month',
    simulated: true,
    timezone: 'Europe/Berlin',
    broker,
    // Ten agents that discovered edges would do so on the one thread that they share with the broker.
    linking: { discover: false },
    cameras: Object.fromEntries(cameras.map((camera) => [camera, {}])),
  };
  writeFileSync(join(folder, 'site.json'), JSON.stringify(settings));
  return join(folder, 'site.json');
}

const runs: { way: string; days: number; measured: Export }[] = [];
let pageMs: number[] = [];
for (const days of [Math.ceil(DAYS / 10), DAYS]) {
  const folder = mkdtempSync(join(tmpdir(), 'baton-bench-'));
  try {
    pageMs = await fillStores(folder, days);
    const flags = cameras.flatMap((camera) => ['--state', join(folder, camera)]);
    runs.push({
      way: 'State folders',
      days,
      measured: await runBatonMeanwhile(['export', writeSite(folder), ...flags]),
    });
    runs.push({ way: 'MQTT', days, measured: await exportFromAgents(folder) });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
printTable(
  ['From', 'Days', 'Observations', 'Seconds', 'CPU seconds', 'Peak MB', 'CPU over a tenth'],
  runs.map(({ way, days, measured: { output, seconds, cpuSeconds, peakMegabytes } }) => {
    const growth = cpuSeconds / runs.find((run) => run.way === way)!.measured.cpuSeconds;
    const isWhole = output.complete && output.observations === days * day.observations.length;
    const isTooCostly = days <= MONTH_DAYS && (seconds > MOST_SECONDS || peakMegabytes > MOST_MEGABYTES);
    if (!isWhole || isTooCostly || growth > MOST_GROWTH) process.exitCode = 1;
    return [
      way,
      days,
      output.observations,
      seconds.toFixed(1),
      cpuSeconds.toFixed(1),
      peakMegabytes.toFixed(0),
      growth.toFixed(1),
    ];
  }),
);
const [median, p99] = [0.5, 0.99].map((share) => pageMs[Math.floor(share * pageMs.length)].toFixed(1));
console.log(`A page takes an agent ${median} ms of CPU at the median, and ${p99} ms at p99.\n`);

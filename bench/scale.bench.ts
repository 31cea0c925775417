// `baton sim grid` with default settings at 100 and 1,000 cameras, and 50 real agents on Mosquitto against the virtual
// network. To run only some parts, name them: npx tsx bench/scale.bench.ts online batch processes
import { linkWorld } from '../sim/link-world.js';
import { linkInProcesses } from '../sim/processes/link-in-processes.js';
import { grid } from '../sim/world/built-in.js';
import { generateWorld } from '../sim/world/world.js';
import { MOSQUITTO, startMosquitto } from '../test/support/mosquitto.js';
import { runBaton } from './run-baton.js';
import { printTable } from './table.js';

const AGENTS = 50;
/** For 1,000 cameras, live. */
const TARGET = { cpuSeconds: 180, peakMegabytes: 2000 };

type Figures = Record<'observations' | 'F' | 'rounds' | 'messages' | 'bytes', number>;

function measureGrids(mode: string): void {
  const [small, large] = [100, 1000].map((cameras) => {
    const { output, seconds, cpuSeconds, peakMegabytes } = runBaton<Figures>([
      'sim',
      'grid',
      '--cameras',
      `${cameras}`,
      '--mode',
      mode,
    ]);
    if (mode === 'online' && (cpuSeconds > TARGET.cpuSeconds || peakMegabytes > TARGET.peakMegabytes)) {
      console.log(`Missed: the target is ${TARGET.cpuSeconds} CPU seconds and ${TARGET.peakMegabytes} MB.`);
      process.exitCode = 1;
    }
    const { observations, F, rounds, messages, bytes } = output;
    return [
      observations,
      F,
      seconds,
      cpuSeconds,
      peakMegabytes,
      rounds,
      messages / cameras,
      bytes / 1000 / cameras,
    ];
  });
  const shown = (figures: number[]): string[] => figures.map((value) => value.toFixed(value < 1 ? 3 : 0));
  printTable(
    [
      `Cameras, ${mode}`,
      'Observations',
      'F',
      'Seconds',
      'CPU seconds',
      'Peak MB',
      'Rounds',
      'Messages per camera',
      'kB per camera',
    ],
    [
      ['100', ...shown(small)],
      ['1,000', ...shown(large)],
      ['Ratio', ...large.map((value, i) => (value / small[i]).toFixed(1))],
    ],
  );
}

async function compareProcesses(): Promise<void> {
  if (!MOSQUITTO) return console.log('Skipped the real agents: install mosquitto.');
  const { site, observations } = await generateWorld(grid(AGENTS), 1);
  const virtual = linkWorld({ site, observations }, { mode: 'batch' });
  const broker = await startMosquitto();
  const startedMs = performance.now();
  const real = await linkInProcesses(site, observations, { mode: 'batch', broker: broker.url }).finally(
    broker.stop,
  );
  const seconds = (performance.now() - startedMs) / 1000;
  const expected = new Map(virtual.rows.map((row) => [row.observation, `${row.identity} ${row.previous}`]));
  const same = real.rows.filter(
    (row) => expected.get(row.observation) === `${row.identity} ${row.previous}`,
  ).length;
  printTable(
    ['Network', 'Energy', 'Rounds', 'Messages', 'MB sent'],
    Object.entries({ Virtual: virtual, [`${AGENTS} processes on Mosquitto`]: real }).map(([name, run]) => [
      ...[name, run.energy.toFixed(4), run.rounds, run.messages, (run.bytes / 1e6).toFixed(1)],
    ]),
  );
  console.log(
    `${same} of ${observations.length} observations have the same identity and predecessor. The processes took ` +
      `${seconds.toFixed(0)} s, and ${(real.agentMemoryBytes / 1e6).toFixed(0)} MB each.`,
  );
  if (same !== observations.length) process.exitCode = 1;
}

const wanted = (part: string): boolean => process.argv.length <= 2 || process.argv.includes(part);
for (const mode of ['online', 'batch']) if (wanted(mode)) measureGrids(mode);
if (wanted('processes')) await compareProcesses();

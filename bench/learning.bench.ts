// Learning with no labels: on the real walks reversed and halved, on simulated sites, and over a month.
import { existsSync } from 'node:fs';
import { discoverEdges } from '../coordinator-free/learning/discover.js';
import { Random } from '../math/random.js';
import type { Observation } from '../protocol/observation.js';
import type { Edge } from '../protocol/site/site.js';
import { costsOf, linkWorld } from '../sim/link-world.js';
import { scoreIdentities } from '../evaluation/score-identities.js';
import { campus, grid, office } from '../sim/world/built-in.js';
import { generateWorld, type World } from '../sim/world/world.js';
import { dataPath } from './data.js';
import { halves, readWalks, reversed } from './learning/walks.js';
import { printTable } from './table.js';

const DAYS = 30;
const SHOWN_DAYS = [2, 10, 20, 30];

function describeDiscovery({ site, observations }: World): string {
  const nameOf = ({ between }: Edge): string => between.toSorted().join();
  const real = new Set(site.edges.map(nameOf));
  const found = discoverEdges(Object.keys(site.cameras), observations).map(nameOf);
  const right = found.filter((name) => real.has(name)).length;
  return `${right} of ${real.size}, ${found.length - right} false`;
}

function row(name: string, world: World): (string | number)[] {
  const { rows } = linkWorld(world, { mode: 'batch' });
  const { IDF1, handovers, handoversKept } = scoreIdentities(rows, world.truth);
  return [name, rows.length, IDF1.toFixed(3), `${handoversKept} of ${handovers}`, describeDiscovery(world)];
}

async function showWalks(): Promise<void> {
  const rows: (string | number)[][] = [];
  for (const name of ['nlpr-1', 'nlpr-3']) {
    if (!existsSync(dataPath(name))) {
      console.log(`Skipped ${name}: set BATON_DATA to the evaluation data.`);
      continue;
    }
    const world = readWalks(name);
    const [first, second] = halves(world);
    rows.push(row(name, world), row(`${name} backwards`, reversed(world)));
    rows.push(row(`${name}, first half`, first), row(`${name}, second half`, second));
  }
  for (const scenario of [campus, office, grid(25)]) {
    const world = await generateWorld(scenario, 1);
    const site = { ...world.site, edges: world.site.edges.map(({ between }) => ({ between })) };
    rows.push(row(`${scenario.name} (simulated), no travel times`, { ...world, site }));
  }
  printTable(['Walks', 'Observations', 'IDF1', 'Handovers kept', 'Edges discovered'], rows);
}

/** One camera in the middle of a grid receives one simulated hour again and again, and prices its links. */
async function showMonth(): Promise<void> {
  const { site, observations } = await generateWorld(grid(25), 1);
  const camera = 'r2c2';
  const costs = costsOf(site)(camera);
  const received = observations.filter((observation) => costs.window(observation.camera));
  const ownPerDay = 24 * received.filter((observation) => observation.camera === camera).length;
  const random = new Random(1);
  const rows: (string | number)[][] = [];
  for (let day = 1; day <= DAYS; day++) {
    const before = process.cpuUsage();
    for (let hour = 24 * day; hour < 24 * (day + 1); hour++) {
      const earlier: Observation[] = [];
      for (const { id, enter, leave, appearance, ...rest } of received) {
        const shift = 3600 * hour + random.next();
        const values = appearance!.values.slice();
        const observation = {
          ...rest,
          id: `${id}-${hour}`,
          enter: enter + shift,
          leave: leave + shift,
          appearance: { ...appearance!, values },
        };
        if (observation.camera === camera) for (const from of earlier) costs.linkCost(from, observation);
        earlier.push(observation);
        costs.remember(observation);
        costs.learn(false);
      }
    }
    const { user, system } = process.cpuUsage(before);
    if (!SHOWN_DAYS.includes(day)) continue;
    globalThis.gc?.();
    globalThis.gc?.();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    const snapshotBytes = JSON.stringify(costs.snapshot()).length;
    const milliseconds = (user + system) / 1000 / ownPerDay;
    rows.push([
      day,
      milliseconds.toFixed(2),
      ((heapUsed + arrayBuffers) / 1e6).toFixed(1),
      Math.round(snapshotBytes / 1000),
    ]);
  }
  printTable(
    ['Simulated day', 'CPU for each own observation, ms', 'Memory of the process, MB', 'Stored model, kB'],
    rows,
  );
}

await showWalks();
await showMonth();

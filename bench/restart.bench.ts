// How much of what a camera has learnt outlasts a restart at 195 of 200 simulated minutes.
import { createScenario } from '../files/load-scenario.js';
import { campus, grid, office } from '../sim/world/built-in.js';
import { generateWorld } from '../sim/world/world.js';
import { handoversOf, type Plan, type Run, runStoredSite } from './learning/stored-site.js';
import { printTable } from './table.js';

const MINUTES = 200;
const SEEDS = [1, 2, 3];
const LEAST_SHARE = 0.8;
const BEFORE: Run = { from: 0, until: 195 };
const RESTARTED: Run[] = [BEFORE, { from: 195.2, until: Infinity }];

const corridor = createScenario({
  name: 'corridor',
  cameras: { west: { entrance: true }, centre: {}, east: { entrance: true } },
  edges: [
    { between: ['west', 'centre'], travelSeconds: 20 },
    { between: ['centre', 'east'], travelSeconds: 30 },
  ],
  walkers: { arrivalsPerHour: 60 },
});

const rows: string[][] = [];
for (const [scenario, camera] of [
  [corridor, 'centre'],
  [campus, 'C'],
  [office, 'B'],
  [grid(9), 'r1c1'],
] as const) {
  // For each column of the table: handovers known after the restart, over those known without one.
  const shares: number[][] = [[], [], [], []];
  for (const seed of SEEDS) {
    const { site, observations } = await generateWorld({ ...scenario, minutes: MINUTES }, seed);
    const run = (runs: Plan['runs'], ends: boolean): ReturnType<typeof runStoredSite> =>
      runStoredSite(site, observations, { minutes: MINUTES, runs, ends });
    const alone = (others: Run[] | undefined) => (name: string) => (name === camera ? RESTARTED : others);
    const ended = run(undefined, true);
    const all = run(() => RESTARTED, true);
    const away = run((name) => (name === camera ? undefined : [BEFORE]), false);
    const released = alone([{ from: 0, until: Infinity, released: true }]);
    shares[0].push(handoversOf(run(alone(undefined), true)[camera]) / handoversOf(ended[camera]));
    shares[1].push(...Object.keys(all).map((name) => handoversOf(all[name]) / handoversOf(ended[name])));
    shares[2].push(handoversOf(run(alone([BEFORE]), false)[camera]) / handoversOf(away[camera]));
    shares[3].push(handoversOf(run(released, false)[camera]) / handoversOf(run(undefined, false)[camera]));
  }
  const least = shares.map((list) => Math.min(...list));
  rows.push([scenario.name, ...least.map((share) => `${(100 * share).toFixed(0)}%`)]);
  if (least.slice(0, 3).some((share) => share < LEAST_SHARE)) process.exitCode = 1;
}
printTable(
  [
    'Simulated site',
    'One camera restarts',
    'All restart',
    'Neighbours away',
    'Neighbours of the first release',
  ],
  rows,
);

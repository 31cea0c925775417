// Online linking against the offline optimum, on simulated sites.
import { compareOnline } from '../sim/experiments/compare-online.js';
import { campus, grid, office } from '../sim/world/built-in.js';
import { generateWorld } from '../sim/world/world.js';
import { printTable } from './table.js';

const SEEDS = [1, 2, 3, 4, 5];
const rows: string[][] = [];
for (const scenario of [campus, office, grid(16)]) {
  const runs: ReturnType<typeof compareOnline>[] = [];
  for (const seed of SEEDS) runs.push(compareOnline(await generateWorld(scenario, seed)));
  const modes = ['offline', 'online', 'lossy'] as const;
  const excess = (mode: (typeof modes)[number]): string => {
    const shares = runs.map((run) => (run[mode].energy - run.offline.energy) / Math.abs(run.offline.energy));
    return `${Math.max(0, 100 * Math.max(...shares)).toFixed(2)}%`;
  };
  const meanF = modes.map((mode) =>
    (runs.reduce((sum, run) => sum + run[mode].F, 0) / runs.length).toFixed(3),
  );
  rows.push([scenario.name, excess('online'), excess('lossy'), ...meanF]);
}
printTable(
  ['Simulated site', 'Worst excess energy', 'With 20% loss', 'F offline', 'F online', 'F with 20% loss'],
  rows,
);

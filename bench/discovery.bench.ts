// Live cameras that discover their edges, on simulated sites: what they find, and what it costs each as the site grows.
import { scoreLinks } from '../evaluation/links.js';
import { scoreIdentities } from '../evaluation/score-identities.js';
import { summarise } from '../files/summarise.js';
import type { Edge } from '../protocol/site/site.js';
import { linkWorld } from '../sim/link-world.js';
import { campus, grid, office } from '../sim/world/built-in.js';
import { generateWorld } from '../sim/world/world.js';
import { printTable } from './table.js';

const nameOf = ({ between }: Edge): string => between.toSorted().join();
const rows: (string | number)[][] = [];
for (const scenario of [campus, office, grid(25), grid(72)]) {
  const world = await generateWorld(scenario, 1);
  const site = { ...world.site, edges: [] };
  const before = process.cpuUsage();
  const outcome = linkWorld({ ...world, site }, { mode: 'online' });
  const { user, system } = process.cpuUsage(before);
  const real = new Set(world.site.edges.map(nameOf));
  const found = summarise(site, outcome).edges.map(nameOf);
  const right = found.filter((name) => real.has(name)).length;
  const { handovers, handoversKept } = scoreIdentities(outcome.rows, world.truth);
  const { linksAcross, linksAcrossRight } = scoreLinks(outcome.rows, (id) => world.truth.get(id));
  const cameras = Object.keys(site.cameras).length;
  const cameraHours = (cameras * scenario.minutes) / 60;
  rows.push([
    `${scenario.name}, ${cameras} cameras`,
    `${right} of ${real.size}`,
    found.length - right,
    `${handoversKept} of ${handovers}`,
    `${linksAcrossRight} of ${linksAcross}`,
    ((user + system) / 1e6 / cameraHours).toFixed(2),
    ((8 * outcome.bytes) / 3.6e6 / cameraHours).toFixed(1),
  ]);
}
printTable(
  [
    'Simulated',
    'Edges found',
    'False',
    'Handovers kept',
    'Links right',
    'CPU s a camera-hour',
    'kbit/s a camera',
  ],
  rows,
);

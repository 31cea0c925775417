// How simulated people's looks compare with real crops.
import { existsSync } from 'node:fs';
import { listCrops } from '../agent/appearance/crops/crop-folder.js';
import {
  centrePerCamera,
  describeCrop,
  scoreRanking,
  squaredDistance,
  type Label,
} from '../agent/appearance/crops/ranking.js';
import { defaultDescriber } from '../agent/appearance/default-describer.js';
import { LOOKS_NAMES } from '../files/scenario.js';
import { Numbering } from '../math/collections.js';
import { Random } from '../math/random.js';
import { meanAndSpread } from '../sim/experiments/summary.js';
import { campus, office } from '../sim/world/built-in.js';
import { generateWorld, type World } from '../sim/world/world.js';
import { dataPath } from './data.js';
import { printTable } from './table.js';

const SEEDS = [1, 2, 3, 4, 5];
/** Rank-1 falls as people are added, so the real ones are taken as many at a time as a simulated site has. */
const PEOPLE = 10;
const REAL_GROUPS = 20;

type Described = Label & { values: Float32Array };

function figuresOf(group: Described[]): number[] {
  const vectors = group.map(({ values }) => values);
  const [same, other]: number[][] = [[], []];
  group.forEach((a, i) => {
    for (const b of group.slice(0, i)) {
      if (a.camera === b.camera) continue;
      (a.person === b.person ? same : other).push(Math.sqrt(squaredDistance(a.values, b.values)));
    }
  });
  const [[near, nearSpread], [far, farSpread]] = [same, other].map(meanAndSpread) as number[][];
  const separation = (far - near) / Math.sqrt((nearSpread ** 2 + farSpread ** 2) / 2);
  const ranks = [vectors, centrePerCamera(vectors, group)].map((each) => scoreRanking(each, group).rank1);
  return [...ranks, near, nearSpread, far, farSpread, separation];
}

function distanceRow(name: string, groups: Described[][]): string[] {
  const all = groups.map(figuresOf);
  const means = all[0].map((_, i) => meanAndSpread(all.map((figures) => figures[i]))[0]!.toFixed(2));
  const [rank1, centred, near, nearSpread, far, farSpread, separation] = means;
  const ranks = all.map(([each]) => each.toFixed(2)).sort();
  const range = groups.length > 1 ? ` (${ranks[0]} to ${ranks.at(-1)})` : '';
  return [name, rank1 + range, centred, `${near} ± ${nearSpread}`, `${far} ± ${farSpread}`, separation];
}

async function realRows(): Promise<string[][]> {
  const crops: Described[] = [];
  for (const crop of listCrops(dataPath('crops'))) {
    crops.push({ ...crop, values: await describeCrop(defaultDescriber, crop.path) });
  }
  const people = [...new Set(crops.map(({ person }) => person))];
  const random = new Random(1);
  const groups = Array.from({ length: REAL_GROUPS }, () => {
    const chosen = random.shuffle(people).slice(0, PEOPLE);
    return crops.filter(({ person }) => chosen.includes(person));
  });
  return [
    distanceRow(`Real crops, ${PEOPLE} people`, groups),
    distanceRow(`Real crops, all ${people.length}`, [crops]),
  ];
}

function describedOf({ observations, truth }: World): Described[] {
  const cameras = new Numbering<string>();
  return observations.map(({ id, camera, appearance }) => ({
    camera: cameras.numberOf(camera),
    person: truth.get(id)!,
    values: appearance!.values,
  }));
}

const hasCrops = existsSync(dataPath('crops'));
if (!hasCrops)
  console.log('crops/ is absent, so its rows are left out. Set BATON_DATA to the evaluation data.');
const distances = hasCrops ? await realRows() : [];
for (const looks of LOOKS_NAMES) {
  for (const scenario of [campus, office]) {
    const worlds: World[] = [];
    for (const seed of SEEDS) worlds.push(await generateWorld({ ...scenario, looks }, seed));
    distances.push(distanceRow(`${scenario.name}, ${looks} (simulated)`, worlds.map(describedOf)));
  }
}
printTable(
  ['Across cameras', 'Rank-1', 'Centred', 'Same person', 'Other people', "Separation (d')"],
  distances,
);

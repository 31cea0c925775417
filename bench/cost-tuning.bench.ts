// Which tuned numbers of the costs and the learning matter. Each is halved and doubled in turn, each
// mechanism that can be is turned off, and the real peers link every set with no labels. To try only some
// groups: `npx tsx bench/cost-tuning.bench.ts WINDOW PAIRS`.
import { discoverEdges } from '../coordinator-free/learning/discover.js';
import { fitSiteModel } from '../coordinator-free/learning/fit-site.js';
import { createScenario } from '../files/load-scenario.js';
import type { Outcome } from '../files/summarise.js';
import type { Edge } from '../protocol/site/site.js';
import { linkWorld } from '../sim/link-world.js';
import { generateWorld } from '../sim/world/world.js';
import { realSets, type ScoredSet, scoredSet } from './learning/scored-sets.js';
import { GROUPS, halfAndDouble, SWITCHES, withValues } from './learning/tuning-variants.js';
import { printTable } from './table.js';

/**
 * A change matters if it moves IDF1 or the handovers kept by this much on some set, or any discovered edge.
 * One swapped link early in a long walk moves IDF1 by several points, so less means little.
 */
const IDF1_POINTS = 5;
const HANDOVERS = 5;

interface Trial {
  name: string;
  /** What each of the two figures is, and how far it must move to matter. */
  figures: [string, string];
  thresholds: [number, number];
  run(): number[];
}

const scenario = createScenario({
  name: 'simulated',
  minutes: 15,
  cameras: { a: { entrance: true }, b: {}, c: { brightness: 0.5 }, d: { entrance: true } },
  edges: [
    { between: ['a', 'b'], travelSeconds: 20 },
    { between: ['b', 'c'], travelSeconds: 30 },
    { between: ['b', 'd'], travelSeconds: 45 },
  ],
  walkers: { residents: 10, arrivalsPerHour: 30, lookAlikes: 0.6, returnChance: 0.05, pauseChance: 0.2 },
  errors: { missChance: 0.08, falsePerHour: 4 },
  lighting: { cameraSpread: 0.15, variation: 0.15 },
  // Only the live trial has these.
  network: {
    crashes: [
      { camera: 'b', fromSeconds: 400, untilSeconds: 550 },
      { camera: 'c', fromSeconds: 700, untilSeconds: 720 },
    ],
  },
});

function linkingTrial(name: string, { score }: ScoredSet, link: () => Outcome): Trial {
  // Most changes give links that have been scored before, and scoring boxes is slow.
  const known = new Map<string, number[]>();
  const run = (): number[] => {
    const rows = [...link().rows];
    const key = rows.map(({ identity }) => identity).join();
    if (!known.has(key)) {
      const { IDF1, handoversKept } = score(rows);
      known.set(key, [Math.round(1000 * IDF1) / 10, handoversKept]);
    }
    return known.get(key)!;
  };
  return { name, figures: ['IDF1 %', 'handovers kept'], thresholds: [IDF1_POINTS, HANDOVERS], run };
}

function batchTrial(set: ScoredSet): Trial {
  return linkingTrial(set.name, set, () => linkWorld(set.world, { mode: 'batch' }));
}

/** Quicker, for numbers that the learning does not read. */
function pricingTrial(set: ScoredSet): Trial {
  const model = fitSiteModel(set.world.site, set.world.observations);
  return linkingTrial(`${set.name}, learnt once`, set, () => linkWorld(set.world, { mode: 'batch', model }));
}

function paperTrial(set: ScoredSet): Trial {
  const { observations, truth } = set.world;
  const site = { ...set.world.site, linking: { ...set.world.site.linking, costs: 'paper' as const } };
  return linkingTrial(`${set.name}, paper's costs with labels`, set, () =>
    linkWorld({ site, observations }, { mode: 'batch', model: fitSiteModel(site, observations, { truth }) }),
  );
}

function discoveryTrial({ name, world: { site, observations } }: ScoredSet): Trial {
  const nameOf = ({ between }: Edge): string => between.toSorted().join();
  const real = new Set(site.edges.map(nameOf));
  const run = (): number[] => {
    const found = discoverEdges(Object.keys(site.cameras), observations).map(nameOf);
    const right = found.filter((edge) => real.has(edge)).length;
    return [right, found.length - right];
  };
  return { name: `${name}, discovery`, figures: [`edges of ${real.size}`, 'false'], thresholds: [1, 1], run };
}

const simulated = scoredSet(scenario.name, await generateWorld(scenario, 1, { histograms: true }));
const sets = [...(await realSets()), simulated];
const batch = sets.map(batchTrial);
const withAppearance = batch.filter((_, i) =>
  sets[i].world.observations.some(({ appearance }) => appearance),
);
const pricing = sets.map(pricingTrial);
const paper = sets.map(paperTrial);
const discovery = sets.map(discoveryTrial);
const live = linkingTrial('simulated, live with two crashes', simulated, () =>
  linkWorld(simulated.world, { mode: 'online', network: scenario.network }),
);

const liveWithNoEdges = linkingTrial('simulated, live with no edges', simulated, () =>
  linkWorld({ ...simulated.world, site: { ...simulated.world.site, edges: [] } }, { mode: 'online' }),
);

/** Any other group is tried in batch. */
const TRIALS_BY_GROUP: Record<string, Trial[]> = {
  PAPER: paper,
  PAPER_FIT: paper,
  DISCOVERY: discovery,
  LIVE_DISCOVERY: [liveWithNoEdges],
  HORIZON: [live],
  CONFIDENCE: [live],
  REFITS: [live],
  REPLACING: [live],
  MEMORY: [live],
  SKIPS: [...pricing, live],
  PAIRS: pricing,
  APPEARANCE: withAppearance,
  APPEARANCE_PRIORS: withAppearance,
  APPEARANCE_FIT: withAppearance,
  EVIDENCE: [...batch, live],
};

const defaults = new Map(
  [...batch, live, liveWithNoEdges, ...pricing, ...paper, ...discovery].map((trial) => [trial, trial.run()]),
);
printTable(
  ['Trial', 'Figures', 'With the defaults'],
  [...defaults].map(([{ name, figures }, values]) => [name, figures.join(' / '), values.join(' / ')]),
);

const signed = (change: number): string => (change > 0 ? '+' : '') + Number(change.toFixed(1));

/** The trials whose figures these values move, and whether any moves enough to matter. */
function measure(group: string, values: object): { text: string; matters: boolean } {
  const moved = (TRIALS_BY_GROUP[group] ?? batch).flatMap((trial) => {
    const changes = withValues(group, values, trial.run).map((value, i) => value - defaults.get(trial)![i]);
    if (changes.every((change) => change === 0)) return [];
    const matters = changes.some((change, i) => Number(Math.abs(change).toFixed(1)) >= trial.thresholds[i]);
    return [{ text: `${trial.name} ${changes.map(signed).join(' / ')}`, matters }];
  });
  return { text: moved.map(({ text }) => text).join('; '), matters: moved.some(({ matters }) => matters) };
}

function verdictOf(results: ReturnType<typeof measure>[]): string {
  if (results.some(({ matters }) => matters)) return 'matters';
  return results.some(({ text }) => text) ? 'slight' : 'none';
}

const asked = process.argv.slice(2);
for (const [group, numbers] of Object.entries(GROUPS)) {
  if (asked.length > 0 && !asked.includes(group)) continue;
  const rows = Object.entries(numbers).map(([name, value]) => {
    const results = halfAndDouble(name, value).map((other) => measure(group, { [name]: other }));
    return [`${name} = ${value}`, verdictOf(results), ...results.map(({ text }) => text)];
  });
  for (const [mechanism, values] of Object.entries(SWITCHES[group as keyof typeof SWITCHES] ?? {})) {
    const result = measure(group, values);
    rows.push([`Off: ${mechanism}`, verdictOf([result]), result.text, '']);
  }
  printTable([group, 'Effect', 'Halved, or off', 'Doubled'], rows);
}

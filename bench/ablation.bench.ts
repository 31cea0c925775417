// What each cue adds: the real peers link each set with one thing taken away from the defaults.
import { ALL_CUES, type Cues } from '../coordinator-free/learning/cues.js';
import { fitSiteModel } from '../coordinator-free/learning/fit-site.js';
import { type LinkScores, scoreLinks } from '../evaluation/links.js';
import type { SiteScores } from '../evaluation/score-cameras.js';
import { scenarioSchema } from '../files/scenario.js';
import type { LinkingSettings } from '../protocol/site/linking-settings.js';
import { linkWorld } from '../sim/link-world.js';
import { office } from '../sim/world/built-in.js';
import { generateWorld } from '../sim/world/world.js';
import { realSets, type ScoredSet, scoredSet } from './learning/scored-sets.js';
import { printTable } from './table.js';

interface Variant {
  without?: keyof Cues;
  linking?: Partial<LinkingSettings>;
  labelled?: boolean;
}

const VARIANTS: Record<string, Variant> = {
  'Defaults, no labels': {},
  'No learnt travel times': { without: 'travelTimes' },
  'No zones': { without: 'zones' },
  'No returns to the same camera': { without: 'returns' },
  'No walking pace': { without: 'pace' },
  'No position across the path': { without: 'position' },
  'No stature': { without: 'stature' },
  'No appearance': { without: 'appearance' },
  'No second-order routes': { without: 'routes' },
  'No pair costs (`energy: linear`)': { linking: { energy: 'linear' } },
  '`skipCameras: false`': { linking: { skipCameras: false } },
  '`returnSeconds: 5`': { linking: { returnSeconds: 5 } },
  '`returnSeconds: 600`': { linking: { returnSeconds: 600 } },
  "Fitted to the set's own labels": { labelled: true },
  "The paper's costs, fitted to those labels": { labelled: true, linking: { costs: 'paper' } },
};

/** The defaults make almost no mistake in the plain office, so it could show nothing. */
async function crowdedOffice(): Promise<ScoredSet> {
  const scenario = scenarioSchema.parse({
    ...office,
    minutes: 40,
    walkers: { ...office.walkers, residents: 25, lookAlikes: 0.4, returnChance: 0.05 },
    errors: { missChance: 0.08, falsePerHour: 2 },
  });
  return scoredSet('Crowded office (simulated)', await generateWorld(scenario, 1, { histograms: true }));
}

function measure(
  { world, score }: ScoredSet,
  { without, linking, labelled }: Variant,
): SiteScores & LinkScores {
  const { observations, truth } = world;
  const site = { ...world.site, linking: { ...world.site.linking, ...linking } };
  const cues = without && { ...ALL_CUES, [without]: false };
  const model = fitSiteModel(site, observations, { cues, truth: labelled ? truth : undefined });
  const rows = [...linkWorld({ site, observations }, { mode: 'batch', model }).rows];
  return { ...score(rows), ...scoreLinks(rows, (id) => truth.get(id)) };
}

const sets = [...(await realSets()), await crowdedOffice()];

const scores = Object.values(VARIANTS).map((variant) => sets.map((set) => measure(set, variant)));
console.log('IDF1 / handovers kept / share of the links across cameras that are right.\n');
printTable(
  ['Costs', ...sets.map(({ name }, i) => `${name}, of ${scores[0][i].handovers}`)],
  Object.keys(VARIANTS).map((name, row) => [
    name,
    ...scores[row].map(
      ({ IDF1, handoversKept, linksAcross, linksAcrossRight }) =>
        `${IDF1.toFixed(3)} / ${handoversKept} / ${(linksAcrossRight / linksAcross).toFixed(2)}`,
    ),
  ]),
);

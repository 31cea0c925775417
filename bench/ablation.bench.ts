// What each cue adds: the real peers link each set with one thing taken away from the defaults.
import { existsSync } from 'node:fs';
import { sourceSettingsOf } from '../agent/video/source-settings.js';
import { ALL_CUES, type Cues } from '../coordinator-free/learning/cues.js';
import { fitSiteModel } from '../coordinator-free/learning/fit-site.js';
import { readMot } from '../files/mot.js';
import { scenarioSchema } from '../files/scenario.js';
import type { IdentityRow } from '../protocol/observation.js';
import type { LinkingSettings } from '../protocol/site/linking-settings.js';
import { loadSite } from '../files/load-site.js';
import { linkWorld } from '../sim/link-world.js';
import { Numbering } from '../math/collections.js';
import { scoreCameras, type SiteScores } from '../evaluation/score-cameras.js';
import { scoreIdentities } from '../evaluation/score-identities.js';
import { office } from '../sim/world/built-in.js';
import { generateWorld, type World } from '../sim/world/world.js';
import { dataPath } from './data.js';
import { readWalks } from './learning/walks.js';
import { printTable } from './table.js';
import { framesOf } from './tracking/footage.js';
import { RecordedObservations } from './tracking/recorded-observations.js';

interface Column {
  name: string;
  world: World;
  score(rows: IdentityRow[]): SiteScores;
}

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
  'No stature': { without: 'size' },
  'No appearance': { without: 'appearance' },
  'No second-order routes': { without: 'routes' },
  'No pair costs (`energy: linear`)': { linking: { energy: 'linear' } },
  '`skipCameras: false`': { linking: { skipCameras: false } },
  '`returnSeconds: 5`': { linking: { returnSeconds: 5 } },
  '`returnSeconds: 600`': { linking: { returnSeconds: 600 } },
  "Fitted to the set's own labels": { labelled: true },
  "The paper's costs, fitted to those labels": { labelled: true, linking: { costs: 'paper' } },
};

function tableColumn(name: string, world: World): Column {
  return { name, world, score: (rows) => scoreIdentities(rows, world.truth) };
}

async function streetColumn(): Promise<Column> {
  const site = loadSite(dataPath('street', 'site.yaml'));
  const cameras: RecordedObservations[] = [];
  for (const camera of Object.keys(site.cameras)) {
    const stays = new RecordedObservations(
      camera,
      readMot(dataPath('street', 'truth', `${camera}.txt`)),
      true,
    );
    for await (const frame of framesOf(sourceSettingsOf(site, camera).address)) await stays.step(frame);
    await stays.finish();
    cameras.push(stays);
  }
  const observations = cameras.flatMap((stays) => stays.observations).sort((a, b) => a.enter - b.enter);
  const people = new Map(cameras.flatMap((stays) => [...stays.truePeople()]));
  const truth = new Map(observations.map(({ id }) => [id, String(people.get(id) ?? id)]));
  const score = (rows: IdentityRow[]): SiteScores => {
    const numbering = new Numbering<string>();
    const ids = new Map(rows.map(({ observation, identity }) => [observation, numbering.numberOf(identity)]));
    const idOf = (stay: string): number => ids.get(stay)!;
    return scoreCameras(
      cameras.map((own) => ({ name: own.camera, truth: own.truth, result: own.rows(idOf) })),
    );
  };
  return { name: 'street', world: { site, observations, truth }, score };
}

/** The defaults make almost no mistake in the plain office, so it could show nothing. */
async function crowdedOfficeColumn(): Promise<Column> {
  const scenario = scenarioSchema.parse({
    ...office,
    minutes: 40,
    walkers: { ...office.walkers, residents: 25, lookAlikes: 0.4, returnChance: 0.05 },
    errors: { missChance: 0.08, falsePerHour: 2 },
  });
  return tableColumn('Crowded office (simulated)', await generateWorld(scenario, 1, { histograms: true }));
}

function measure({ world, score }: Column, { without, linking, labelled }: Variant): SiteScores {
  const { observations, truth } = world;
  const site = { ...world.site, linking: { ...world.site.linking, ...linking } };
  const cues = without && { ...ALL_CUES, [without]: false };
  const model = fitSiteModel(site, observations, { cues, truth: labelled ? truth : undefined });
  return score([...linkWorld({ site, observations }, { mode: 'batch', model }).rows]);
}

const columns: Column[] = [];
for (const name of ['nlpr-1', 'nlpr-3', 'street']) {
  if (!existsSync(dataPath(name))) console.log(`Skipped ${name}: set BATON_DATA to the evaluation data.`);
  else columns.push(name === 'street' ? await streetColumn() : tableColumn(name, readWalks(name)));
}
columns.push(await crowdedOfficeColumn());

const scores = Object.values(VARIANTS).map((variant) => columns.map((column) => measure(column, variant)));
console.log('IDF1 / handovers kept.\n');
printTable(
  ['Costs', ...columns.map(({ name }, i) => `${name}, of ${scores[0][i].handovers}`)],
  Object.keys(VARIANTS).map((name, row) => [
    name,
    ...scores[row].map(({ IDF1, handoversKept }) => `${IDF1.toFixed(3)} / ${handoversKept}`),
  ]),
);

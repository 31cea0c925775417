import { createDescriber } from '../../agent/appearance/create-describer.js';
import { paperHistograms } from '../../agent/appearance/paper-histograms.js';
import type { Scenario } from '../../protocol/files/scenario.js';
import type { Observation } from '../../protocol/observation.js';
import { siteSchema, type Site } from '../../protocol/site/site.js';
import { createPhotographer, createStayDescriber, type CropLibrary } from './appearances.js';
import { cutOut } from './figure.js';
import { layOut, randomFor } from './layout.js';
import { sight, type Sighting } from './sightings.js';
import { walkSite } from './walks.js';

/** A simulated run. Peers are given `site` and `observations`; only scoring and fitting read `truth`. */
export interface World {
  site: Site;
  /** In order of entry. */
  observations: Observation[];
  /** Each observation's person. A false alarm is a person of its own. */
  truth: Map<string, string>;
}

export interface WorldOptions {
  /** Adds the paper's histograms, 6 KB for each observation. By default only for the paper's costs. */
  histograms?: boolean;
  /** Real pictures in place of drawn figures. */
  crops?: CropLibrary;
}

/** A name as a seed gives people and walks that no numbered run has, as a training run needs. */
export type Seed = number | 'training';

function sightingsOf(scenario: Scenario, seed: string): Sighting[] {
  const views = layOut(scenario);
  return sight(scenario, views, walkSite(scenario, views, seed), randomFor(seed, 'sightings'));
}

function worldOf({ name, cameras, edges, linking }: Scenario, sightings: Sighting[]): World {
  const bareCameras = Object.fromEntries(Object.keys(cameras).map((camera) => [camera, {}]));
  return {
    site: { ...siteSchema.parse({ name, cameras: bareCameras, edges, linking }), folder: process.cwd() },
    observations: sightings.map(({ observation }) => observation),
    truth: new Map(
      sightings.map(({ observation: { id }, walker }) => [
        id,
        walker === undefined ? `false-${id}` : `p${walker}`,
      ]),
    ),
  };
}

/** Times and boxes with no appearance: the same walks as `generateWorld`, at once. */
export function generateBareWorld(scenario: Scenario, seed: Seed): World {
  return worldOf(scenario, sightingsOf(scenario, `${scenario.name}/${seed}`));
}

export async function generateWorld(
  scenario: Scenario,
  seed: Seed,
  options: WorldOptions = {},
): Promise<World> {
  const { histograms = scenario.linking.costs === 'paper', crops } = options;
  const runSeed = `${scenario.name}/${seed}`;
  const sightings = sightingsOf(scenario, runSeed);
  const world = worldOf(scenario, sightings);
  const walkerCount = sightings.reduce((count, { walker = -1 }) => Math.max(count, walker + 1), 0);
  const photograph = createPhotographer(scenario, walkerCount, runSeed, crops);
  const describer = await createDescriber(world.site);
  const describeStay = createStayDescriber(describer);
  const describeAsPaper = createStayDescriber(paperHistograms);
  for (const sighting of sightings) {
    const pictures = photograph(sighting);
    sighting.observation.appearance = { descriptor: describer.name, values: await describeStay(pictures) };
    if (histograms) sighting.observation.histograms = await describeAsPaper(pictures.map(cutOut));
  }
  return world;
}

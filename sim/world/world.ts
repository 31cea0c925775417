// Generates a simulated world from a scenario and a seed: layout, walks, observations, then appearance.
import { createDescriber } from '../../agent/appearance/create-describer.js';
import { paperHistograms } from '../../agent/appearance/paper-histograms.js';
import type { Scenario } from '../../files/scenario.js';
import type { Observation } from '../../protocol/observation.js';
import { createSite } from '../../files/load-site.js';
import type { Site } from '../../protocol/site/site.js';
import { createCropRenderer, createObservationDescriber } from './appearances.js';
import type { CropLibrary } from './crop-library.js';
import { cutOut } from './figure.js';
import { layOut, randomFor } from './layout.js';
import { simulateObservations } from './observations.js';
import { walkSite } from './walks.js';

/** A simulated run. Peers are given `site` and `observations`; only scoring and fitting read the rest. */
export interface World {
  site: Site;
  /** In order of entry. */
  observations: Observation[];
  /** Each observation's person. A false alarm is a person of its own. */
  truth: Map<string, string>;
  walkerCount: number;
}

export interface WorldOptions {
  /** Adds the paper's histograms, 6 KB for each observation. By default only for the paper's costs. */
  histograms?: boolean;
  /** Real crops in place of drawn figures. */
  crops?: CropLibrary;
  onProgress?: (share: number) => void;
}

/** What an installer would know of the site: its cameras, and the usual time of each walk. */
export function siteFileOf({ name, cameras, edges, linking }: Scenario): Parameters<typeof createSite>[0] {
  return {
    name,
    simulated: true,
    cameras: Object.fromEntries(Object.keys(cameras).map((camera) => [camera, {}])),
    edges,
    linking,
  };
}

export function siteOf(scenario: Scenario): Site {
  return createSite(siteFileOf(scenario));
}

/** The seed `training` gives people and walks that no numbered run has. */
export async function generateWorld(
  scenario: Scenario,
  seed: number | 'training',
  options: WorldOptions = {},
): Promise<World> {
  const { histograms = scenario.linking.costs === 'paper', crops, onProgress } = options;
  const runSeed = `${scenario.name}/${seed}`;
  const site = siteOf(scenario);
  const views = layOut(scenario);
  const traversals = walkSite(scenario, views, runSeed);
  // The text 'sightings' seeds the observations, so it keeps its spelling.
  const allSimulated = simulateObservations(scenario, views, traversals, randomFor(runSeed, 'sightings'));
  const walkerCount = allSimulated.reduce((count, { walker = -1 }) => Math.max(count, walker + 1), 0);
  const renderCrops = createCropRenderer(scenario, walkerCount, runSeed, crops);
  const describer = await createDescriber(site);
  const describe = createObservationDescriber(describer);
  const describeAsPaper = createObservationDescriber(paperHistograms);
  const truth = new Map<string, string>();
  for (const simulated of allSimulated) {
    const { observation, walker } = simulated;
    const ownCrops = renderCrops(simulated);
    observation.appearance = { descriptor: describer.name, values: await describe(ownCrops) };
    if (histograms) observation.histograms = await describeAsPaper(ownCrops.map(cutOut));
    truth.set(observation.id, walker === undefined ? `false-${observation.id}` : `p${walker}`);
    onProgress?.(truth.size / allSimulated.length);
  }
  return { site, observations: allSimulated.map(({ observation }) => observation), truth, walkerCount };
}

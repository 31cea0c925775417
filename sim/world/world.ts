// Generates a simulated world from a scenario and a seed: layout, walks, observations, then appearance.
import { createDescriber } from '../../agent/appearance/create-describer.js';
import { paperHistograms } from '../../agent/appearance/paper-histograms.js';
import type { Scenario } from '../../files/scenario.js';
import type { Observation } from '../../protocol/observation.js';
import type { Site } from '../../protocol/site/site.js';
import { createCropRenderer, createObservationDescriber } from './appearances.js';
import type { CropLibrary } from './crop-library.js';
import { cutOut } from './figure.js';
import { layOut } from './layout.js';
import { simulateObservations } from './observations.js';
import { siteOf } from './site-file.js';
import { personOf, type SimulatedObservation, type Stint, type Truth } from './truth.js';
import { walkSite } from './walks.js';

/** A simulated run. Peers are given `site` and `observations`; only scoring and fitting read the rest. */
export interface World extends Truth {
  site: Site;
  /** In order of entry. */
  observations: Observation[];
  walkerCount: number;
}

export interface WorldOptions {
  /** Adds the paper's histograms, 6 KB for each observation. By default only for the paper's costs. */
  histograms?: boolean;
  /** False leaves the observations with no appearance. */
  appearance?: boolean;
  /** Real crops in place of drawn figures. */
  crops?: CropLibrary;
  onProgress?: (share: number) => void;
}

function truthOf(allSimulated: SimulatedObservation[]): Truth {
  const [truth, swaps] = [new Map<string, string>(), new Map<string, Stint[]>()];
  for (const {
    observation: { id },
    walker,
    stints,
  } of allSimulated) {
    truth.set(id, walker === undefined ? `false-${id}` : personOf(walker));
    if (stints) swaps.set(id, stints);
  }
  return { truth, swaps };
}

/** A seed that starts with `training` gives people and walks that no numbered run has. */
export async function generateWorld(
  scenario: Scenario,
  seed: number | `training${string}`,
  options: WorldOptions = {},
): Promise<World> {
  const { appearance = true, histograms = scenario.linking.costs === 'paper', crops, onProgress } = options;
  const runSeed = `${scenario.name}/${seed}`;
  const site = siteOf(scenario);
  const traversals = walkSite(scenario, layOut(scenario), runSeed);
  const allSimulated = simulateObservations(scenario, traversals, runSeed);
  const walkerCount = allSimulated
    .flatMap(({ walker = -1, stints = [] }) => [walker, ...stints.map((stint) => stint.walker)])
    .reduce((count, walker) => Math.max(count, walker + 1), 0);
  const observations = allSimulated.map(({ observation }) => observation);
  const world = { site, observations, ...truthOf(allSimulated), walkerCount };
  if (!appearance) return world;
  const renderCrops = createCropRenderer(scenario, walkerCount, runSeed, crops);
  const describer = await createDescriber(site);
  const describe = createObservationDescriber(describer);
  const describeAsPaper = createObservationDescriber(paperHistograms);
  for (const [index, simulated] of allSimulated.entries()) {
    const { observation } = simulated;
    const ownCrops = renderCrops(simulated);
    observation.appearance = { descriptor: describer.name, values: await describe(ownCrops) };
    if (histograms) observation.histograms = await describeAsPaper(ownCrops.map(cutOut));
    onProgress?.((index + 1) / allSimulated.length);
  }
  return world;
}

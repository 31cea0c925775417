import { readObservations } from '../../files/observations.js';
import { readTruthTable } from '../../files/truth-table.js';
import type { Observation } from '../../protocol/observation.js';
import { loadSite } from '../../files/load-site.js';
import type { World } from '../../sim/world/world.js';
import { dataPath } from '../data.js';

/** Real walks from the evaluation data: times and boxes, with no appearance. */
export function readWalks(name: string): World {
  const site = loadSite(dataPath(name, 'site.yaml'));
  const observations = readObservations(dataPath(name, 'observations.jsonl'), site);
  return { site, observations, truth: readTruthTable(dataPath(name, 'truth.csv')) };
}

/** The same walks, played backwards. */
export function reversed(world: World): World {
  const endSeconds = Math.max(...world.observations.map(({ leave }) => leave));
  const observations = world.observations.map(({ id, camera, enter, leave, enterBox, leaveBox }) => ({
    ...{ id, camera, enterBox: leaveBox, leaveBox: enterBox },
    ...{ enter: endSeconds - leave, leave: endSeconds - enter },
  }));
  return { ...world, observations: observations.sort((a, b) => a.enter - b.enter) };
}

/** The world with only some of its observations, and only their truth. */
export function keeping(world: World, keep: (observation: Observation, index: number) => boolean): World {
  const observations = world.observations.filter(keep);
  return { ...world, observations, truth: new Map(observations.map(({ id }) => [id, world.truth.get(id)!])) };
}

export function halves(world: World): [World, World] {
  const middle = world.observations.length / 2;
  return [keeping(world, (_, i) => i < middle), keeping(world, (_, i) => i >= middle)];
}

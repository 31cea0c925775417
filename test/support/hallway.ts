// Small made-up sites and walks, for tests of the costs and the learning.
import { createCostModel } from '../../coordinator-free/create-cost-model.js';
import { Random } from '../../math/random.js';
import type { Box, Observation } from '../../protocol/observation.js';
import { siteSchema, type Site } from '../../protocol/site/site.js';
import { Topology } from '../../protocol/site/topology.js';
import type { World } from '../../sim/world/world.js';

export const LEFT: Box = [0, 0.4, 0.08, 0.3];
export const MIDDLE: Box = [0.46, 0.4, 0.08, 0.3];
export const RIGHT: Box = [0.92, 0.4, 0.08, 0.3];

/** `edges` maps a pair such as `ab` to its travel time. */
export function siteOf(edges: Record<string, number | undefined>, linking = {}): Site {
  const cameras = Object.fromEntries([...Object.keys(edges).join('')].map((name) => [name, {}]));
  const list = Object.entries(edges).map(([pair, travelSeconds]) => ({ between: [...pair], travelSeconds }));
  return { ...siteSchema.parse({ name: 'hall', cameras, edges: list, linking }), folder: '.' };
}

/** Four seconds in view, from left to right. */
export function observationAt(camera: string, enter: number, more: Partial<Observation> = {}): Observation {
  return {
    id: `${camera}@${enter}`,
    camera,
    enter,
    leave: enter + 4,
    enterBox: LEFT,
    leaveBox: RIGHT,
    ...more,
  };
}

export function costsAt(camera: string, { edges, linking }: Site, options = {}) {
  return createCostModel({ camera, topology: new Topology(edges, linking.skipCameras), linking, ...options });
}

/** The camera's costs once it has learnt from `observations`. */
export function costsLearntFrom(camera: string, site: Site, observations: readonly Observation[]) {
  const costs = costsAt(camera, site);
  for (const observation of observations) costs.remember(observation);
  costs.learn(true);
  return costs;
}

export function randomDescriptor(random: Random) {
  return Float32Array.from({ length: 24 }, () => random.normal());
}

export interface Walks {
  /** The cameras that each person passes, in order. */
  route?: (person: number) => string;
  gapSeconds?: number;
  people?: number;
  /** Gives each person an appearance, and each camera a colour cast. */
  withAppearance?: boolean;
  seed?: number;
}

/** People who set out every 20 s or so, and take about `gapSeconds` between cameras. */
export function walk(
  site: Site,
  { route = () => 'abc', gapSeconds = 30, people = 60, withAppearance, seed = 1 }: Walks = {},
): World {
  const random = new Random(seed);
  const world: World = { site, observations: [], truth: new Map() };
  for (let person = 0, start = 0; person < people; person++, start += random.exponential(20)) {
    const descriptor = randomDescriptor(random);
    let enter = start;
    for (const camera of route(person)) {
      const values = descriptor.map((value) => value + random.normal(0, 0.3));
      const observation = observationAt(
        camera,
        enter,
        withAppearance ? { appearance: seenBy(camera, values) } : {},
      );
      world.observations.push(observation);
      world.truth.set(observation.id, `p${person}`);
      enter = observation.leave + gapSeconds * Math.exp(random.normal(0, 0.04));
    }
  }
  world.observations.sort((a, b) => a.enter - b.enter);
  return world;
}

/**
 * An appearance under the camera's colour cast, which is three times as large as the differences between
 * people.
 */
export function seenBy(camera: string, descriptor: Float32Array) {
  const cast = randomDescriptor(new Random(camera.charCodeAt(0)));
  return { descriptor: 'embedding', values: descriptor.map((value, i) => value + 3 * cast[i]) };
}

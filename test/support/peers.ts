// Small sites, observations and cost models for testing peers.
import type { CostModel } from '../../coordinator-free/costs/cost-model.js';
import { inertCosts } from '../../coordinator-free/costs/inert-costs.js';
import { hashText, Random } from '../../math/random.js';
import type { Observation } from '../../protocol/observation.js';
import { createSite } from '../../files/load-site.js';
import type { LinkingSettings } from '../../protocol/site/linking-settings.js';

export function costsWith(overrides: Partial<CostModel> = {}): CostModel {
  return {
    ...inertCosts(2),
    window: () => ({ minSeconds: 0, maxSeconds: 30 }),
    linkCost: (from, to) => (5 * hashText(`${from.id}>${to.id}`)) / 2 ** 32,
    pairCost: (before, own, after) => hashText(`${before.id}>${own.id}>${after.id}`) / 2 ** 33,
    ...overrides,
  };
}

/** Cameras a, b, c... in a row. */
export function rowOfCameras(count: number, linking: Partial<LinkingSettings> = {}) {
  const names = [...'abcdefgh'].slice(0, count);
  return createSite({
    name: 'row',
    cameras: Object.fromEntries(names.map((name) => [name, {}])),
    edges: names.slice(1).map((name, index) => ({ between: [names[index], name] as [string, string] })),
    linking: { skipCameras: false, ...linking },
  });
}

export function observationOf(id: string, enter: number, seconds = 2): Observation {
  return { id, camera: id[0], enter, leave: enter + seconds };
}

export function randomObservations(seed: number, cameras: string[], count: number, seconds: number) {
  const random = new Random(seed);
  const observations = Array.from({ length: count }, (_, i) =>
    observationOf(random.pick(cameras) + i, random.between(0, seconds)),
  );
  return observations.sort((a, b) => a.enter - b.enter);
}

import type { CostModel } from '../../coordinator-free/costs/cost-model.js';
import { inertCosts } from '../../coordinator-free/costs/inert-costs.js';
import { hashText, Random } from '../../math/random.js';
import type { Observation } from '../../protocol/observation.js';
import { linkingSchema } from '../../protocol/site/linking-settings.js';
import type { Site } from '../../protocol/site/site.js';
import type { Faults } from '../network/link-in-memory.js';
import type { Span } from '../network/virtual-network.js';

const RUN_SECONDS = 240;
const LONGEST_GAP_SECONDS = 25;

/** A small crowded site and all that goes wrong on it. */
export interface FaultPlan {
  site: Pick<Site, 'cameras' | 'edges' | 'linking'>;
  observations: Observation[];
  costs: CostModel;
  faults: Faults;
}

export function planFaults(seed: number): FaultPlan {
  const random = new Random(seed);
  const names = Array.from({ length: 2 + random.below(4) }, (_, index) => `c${index}`);
  const edges = names.flatMap((name, index) => {
    const parent = random.below(index);
    const joined = names.slice(0, index).filter((_, other) => other === parent || random.chance(0.25));
    return joined.map((other) => ({ between: [other, name] as [string, string] }));
  });
  const linking = linkingSchema.parse({
    energy: random.pick(['linear', 'quadratic']),
    skipCameras: random.chance(0.5),
    silenceSeconds: random.pick([6, 15, 30]),
    horizonSeconds: random.pick([undefined, 2, 10]),
  });
  const observations = Array.from({ length: 10 + random.below(30) }, (_, index) => {
    const enter = random.between(0, RUN_SECONDS);
    return { id: `o${index}`, camera: random.pick(names), enter, leave: enter + random.exponential(4) };
  });
  const cameras = Object.fromEntries(names.map((name) => [name, {}])) as Site['cameras'];
  return {
    site: { cameras, edges, linking },
    observations,
    costs: contestedCosts(seed),
    faults: faultsOn(names, random),
  };
}

function faultsOn(names: string[], random: Random): Faults {
  const several = <Item>(most: number, make: () => Item): Item[] =>
    Array.from({ length: random.below(most + 1) }, make);
  const span = (): Span => {
    const fromSeconds = random.between(0, RUN_SECONDS + 20);
    return { fromSeconds, untilSeconds: fromSeconds + random.exponential(random.pick([1, 10, 60])) };
  };
  const step = (): NonNullable<Faults['clockSteps']>[number] => ({
    camera: random.pick(names),
    atSeconds: random.between(-50, RUN_SECONDS),
    bySeconds: random.normal(0, random.pick([1, 30, 3600])),
  });
  return {
    loss: random.pick([0, 0.05, 0.2, 0.2]),
    repeat: random.pick([0, 0.2]),
    delaySeconds: random.pick([0, 0.02, 0.3]),
    jitterSeconds: random.pick([0, 0.05, 2]),
    partitions: several(3, () => ({
      ...span(),
      cameras: names.filter(() => random.chance(0.4)),
      oneWay: random.chance(0.3),
    })),
    outages: several(5, () => ({ ...span(), camera: random.pick(names), mute: random.chance(0.5) })),
    clockSteps: random.chance(0.5) ? several(4, step) : undefined,
  };
}

/** Every link in reach is worth taking and many tie, so that observations are fought over. */
function contestedCosts(seed: number): CostModel {
  const level = (...stays: Observation[]): number => hashText(seed + stays.map(({ id }) => id).join()) % 5;
  return {
    ...inertCosts(3),
    window: () => ({ minSeconds: -3, maxSeconds: LONGEST_GAP_SECONDS }),
    linkCost: (from, to) => level(from, to),
    pairCost: (before, own, after) => (level(before, own, after) - 2) / 2,
  };
}

// Draws a small random site, its observations and its faults from one seed.
import type { CostModel } from '../../coordinator-free/costs/cost-model.js';
import { inertCosts } from '../../coordinator-free/costs/inert-costs.js';
import { hashText, Random } from '../../math/random.js';
import type { Observation } from '../../protocol/observation.js';
import { linkingSchema } from '../../protocol/site/linking-settings.js';
import type { Site } from '../../protocol/site/site.js';
import type { Faults } from '../network/faults.js';
import type { Span } from '../network/virtual-network.js';
import { START_SECONDS } from './agent-station.js';
import type { BrokerFaults } from './faulty-broker.js';
import { floorPointsOf, overlappingObservations } from './overlapping-plan.js';

const YEAR_SECONDS = 365 * 86_400;
/**
 * Observation ids are numbered from here. Like real ones, they lie above the number that a new agent starts
 * from.
 */
const FIRST_NUMBER = 9e14;
/** An agent learns of a silent refusal only from its next status, so a shorter denial could go unnoticed. */
const LEAST_DENIAL_SECONDS = 6;
const RUN_SECONDS = 240;
/** In one seed of so many, the cameras see the same ground. Such a seed costs twenty of the others. */
const OVERLAP_EVERY = 24;
const LONGEST_GAP_SECONDS = 25;

/** A small crowded site and all that goes wrong on it. */
export interface FaultPlan {
  site: Pick<Site, 'cameras' | 'edges' | 'linking'>;
  observations: Observation[];
  costsFor(camera: string, learnt: unknown): CostModel;
  faults: Faults;
  /** Each camera's faults in reaching the broker. */
  brokers: Record<string, BrokerFaults>;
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
  const overlaps = seed % OVERLAP_EVERY === 0;
  const seen = overlaps
    ? overlappingObservations(names, RUN_SECONDS, random)
    : briefObservations(names, random);
  const observations = seen
    .sort((a, b) => a.enter - b.enter)
    .map((observation, index) => ({ ...observation, id: `${observation.camera}-${FIRST_NUMBER + index}` }));
  const costs = contestedCosts(seed);
  // Without floor points the maps must be learnt, which takes longer.
  const hasFloors = overlaps && random.chance(0.8);
  const cameras = Object.fromEntries(
    names.map((name, index) => [name, hasFloors ? { floor: floorPointsOf(index) } : {}]),
  ) as Site['cameras'];
  return {
    site: { cameras, edges, linking },
    observations,
    costsFor: () => costs,
    faults: faultsOn(names, random),
    brokers: Object.fromEntries(names.map((name) => [name, brokerFaults(random)])),
  };
}

function briefObservations(names: string[], random: Random): Omit<Observation, 'id'>[] {
  const entries = Array.from({ length: 10 + random.below(30) }, () => random.between(0, RUN_SECONDS));
  return entries
    .sort((a, b) => a - b)
    .map((enter) => ({ camera: random.pick(names), enter, leave: enter + random.exponential(4) }));
}

function several<Item>(random: Random, most: number, make: () => Item): Item[] {
  return Array.from({ length: random.below(most + 1) }, make);
}

function span(random: Random, leastSeconds = 0): Span {
  const fromSeconds = random.between(0, RUN_SECONDS + 20);
  const seconds = leastSeconds + random.exponential(random.pick([1, 10, 60]));
  return { fromSeconds, untilSeconds: fromSeconds + seconds };
}

function brokerFaults(random: Random): BrokerFaults {
  const fromBoot = random.chance(0.3)
    ? [{ fromSeconds: 0, untilSeconds: random.between(0, RUN_SECONDS) }]
    : [];
  return {
    reportsRefusals: random.chance(0.5),
    unreachable: [...fromBoot, ...several(random, 2, () => span(random))],
    denied: several(random, 2, () => span(random, LEAST_DENIAL_SECONDS)),
  };
}

/** A clock is wrong from the boot or jumps later, by seconds or by decades, and more often than not is put right. */
function clockFault(camera: string, random: Random): NonNullable<Faults['clockSteps']> {
  const atSeconds = random.chance(0.3) ? -1 : random.between(0, RUN_SECONDS);
  const bySeconds = random.chance(0.2)
    ? -START_SECONDS
    : random.normal(0, random.pick([1, 30, 3600, YEAR_SECONDS, 300 * YEAR_SECONDS]));
  const correctedSeconds = Math.max(0, atSeconds) + random.exponential(random.pick([4, 60]));
  const correction = { camera, atSeconds: correctedSeconds, bySeconds: -bySeconds };
  return [{ camera, atSeconds, bySeconds }, ...(random.chance(0.7) ? [correction] : [])];
}

function faultsOn(names: string[], random: Random): Faults {
  return {
    loss: random.pick([0, 0.05, 0.2, 0.2]),
    repeat: random.pick([0, 0.2]),
    delaySeconds: random.pick([0, 0.02, 0.3]),
    jitterSeconds: random.pick([0, 0.05, 2]),
    partitions: several(random, 3, () => ({
      ...span(random),
      cameras: names.filter(() => random.chance(0.4)),
      oneWay: random.chance(0.3),
    })),
    outages: several(random, 5, () => ({
      ...span(random),
      camera: random.pick(names),
      diesBeforeSending: random.chance(0.5),
    })),
    clockSteps: random.chance(0.6)
      ? several(random, 4, () => clockFault(random.pick(names), random)).flat()
      : undefined,
  };
}

/** Costs under which every candidate link beats the virtual links and many tie, so that links compete. */
function contestedCosts(seed: number): CostModel {
  const level = (...observations: Observation[]): number =>
    hashText(seed + observations.map(({ id }) => id).join()) % 5;
  return {
    ...inertCosts(3),
    window: () => ({ minSeconds: -3, maxSeconds: LONGEST_GAP_SECONDS }),
    linkCost: (from, to) => level(from, to),
    pairCost: (before, own, after) => (level(before, own, after) - 2) / 2,
  };
}

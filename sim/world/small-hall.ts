// One hall whose people never leave, for tests and benchmarks of overlapping views.
import { createScenario } from '../../files/load-scenario.js';
import type { Scenario, ScenarioInput } from '../../files/scenario.js';
import { generateWorld, type World } from './world.js';

export interface SmallHallOptions {
  /** From 1 to 8, named `c0`, `c1` and so on. */
  cameras?: number;
  people?: number;
  seconds?: number;
  /** Chooses the cameras' heights and angles too. */
  seed?: number;
  /** Added to the times of `c1`. */
  offsetSeconds?: number;
  /** When `c1` is knocked. */
  knockSeconds?: number;
  swapChance?: number;
  pairChance?: number;
  floorPoints?: boolean;
  /** Off by default. */
  appearance?: boolean;
}

export function smallHallScenario(options: SmallHallOptions = {}): Scenario {
  const { cameras = 2, people = 4, seconds = 60, seed = 1, offsetSeconds, knockSeconds } = options;
  const { swapChance, pairChance, floorPoints } = options;
  const views: ScenarioInput['cameras'] = {};
  const knock = knockSeconds === undefined ? undefined : { atSeconds: knockSeconds };
  for (let i = 0; i < cameras; i++) {
    views[`c${i}`] = { hall: 'hall', ...(i === 1 && { clockOffsetSeconds: offsetSeconds, knock }) };
  }
  return createScenario({
    ...{ name: `hall-${seed}`, minutes: seconds / 60, halls: { hall: {} }, cameras: views, floorPoints },
    walkers: { residents: people, pairChance },
    errors: { swapChance },
  });
}

export function smallHall(options: SmallHallOptions = {}): Promise<World> {
  const { seed = 1, appearance = false } = options;
  return generateWorld(smallHallScenario(options), seed, { appearance });
}

import type { Scenario } from '../../files/scenario.js';
import { expectedObservations } from './size.js';
import { generateWorld, type World, type WorldOptions } from './world.js';

/** The paper labelled five hours of video. */
const TRAINING_MINUTES = 300;
const ENOUGH_OBSERVATIONS = 10_000;

/** A labelled run to fit models on: the same cameras, with other people on other walks and no crashes. */
export function generateTrainingWorld(scenario: Scenario, options?: WorldOptions): Promise<World> {
  const minutesForEnough = (scenario.minutes * ENOUGH_OBSERVATIONS) / expectedObservations(scenario);
  const minutes = Math.max(scenario.minutes, Math.min(TRAINING_MINUTES, minutesForEnough));
  const network = { ...scenario.network, crashes: [] };
  return generateWorld({ ...scenario, minutes, network }, 'training', options);
}

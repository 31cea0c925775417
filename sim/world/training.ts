import type { Scenario } from '../../files/scenario.js';
import { shiftObservation } from '../../protocol/observation.js';
import { expectedObservations } from './size.js';
import { generateWorld, type World, type WorldOptions } from './world.js';

/** The paper labelled five hours of video. */
const TRAINING_MINUTES = 300;
const ENOUGH_OBSERVATIONS = 10_000;
/** On the campus and in the office, these last about as long as the paper's labelled video. */
const TRAINING_RUNS = 4;
/** Longer than any link. */
const SECONDS_BETWEEN_RUNS = 3600;

/** A labelled run to fit models on: the same cameras, with other people on other walks and no crashes. */
export function generateTrainingWorld(scenario: Scenario, options?: WorldOptions): Promise<World> {
  const minutesForEnough = (scenario.minutes * ENOUGH_OBSERVATIONS) / expectedObservations(scenario);
  const minutes = Math.max(scenario.minutes, Math.min(TRAINING_MINUTES, minutesForEnough));
  const network = { ...scenario.network, crashes: [] };
  return generateWorld({ ...scenario, minutes, network }, 'training', options);
}

/** Labelled runs of the usual length, each with other people. Settings that suit them suit a numbered run too. */
export async function generateTrainingWorlds(scenario: Scenario, options?: WorldOptions): Promise<World[]> {
  const worlds: World[] = [];
  for (let run = 1; run <= TRAINING_RUNS; run++)
    worlds.push(await generateWorld(scenario, `training-${run}`, options));
  return worlds;
}

/** Runs of one site as a single recording, in which nobody is in two of them. */
export function oneAfterAnother(runs: readonly World[]): World {
  const whole: World = { site: runs[0].site, observations: [], truth: new Map(), walkerCount: 0 };
  runs.forEach(({ observations, truth, walkerCount }, run) => {
    const startSeconds = run === 0 ? 0 : whole.observations.at(-1)!.leave + SECONDS_BETWEEN_RUNS;
    for (const observation of observations) {
      const id = `${run}-${observation.id}`;
      whole.observations.push({ ...shiftObservation(observation, startSeconds), id });
      if (truth.has(observation.id)) whole.truth.set(id, `${run}-${truth.get(observation.id)}`);
    }
    whole.walkerCount += walkerCount;
  });
  return whole;
}

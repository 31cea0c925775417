// Estimates a run's size from its settings alone, so that one past the limits is refused before any work.
import type { Scenario } from '../../files/scenario.js';
import { InputError } from '../../protocol/input-error.js';
import { WARM_UP_SECONDS } from './walks.js';

const MAX_OBSERVATIONS = 200_000;
/**
 * People who pass one camera within one travel time compete for the same links. Work grows with the square of
 * their number.
 */
const MAX_COMPETING_PEOPLE = 100;

function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / Math.max(1, values.length);
}

/** The mean time from entering one view to entering the next. */
function stepSeconds({ cameras, edges, walkers }: Scenario): number {
  return (
    mean(Object.values(cameras).map(({ staySeconds }) => staySeconds)) +
    mean(edges.map(({ travelSeconds }) => travelSeconds)) +
    walkers.pauseChance * walkers.pauseSeconds
  );
}

export function expectedObservations(scenario: Scenario): number {
  const { minutes, cameras, edges, walkers, errors } = scenario;
  const views = Object.values(cameras);
  const entrances = views.filter(({ entrance }) => entrance).length;
  const seconds = 60 * minutes;
  const arrivalsPerSecond = (entrances * walkers.arrivalsPerHour) / 3600;
  const traversalsPerVisitor = Math.min(
    edges.length === 0 ? 1 : views.length / (walkers.leaveChance * Math.max(1, entrances)),
    1 + (WARM_UP_SECONDS + seconds / 2) / stepSeconds(scenario),
  );
  const residentTraversalsPerSecond = walkers.residents / stepSeconds(scenario);
  const falsePerSecond = (views.length * errors.falsePerHour) / 3600;
  return seconds * (residentTraversalsPerSecond + arrivalsPerSecond * traversalsPerVisitor + falsePerSecond);
}

export function checkSize(scenario: Scenario, where = scenario.name): void {
  const observations = Math.round(expectedObservations(scenario));
  if (observations > MAX_OBSERVATIONS) {
    throw new InputError(
      `${where}: about ${observations} observations are over the limit of ${MAX_OBSERVATIONS}. ` +
        'Use fewer minutes, cameras or walkers.',
    );
  }
  const perCamera = observations / Object.keys(scenario.cameras).length;
  const competing = Math.round(perCamera * Math.min(1, stepSeconds(scenario) / (60 * scenario.minutes)));
  if (competing > MAX_COMPETING_PEOPLE) {
    throw new InputError(
      `${where}: walkers: about ${competing} people pass each camera in the time of one walk between cameras, ` +
        `and the limit is ${MAX_COMPETING_PEOPLE}. Use fewer walkers, more cameras or shorter travel times.`,
    );
  }
}

import type { Scenario } from '../../protocol/files/scenario.js';
import { WARM_UP_SECONDS } from './walks.js';

function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / Math.max(1, values.length);
}

/** About how many observations a run has, from the settings alone. */
export function expectedObservations({ minutes, cameras, edges, walkers, errors }: Scenario): number {
  const views = Object.values(cameras);
  const entrances = views.filter(({ entrance }) => entrance).length;
  const stepSeconds =
    mean(views.map(({ staySeconds }) => staySeconds)) +
    mean(edges.map(({ travelSeconds }) => travelSeconds)) +
    walkers.pauseChance * walkers.pauseSeconds;
  const seconds = 60 * minutes;
  const arrivalsPerSecond = (entrances * walkers.arrivalsPerHour) / 3600;
  const passesPerVisit = Math.min(
    edges.length === 0 ? 1 : views.length / (walkers.leaveChance * Math.max(1, entrances)),
    1 + (WARM_UP_SECONDS + seconds / 2) / stepSeconds,
  );
  const falsePerSecond = (views.length * errors.falsePerHour) / 3600;
  return seconds * (walkers.residents / stepSeconds + arrivalsPerSecond * passesPerVisit + falsePerSecond);
}

// Estimates a run's size from its settings alone, so that one past the limits is refused before any work.
import type { Scenario } from '../../files/scenario.js';
import { groupBy, sumOf } from '../../math/collections.js';
import { InputError } from '../../protocol/input-error.js';
import { STEP_SECONDS } from './hall-walks.js';
import { hasPaths } from './observations.js';
import { cameraEdgesOf } from './site-file.js';
import { WARM_UP_SECONDS } from './walks.js';

const MAX_OBSERVATIONS = 200_000;
/**
 * People who pass one camera within one travel time compete for the same links. Work grows with the square of
 * their number.
 */
const MAX_COMPETING_PEOPLE = 100;

const MAX_PATH_ROWS_IN_ALL = 5_000_000;
/** A corridor joins every camera that sees one end to every camera that sees the other. */
const MAX_ADJACENT_CAMERAS = 32;
/** About how long a track lasts in a hall. */
const HALL_TRACK_SECONDS = 20;

function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / Math.max(1, values.length);
}

/** A hall, or a camera that is in none. */
interface Place {
  entrance: boolean;
  staySeconds: number;
  /** 0 outside a hall. */
  hallCameras: number;
}

function placesOf({ cameras, halls }: Scenario): Place[] {
  const byHall = groupBy(Object.values(cameras), ({ hall }) => hall);
  return [
    ...(byHall.get(undefined) ?? []).map((camera) => ({ ...camera, hallCameras: 0 })),
    ...Object.entries(halls).map(([name, hall]) => ({ ...hall, hallCameras: byHall.get(name)!.length })),
  ];
}

/** The mean time from entering one place to entering the next. */
function stepSeconds(scenario: Scenario): number {
  const { edges, halls, walkers } = scenario;
  const staySeconds = mean(placesOf(scenario).map((place) => place.staySeconds));
  if (edges.length === 0 && Object.keys(halls).length > 0) return staySeconds;
  return (
    staySeconds +
    mean(edges.map(({ travelSeconds }) => travelSeconds)) +
    walkers.pauseChance * walkers.pauseSeconds
  );
}

function expectedTraversals(scenario: Scenario): number {
  const { minutes, edges, walkers } = scenario;
  const places = placesOf(scenario);
  const entrances = places.filter(({ entrance }) => entrance).length;
  const seconds = 60 * minutes;
  const arrivalsPerSecond = (entrances * walkers.arrivalsPerHour) / 3600;
  const traversalsPerVisitor = Math.min(
    edges.length === 0 ? 1 : places.length / (walkers.leaveChance * Math.max(1, entrances)),
    1 + (WARM_UP_SECONDS + seconds / 2) / stepSeconds(scenario),
  );
  return seconds * (walkers.residents / stepSeconds(scenario) + arrivalsPerSecond * traversalsPerVisitor);
}

export function expectedObservations(scenario: Scenario): number {
  const { minutes, cameras, errors } = scenario;
  const tracks = placesOf(scenario).map(({ hallCameras, staySeconds }) =>
    hallCameras === 0 ? 1 : hallCameras * Math.max(1, staySeconds / HALL_TRACK_SECONDS),
  );
  const falseAlarms = (Object.keys(cameras).length * errors.falsePerHour * minutes) / 60;
  return expectedTraversals(scenario) * mean(tracks) + falseAlarms;
}

function checkPaths(scenario: Scenario, where: string): void {
  const places = placesOf(scenario);
  const alone = Number(hasPaths(scenario));
  const seconds =
    sumOf(places, ({ hallCameras, staySeconds }) => (hallCameras || alone) * staySeconds) / places.length;
  const rows = Math.round((expectedTraversals(scenario) * seconds) / STEP_SECONDS);
  if (rows > MAX_PATH_ROWS_IN_ALL) {
    throw new InputError(
      `${where}: about ${rows} rows of paths are over the limit of ${MAX_PATH_ROWS_IN_ALL}. ` +
        'Use fewer minutes, cameras or walkers.',
    );
  }
}

function checkHallEdges(scenario: Scenario, where: string): void {
  if (Object.keys(scenario.halls).length === 0) return;
  const ends = cameraEdgesOf(scenario).flatMap(({ between }) => between);
  for (const [camera, { length }] of groupBy(ends, (end) => end)) {
    if (length <= MAX_ADJACENT_CAMERAS) continue;
    throw new InputError(
      `${where}: edges: "${camera}" would be next to ${length} cameras, and the limit is ${MAX_ADJACENT_CAMERAS}. ` +
        'Use fewer corridors, or fewer cameras in each hall.',
    );
  }
}

export function checkSize(scenario: Scenario, where = scenario.name): void {
  const observations = Math.round(expectedObservations(scenario));
  if (observations > MAX_OBSERVATIONS) {
    throw new InputError(
      `${where}: about ${observations} observations are over the limit of ${MAX_OBSERVATIONS}. ` +
        'Use fewer minutes, cameras or walkers.',
    );
  }
  checkPaths(scenario, where);
  checkHallEdges(scenario, where);
  const falseAlarms = (scenario.errors.falsePerHour * scenario.minutes) / 60;
  const perCamera = expectedTraversals(scenario) / placesOf(scenario).length + falseAlarms;
  const competing = Math.round(perCamera * Math.min(1, stepSeconds(scenario) / (60 * scenario.minutes)));
  if (competing > MAX_COMPETING_PEOPLE) {
    throw new InputError(
      `${where}: walkers: about ${competing} people pass each camera in the time of one walk between cameras, ` +
        `and the limit is ${MAX_COMPETING_PEOPLE}. Use fewer walkers, more cameras or shorter travel times.`,
    );
  }
}

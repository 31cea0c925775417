import { MAX_ZONES, type Bell, type View, type Zone } from '../../protocol/camera-model.js';
import type { Box, Observation } from '../../protocol/observation.js';
import { clamp, median, Ridge } from '../../math/statistics.js';
import { sum } from '../../math/vectors.js';
import {
  footX,
  footY,
  logStature,
  placeDistanceSquared,
  rawEnds,
  showsFullHeight,
  type Place,
  type RawEnd,
} from '../costs/stay.js';

const ZONE_RADIUS = 0.22;
const PERSON_WIDTH_OVER_HEIGHT = 0.38;
const PRIOR_SECONDS_PER_STAY = 60;
const PRIOR_STATURE_SPREAD = 0.12;
const PRIOR_STAY_SECONDS = 5;
const WHOLE_PICTURE: Place = { x: 0.5, y: 0.5, headingX: 0, headingY: 0 };

export function nearestPlace(place: Place, centres: readonly Place[]): number {
  let nearest = 0;
  let least = Infinity;
  for (let i = 0; i < centres.length; i++) {
    const distance = placeDistanceSquared(place, centres[i]);
    if (distance >= least) continue;
    nearest = i;
    least = distance;
  }
  return nearest;
}

function meanPlace(places: readonly Place[]): Place {
  const mean = { x: 0, y: 0, headingX: 0, headingY: 0 };
  for (const place of places) {
    mean.x += place.x / places.length;
    mean.y += place.y / places.length;
    mean.headingX += place.headingX / places.length;
    mean.headingY += place.headingY / places.length;
  }
  return mean;
}

/**
 * Farthest-point seeds until every place is within `radius` of one, then a few steps of k-means. Starting
 * from the `middle` gives fewer centres, but can leave both ends of a short path to one of them.
 */
export function clusterPlaces(
  places: readonly Place[],
  radius: number,
  most: number,
  start: 'middle' | 'rim',
): Place[] {
  if (places.length === 0) return [WHOLE_PICTURE];
  const middle = meanPlace(places);
  const farther = (a: Place, b: Place): Place =>
    placeDistanceSquared(b, middle) > placeDistanceSquared(a, middle) ? b : a;
  let centres = [start === 'rim' ? places.reduce(farther) : places[nearestPlace(middle, places)]];
  const distances = places.map(() => Infinity);
  while (centres.length < most) {
    let farthest = 0;
    for (let i = 0; i < places.length; i++) {
      distances[i] = Math.min(distances[i], placeDistanceSquared(places[i], centres[centres.length - 1]));
      if (distances[i] > distances[farthest]) farthest = i;
    }
    if (distances[farthest] <= radius ** 2) break;
    centres.push(places[farthest]);
  }
  for (let step = 0; step < 3; step++) {
    const groups = centres.map((): Place[] => []);
    for (const place of places) groups[nearestPlace(place, centres)].push(place);
    centres = groups.filter((group) => group.length > 0).map(meanPlace);
  }
  return centres;
}

/** How tall people look at one end of their stays in one zone, beside what the picture's slope predicts. */
function fitStature(ends: readonly RawEnd[], height: View['height']): Bell {
  const values = ends.map(({ box }) => logStature(box!, height));
  const mean = (values.length * median(values, 0)) / (values.length + 1);
  const deviation =
    1.48 *
    median(
      values.map((value) => Math.abs(value - mean)),
      0,
    );
  const count = Math.max(0, values.length - 1);
  return { mean, spread: Math.sqrt((count * deviation ** 2 + 3 * PRIOR_STATURE_SPREAD ** 2) / (count + 3)) };
}

function fitZones(ends: [RawEnd, RawEnd][], height: View['height'], split: boolean): Zone[] {
  const seen = [...ends.map(([entry]) => entry), ...ends.map(([, exit]) => exit)].filter((end) => end.box);
  const centres = clusterPlaces(seen, ZONE_RADIUS, split ? MAX_ZONES : 1, 'middle');
  const groups = centres.map(() => [[], []] as RawEnd[][]);
  for (const pair of ends) {
    pair.forEach((end, side) => end.box && groups[nearestPlace(end, centres)][side].push(end));
  }
  const usual = (group: RawEnd[], key: 'logSpeed' | 'logEndSpeed', otherwise: number): number => {
    const speeds: number[] = [];
    for (const end of group) {
      const speed = key === 'logSpeed' ? end.logSpeed : end.logEndSpeed;
      if (end.trust > 0.5 && !Number.isNaN(speed)) speeds.push(speed);
    }
    return (speeds.length * median(speeds, 0) + 2 * otherwise) / (speeds.length + 2);
  };
  const logSpeed = usual(seen, 'logSpeed', -0.5);
  const logEndSpeed = usual(seen, 'logEndSpeed', -0.5);
  return groups.map(([entries, exits], i) => ({
    x: centres[i].x,
    y: centres[i].y,
    headingX: centres[i].headingX,
    headingY: centres[i].headingY,
    entries: entries.length,
    exits: exits.length,
    logSpeed: usual([...entries, ...exits], 'logSpeed', logSpeed),
    logEndSpeed: usual([...entries, ...exits], 'logEndSpeed', logEndSpeed),
    entryStature: fitStature(entries, height),
    exitStature: fitStature(exits, height),
  }));
}

function fitHeight(boxes: readonly Box[]): View['height'] {
  const ridge = new Ridge(3);
  for (const box of boxes) ridge.add([1, footX(box), footY(box)], box[3], 1);
  const [base, perX, perY] = ridge.solve([0.3, 0, 0], [1e-6, 0.05, 0.02]);
  return [base, perX, perY];
}

/** The time that the observations span, less long lulls: a night would make the day's coincidences look rare. */
export function busySeconds(observations: readonly Observation[]): number {
  const waits = observations.slice(1).map((next, i) => next.enter - observations[i].enter);
  const lullSeconds = Math.max(120, 8 * median(waits, 0));
  return 1 + sum(waits.map((wait) => Math.min(wait, lullSeconds)));
}

/** What a camera's observations, in order of entry, say about its picture. */
export function fitView(camera: string, observations: readonly Observation[], withZones: boolean): View {
  const boxes = [
    ...observations.map(({ enterBox }) => enterBox),
    ...observations.map(({ leaveBox }) => leaveBox),
  ].filter((box) => !!box);
  const whole = boxes.filter(showsFullHeight);
  const shapes = whole.map((box) => (PERSON_WIDTH_OVER_HEIGHT * box[3]) / Math.max(box[2], 1e-3));
  const aspect = clamp(median(shapes, 1.5), 0.1, 10);
  const height = fitHeight(whole);
  const zones = fitZones(
    observations.map((observation) => rawEnds(observation, aspect)),
    height,
    withZones,
  );
  return {
    camera,
    staysPerSecond: Math.max(1, observations.length) / (busySeconds(observations) + PRIOR_SECONDS_PER_STAY),
    staySeconds: median(
      observations.map(({ enter, leave }) => leave - enter),
      PRIOR_STAY_SECONDS,
    ),
    aspect,
    height,
    zones,
    arriveShare: zones.map(() => 1),
    departShare: zones.map(() => 1),
  };
}

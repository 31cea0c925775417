import { MAX_ZONES, type View, type Zone } from '../../protocol/camera-model.js';
import type { Box, Observation } from '../../protocol/observation.js';
import { clamp, median, Ridge, sum } from '../costs/statistics.js';
import {
  footX,
  footY,
  placeDistanceSquared,
  rawEnds,
  showsFullHeight,
  type Place,
  type RawEnd,
} from '../costs/stay.js';

const ZONE_RADIUS = 0.22;
const PERSON_WIDTH_OVER_HEIGHT = 0.38;
const PRIOR_SECONDS_PER_STAY = 60;
const PRIOR_STAY_SECONDS = 5;
const WHOLE_PICTURE: Place = { x: 0.5, y: 0.5, headingX: 0, headingY: 0 };

export function nearestPlace(place: Place, centres: readonly Place[]): number {
  let nearest = 0;
  let least = Infinity;
  for (let i = 0; i < centres.length; i++) {
    const distance = placeDistanceSquared(place, centres[i]);
    if (distance < least) [nearest, least] = [i, distance];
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

/** Farthest-point seeds until every place is within `radius` of one, then a few steps of k-means. */
export function clusterPlaces(places: readonly Place[], radius: number, most: number): Place[] {
  if (places.length === 0) return [WHOLE_PICTURE];
  let centres = [places[nearestPlace(meanPlace(places), places)]];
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

function fitZones(ends: [RawEnd, RawEnd][], split: boolean): Zone[] {
  const seen = ends.flat().filter((end) => end.box);
  const centres = clusterPlaces(seen, ZONE_RADIUS, split ? MAX_ZONES : 1);
  const groups = centres.map(() => [[], []] as RawEnd[][]);
  for (const pair of ends) {
    pair.forEach((end, side) => end.box && groups[nearestPlace(end, centres)][side].push(end));
  }
  const usual = (group: RawEnd[], key: 'logSpeed' | 'logEndSpeed', otherwise: number): number => {
    const speeds = group.filter((end) => end.trust > 0.5 && !Number.isNaN(end[key])).map((end) => end[key]);
    return (speeds.length * median(speeds, 0) + 2 * otherwise) / (speeds.length + 2);
  };
  const logSpeed = usual(seen, 'logSpeed', -0.5);
  const logEndSpeed = usual(seen, 'logEndSpeed', -0.5);
  return groups.map(([entries, exits], i) => ({
    ...centres[i],
    entries: entries.length,
    exits: exits.length,
    logSpeed: usual([...entries, ...exits], 'logSpeed', logSpeed),
    logEndSpeed: usual([...entries, ...exits], 'logEndSpeed', logEndSpeed),
  }));
}

function fitHeight(boxes: readonly Box[]): View['height'] {
  const ridge = new Ridge(3);
  for (const box of boxes) ridge.add([1, footX(box), footY(box)], box[3], 1);
  const [base, perX, perY] = ridge.solve([0.3, 0, 0], [1e-6, 0.05, 0.02]);
  return [base, perX, perY];
}

/** Long lulls are left out, or a night would make the day's coincidences look rare. */
function staysPerSecond(observations: readonly Observation[]): number {
  const waits = observations.slice(1).map((next, i) => next.enter - observations[i].enter);
  const lullSeconds = Math.max(120, 8 * median(waits, 0));
  return (
    (waits.length + 1) / (sum(waits.map((wait) => Math.min(wait, lullSeconds))) + PRIOR_SECONDS_PER_STAY)
  );
}

/** What a camera's observations, in order of entry, say about its picture. */
export function fitView(camera: string, observations: readonly Observation[], withZones: boolean): View {
  const boxes = observations.flatMap(({ enterBox, leaveBox }) => [enterBox, leaveBox]).filter((box) => !!box);
  const whole = boxes.filter(showsFullHeight);
  const shapes = whole.map((box) => (PERSON_WIDTH_OVER_HEIGHT * box[3]) / Math.max(box[2], 1e-3));
  const aspect = clamp(median(shapes, 1.5), 0.1, 10);
  const zones = fitZones(
    observations.map((observation) => rawEnds(observation, aspect)),
    withZones,
  );
  return {
    camera,
    staysPerSecond: staysPerSecond(observations),
    staySeconds: median(
      observations.map(({ enter, leave }) => leave - enter),
      PRIOR_STAY_SECONDS,
    ),
    aspect,
    height: fitHeight(whole),
    zones,
    arriveShare: zones.map(() => 1),
    departShare: zones.map(() => 1),
  };
}

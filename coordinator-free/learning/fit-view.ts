// What one camera's observations say about its own view, with no links: its zones, perspective and traffic.
import { Ridge } from '../../math/ridge.js';
import { clamp } from '../../math/scalars.js';
import { DEVIATION_PER_MAD, median } from '../../math/statistics.js';
import { sum } from '../../math/vectors.js';
import type { View } from '../../protocol/camera-model-codec.js';
import { type Distribution, MAX_ZONES, type Zone } from '../../protocol/camera-model.js';
import type { Box, Observation } from '../../protocol/observation.js';
import {
  boxStature,
  footX,
  footY,
  heightOf,
  LEAST_BOX_SIDE,
  PICTURE_CENTRE,
  type Pose,
  poseDistanceSquared,
  type RawCrossing,
  rawCrossings,
  widthOf,
} from '../costs/features.js';
import { MOTION } from '../costs/tuning.js';
import { RATES, VIEW_PRIORS, ZONES } from './tuning.js';

/** Bounds that only absurd boxes reach. */
const LEAST_ASPECT = 0.1;
const MOST_ASPECT = 10;
/** The usual height of a box, where there are none. Its weight is too small to matter otherwise. */
const DEFAULT_HEIGHT = 0.3;
const DEFAULT_HEIGHT_WEIGHT = 1e-6;

export function nearestPose(pose: Pose, centres: readonly Pose[]): number {
  let nearest = 0;
  let least = Infinity;
  for (let i = 0; i < centres.length; i++) {
    const distance = poseDistanceSquared(pose, centres[i]);
    if (distance >= least) continue;
    nearest = i;
    least = distance;
  }
  return nearest;
}

function meanPose(poses: readonly Pose[]): Pose {
  const mean = { x: 0, y: 0, headingX: 0, headingY: 0 };
  for (const pose of poses) {
    mean.x += pose.x / poses.length;
    mean.y += pose.y / poses.length;
    mean.headingX += pose.headingX / poses.length;
    mean.headingY += pose.headingY / poses.length;
  }
  return mean;
}

/**
 * Farthest-first centres until every pose is within `radius` of one, then a few steps of k-means. Starting
 * from the most central pose gives fewer centres, but can put the entries and exits of a short path in one
 * cluster.
 */
export function clusterPoses(
  poses: readonly Pose[],
  radius: number,
  mostClusters: number,
  start: 'central' | 'outermost',
): Pose[] {
  if (poses.length === 0) return [PICTURE_CENTRE];
  const mean = meanPose(poses);
  const farther = (a: Pose, b: Pose): Pose =>
    poseDistanceSquared(b, mean) > poseDistanceSquared(a, mean) ? b : a;
  let centres = [start === 'outermost' ? poses.reduce(farther) : poses[nearestPose(mean, poses)]];
  const distances = poses.map(() => Infinity);
  while (centres.length < mostClusters) {
    let farthest = 0;
    for (let i = 0; i < poses.length; i++) {
      distances[i] = Math.min(distances[i], poseDistanceSquared(poses[i], centres[centres.length - 1]));
      if (distances[i] > distances[farthest]) farthest = i;
    }
    if (distances[farthest] <= radius ** 2) break;
    centres.push(poses[farthest]);
  }
  for (let step = 0; step < ZONES.steps; step++) {
    const clusters = centres.map((): Pose[] => []);
    for (const pose of poses) clusters[nearestPose(pose, centres)].push(pose);
    centres = clusters.filter((cluster) => cluster.length > 0).map(meanPose);
  }
  return centres;
}

/** How the boxes of one zone's entries, or its exits, differ from the height that perspective predicts. */
function fitStature(crossings: readonly RawCrossing[], height: View['height']): Distribution {
  const { statureMeanWeight, statureSpread, statureSpreadWeight } = VIEW_PRIORS;
  const values = crossings.map(({ box }) => boxStature(box!, height));
  const mean = (values.length * median(values, 0)) / (values.length + statureMeanWeight);
  const distances = values.map((value) => Math.abs(value - mean));
  const deviation = DEVIATION_PER_MAD * median(distances, 0);
  const count = Math.max(0, values.length - 1);
  const scatter = count * deviation ** 2 + statureSpreadWeight * statureSpread ** 2;
  return { mean, spread: Math.sqrt(scatter / (count + statureSpreadWeight)) };
}

/** The median of one of the two speeds, drawn towards `prior`. */
function usualLogSpeed(
  crossings: readonly RawCrossing[],
  key: 'logSpeed' | 'logEndSpeed',
  prior: number,
): number {
  const { logSpeedWeight } = VIEW_PRIORS;
  const speeds: number[] = [];
  for (const crossing of crossings) {
    const speed = key === 'logSpeed' ? crossing.logSpeed : crossing.logEndSpeed;
    if (crossing.confidence > MOTION.leastConfidence && !Number.isNaN(speed)) speeds.push(speed);
  }
  return (speeds.length * median(speeds, 0) + logSpeedWeight * prior) / (speeds.length + logSpeedWeight);
}

function fitZones(
  crossings: readonly { entry: RawCrossing; exit: RawCrossing }[],
  height: View['height'],
  mostZones: number,
): Zone[] {
  const all = [...crossings.map(({ entry }) => entry), ...crossings.map(({ exit }) => exit)];
  const withBoxes = all.filter(({ box }) => box);
  const centres = clusterPoses(withBoxes, ZONES.radius, mostZones, 'central');
  const members = centres.map(() => ({ entries: [] as RawCrossing[], exits: [] as RawCrossing[] }));
  for (const { entry, exit } of crossings) {
    if (entry.box) members[nearestPose(entry, centres)].entries.push(entry);
    if (exit.box) members[nearestPose(exit, centres)].exits.push(exit);
  }
  const logSpeed = usualLogSpeed(withBoxes, 'logSpeed', VIEW_PRIORS.logSpeed);
  const logEndSpeed = usualLogSpeed(withBoxes, 'logEndSpeed', VIEW_PRIORS.logSpeed);
  return members.map(({ entries, exits }, i) => ({
    x: centres[i].x,
    y: centres[i].y,
    headingX: centres[i].headingX,
    headingY: centres[i].headingY,
    entries: entries.length,
    exits: exits.length,
    logSpeed: usualLogSpeed([...entries, ...exits], 'logSpeed', logSpeed),
    logEndSpeed: usualLogSpeed([...entries, ...exits], 'logEndSpeed', logEndSpeed),
    entryStature: fitStature(entries, height),
    exitStature: fitStature(exits, height),
  }));
}

/** Perspective: a box's height as a linear function of where its feet are. */
function fitHeight(boxes: readonly Box[]): View['height'] {
  const ridge = new Ridge(3);
  for (const box of boxes) ridge.add([1, footX(box), footY(box)], heightOf(box), 1);
  const [base, perX, perY] = ridge.solve(
    [DEFAULT_HEIGHT, 0, 0],
    [DEFAULT_HEIGHT_WEIGHT, VIEW_PRIORS.heightPerXPenalty, VIEW_PRIORS.heightPerYPenalty],
  );
  return { base, perX, perY };
}

function showsFullHeight(box: Box): boolean {
  const [, top] = box;
  return top > VIEW_PRIORS.borderMargin && footY(box) < 1 - VIEW_PRIORS.borderMargin;
}

/** The time that the observations span, less long lulls: an empty night would lower the rate by day. Never 0. */
export function busySeconds(observations: readonly Observation[]): number {
  const waits = observations.slice(1).map((next, i) => next.enter - observations[i].enter);
  const lullSeconds = Math.max(RATES.lullSeconds, RATES.lullMedians * median(waits, 0));
  return 1 + sum(waits.map((wait) => Math.min(wait, lullSeconds)));
}

/** `observations` are in order of entry. Without zones, the whole picture is one. */
export function fitView(camera: string, observations: readonly Observation[], withZones: boolean): View {
  const boxes = [
    ...observations.map(({ enterBox }) => enterBox),
    ...observations.map(({ leaveBox }) => leaveBox),
  ].filter((box) => !!box);
  const whole = boxes.filter(showsFullHeight);
  const aspects = whole.map(
    (box) => (VIEW_PRIORS.personAspect * heightOf(box)) / Math.max(widthOf(box), LEAST_BOX_SIDE),
  );
  const aspect = clamp(median(aspects, VIEW_PRIORS.pictureAspect), LEAST_ASPECT, MOST_ASPECT);
  const height = fitHeight(whole);
  const crossings = observations.map((observation) => rawCrossings(observation, aspect));
  const zones = fitZones(crossings, height, withZones ? MAX_ZONES : 1);
  const dwellTimes = observations.map(({ enter, leave }) => leave - enter);
  return {
    camera,
    observationsPerSecond:
      Math.max(1, observations.length) / (busySeconds(observations) + RATES.priorSeconds),
    dwellSeconds: median(dwellTimes, VIEW_PRIORS.dwellSeconds),
    aspect,
    height,
    zones,
    arriveShare: zones.map(() => 1),
    departShare: zones.map(() => 1),
  };
}

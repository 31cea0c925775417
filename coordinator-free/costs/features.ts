// What the default costs read from an observation's boxes: where, how fast and in which zone the person
// entered and left, and how tall they are. This takes the place of the paper's spatio-temporal measurement d.
import { clamp, hypot, square, TINY } from '../../math/scalars.js';
import { studentWeight } from '../../math/statistics.js';
import type { View } from '../../protocol/camera-model-codec.js';
import type { Zone } from '../../protocol/camera-model.js';
import type { Box, GroupedObservation, Observation, Velocity } from '../../protocol/observation.js';
import { AGREEMENT, ENTRY_DENSITY, MOTION, ZONE_MEMBERSHIP } from './tuning.js';

/** Floors that keep quotients and logarithms finite. The speed is in body heights a second. */
export const LEAST_BOX_SIDE = 1e-3;
const LEAST_DWELL_SECONDS = 0.1;
const LEAST_SPEED = 0.01;
/** Beyond this, exp(-exponent) is taken to be 0. */
const NEGLIGIBLE_EXPONENT = 12;

/** The position of the feet in the picture, and a heading that points out of it. */
export interface Pose {
  x: number;
  y: number;
  headingX: number;
  headingY: number;
}

export const PICTURE_CENTRE: Pose = { x: 0.5, y: 0.5, headingX: 0, headingY: 0 };

/** An entry or an exit, before the camera's zones are known. */
export interface RawCrossing extends Pose {
  box: Box | undefined;
  /** In the heading and speed, from 0 to 1. It is low for a person who hardly moved. */
  confidence: number;
  /** Logarithms of body heights a second: from entry to exit, and at this crossing (NaN with no velocity). */
  logSpeed: number;
  logEndSpeed: number;
  velocity: Velocity;
}

/** An entry or an exit, set against what is usual in its camera. */
export interface Crossing extends RawCrossing {
  /** How much it belongs to each zone. Sums to 1. */
  zones: number[];
  /** The logarithm of speed over the usual speed there; 0 if unknown. */
  pace: number;
  /** The density of the camera's entries at this spot, per unit of picture area. */
  entryDensity: number;
}

export interface Features {
  observation: GroupedObservation;
  entry: Crossing;
  exit: Crossing;
  /** The logarithm of height over the usual height there; NaN if unknown. */
  stature: number;
}

export const widthOf = (box: Box): number => box[2];
export const heightOf = (box: Box): number => box[3];
export const footX = (box: Box): number => box[0] + box[2] / 2;
export const footY = (box: Box): number => box[1] + box[3];

export function poseDistanceSquared(first: Pose, second: Pose, headingConfidence = 1): number {
  const turn = square(first.headingX - second.headingX) + square(first.headingY - second.headingY);
  const headingWeight = headingConfidence * square(ZONE_MEMBERSHIP.headingLength);
  return square(first.x - second.x) + square(first.y - second.y) + headingWeight * turn;
}

/**
 * Both headings point out of the picture, so that entries and exits by one doorway fall in one zone. `aspect`
 * is the picture's width over its height.
 */
export function rawCrossings(
  observation: Observation,
  aspect: number,
): { entry: RawCrossing; exit: RawCrossing } {
  const { enterBox, leaveBox } = observation;
  const seconds = Math.max(observation.leave - observation.enter, LEAST_DWELL_SECONDS);
  const both = enterBox && leaveBox;
  const dx = both ? footX(leaveBox) - footX(enterBox) : 0;
  const dy = both ? footY(leaveBox) - footY(enterBox) : 0;
  const meanHeight = both ? (heightOf(enterBox) + heightOf(leaveBox)) / 2 : 0;
  const walkedHeights = hypot(dx * aspect, dy) / Math.max(meanHeight, LEAST_BOX_SIDE);
  const crossing = (box: Box | undefined, measured: Velocity | undefined, outward: 1 | -1): RawCrossing => {
    const velocity = measured ?? [dx / seconds, dy / seconds];
    const speed = hypot(velocity[0] * aspect, velocity[1]) + TINY;
    const heightsPerSecond = measured && box ? speed / Math.max(heightOf(box), LEAST_BOX_SIDE) : NaN;
    const movedHeights =
      measured && box ? heightsPerSecond * Math.min(seconds, MOTION.mostSeconds) : walkedHeights;
    const confidence = square(movedHeights) / (square(movedHeights) + MOTION.halfConfidenceHeightsSquared);
    return {
      box,
      x: box ? footX(box) : PICTURE_CENTRE.x,
      y: box ? footY(box) : PICTURE_CENTRE.y,
      headingX: (outward * confidence * velocity[0] * aspect) / speed,
      headingY: (outward * confidence * velocity[1]) / speed,
      confidence,
      logSpeed: Math.log(walkedHeights / seconds + LEAST_SPEED),
      logEndSpeed: Math.log(heightsPerSecond + LEAST_SPEED),
      velocity,
    };
  };
  return {
    entry: crossing(enterBox, observation.enterVelocity, -1),
    exit: crossing(leaveBox, observation.leaveVelocity, 1),
  };
}

/** A Gaussian of a zone's spread, which is 1 at its centre. */
function zoneKernel(distanceSquared: number): number {
  const { spread } = ZONE_MEMBERSHIP;
  const exponent = distanceSquared / (2 * spread * spread);
  return exponent > NEGLIGIBLE_EXPONENT ? 0 : Math.exp(-exponent);
}

/** The posterior of each zone in a Gaussian mixture. With no box, it is each zone's share of all crossings. */
function zoneMembership(crossing: RawCrossing, zones: readonly Zone[]): number[] {
  // Holds squared distances at first.
  const weights: number[] = [];
  let nearest = Infinity;
  for (let i = 0; i < zones.length; i++) {
    weights.push(crossing.box ? poseDistanceSquared(crossing, zones[i], crossing.confidence) : 0);
    nearest = Math.min(nearest, weights[i]);
  }
  let total = 0;
  for (let i = 0; i < zones.length; i++) {
    const crossings = zones[i].entries + zones[i].exits + ZONE_MEMBERSHIP.priorCrossings;
    weights[i] = crossings * zoneKernel(weights[i] - nearest);
    total += weights[i];
  }
  for (let i = 0; i < zones.length; i++) weights[i] /= total;
  return weights;
}

function crossingIn(view: View, raw: RawCrossing): Crossing {
  const zones = zoneMembership(raw, view.zones);
  const hasVelocity = !Number.isNaN(raw.logEndSpeed);
  let pace = hasVelocity ? raw.logEndSpeed : raw.logSpeed;
  let nearbyEntries = 0;
  let entries = 0;
  for (let i = 0; i < view.zones.length; i++) {
    const zone = view.zones[i];
    pace -= zones[i] * (hasVelocity ? zone.logEndSpeed : zone.logSpeed);
    nearbyEntries += zone.entries * zoneKernel(square(raw.x - zone.x) + square(raw.y - zone.y));
    entries += zone.entries;
  }
  // Some density is spread over the whole picture, since people can appear where nobody has yet.
  const { uniformPerEntry, uniformEntries } = ENTRY_DENSITY;
  const kernelArea = 2 * Math.PI * square(ZONE_MEMBERSHIP.spread);
  const entryDensity =
    (nearbyEntries / kernelArea + uniformPerEntry * entries + uniformEntries) /
    ((1 + uniformPerEntry) * entries + uniformEntries);
  const { box, x, y, headingX, headingY, confidence, logSpeed, logEndSpeed, velocity } = raw;
  pace = confidence * clamp(pace, -MOTION.mostPace, MOTION.mostPace);
  return {
    box,
    x,
    y,
    headingX,
    headingY,
    confidence,
    logSpeed,
    logEndSpeed,
    velocity,
    zones,
    pace,
    entryDensity,
  };
}

/** The logarithm of a box's height over the height that perspective predicts at its feet. */
export function boxStature(box: Box, { base, perX, perY }: View['height']): number {
  const usualHeight = base + perX * footX(box) + perY * footY(box);
  return Math.log(Math.max(heightOf(box), LEAST_BOX_SIDE) / Math.max(usualHeight, LEAST_BOX_SIDE));
}

/** A mean over the two boxes. One counts little where heights vary much, as where the border cuts people off. */
function statureOf(crossings: readonly Crossing[], { zones, height }: View): number {
  let total = 0;
  let weights = 0;
  for (const crossing of crossings) {
    if (!crossing.box) continue;
    let offset = boxStature(crossing.box, height);
    let spread = 0;
    for (let i = 0; i < zones.length; i++) {
      const usual = crossing === crossings[0] ? zones[i].entryStature : zones[i].exitStature;
      offset -= crossing.zones[i] * usual.mean;
      spread += crossing.zones[i] * usual.spread;
    }
    const weight = studentWeight(offset, spread) / (spread * spread * spread);
    const limit = AGREEMENT.mostStatureSpreads * spread;
    total += weight * clamp(offset, -limit, limit);
    weights += weight;
  }
  return total / weights;
}

export function featuresOf(observation: Observation, view: View): Features {
  const raw = rawCrossings(observation, view.aspect);
  const entry = crossingIn(view, raw.entry);
  const exit = crossingIn(view, raw.exit);
  // Someone who has only just entered has one box, which must not be judged as an exit's too.
  const crossings = observation.leave > observation.enter ? [entry, exit] : [entry];
  return { observation, entry, exit, stature: statureOf(crossings, view) };
}

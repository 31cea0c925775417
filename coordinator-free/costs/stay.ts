import type { View, Zone } from '../../protocol/camera-model.js';
import type { Box, Observation, Velocity } from '../../protocol/observation.js';
import { bellWeight, clamp, hypot, square } from '../../math/statistics.js';

/** Heading counts as this much distance, so that two ways out of one spot are different zones. */
const HEADING_LENGTH = 0.2;
const ZONE_SPREAD = 0.11;
const BORDER = 0.012;

export interface Place {
  x: number;
  y: number;
  headingX: number;
  headingY: number;
}

/** One end of a stay, before anything is known of the camera. */
export interface RawEnd extends Place {
  box: Box | undefined;
  /** From 0 to 1: a person who hardly moved has no heading or speed to speak of. */
  trust: number;
  logSpeed: number;
  /** NaN when the tracker gave no velocity. */
  logEndSpeed: number;
  velocity: Velocity;
}

export interface End extends RawEnd {
  /** How much it belongs to each zone. Sums to 1. */
  zones: number[];
  /** The logarithm of speed over the usual speed there; 0 if unknown. */
  pace: number;
  /** The density of the camera's entries at this spot, per unit of picture area. */
  entryDensity: number;
}

/** An observation in its camera's terms. */
export interface Stay {
  observation: Observation;
  entry: End;
  exit: End;
  /** The logarithm of height over the usual height there; NaN if unknown. */
  size: number;
}

export const footX = (box: Box): number => box[0] + box[2] / 2;
export const footY = (box: Box): number => box[1] + box[3];
export const showsFullHeight = (box: Box): boolean => box[1] > BORDER && footY(box) < 1 - BORDER;

/** Within half the person's width, or a fifth of their height, of the picture's edge. */
export function isNearBorder([left, top, width, height]: Box): boolean {
  return Math.min(left, 1 - left - width) < width / 2 || Math.min(top, 1 - top - height) < height / 5;
}

export function placeDistanceSquared(first: Place, second: Place, headingTrust = 1): number {
  const turn = square(first.headingX - second.headingX) + square(first.headingY - second.headingY);
  return (
    square(first.x - second.x) + square(first.y - second.y) + headingTrust * square(HEADING_LENGTH) * turn
  );
}

/** The entry and the exit. Both headings point out of the picture, so a door is one zone for both. */
export function rawEnds(observation: Observation, aspect: number): [RawEnd, RawEnd] {
  const { enterBox, leaveBox } = observation;
  const seconds = Math.max(observation.leave - observation.enter, 0.1);
  const both = enterBox && leaveBox;
  const dx = both ? footX(leaveBox) - footX(enterBox) : 0;
  const dy = both ? footY(leaveBox) - footY(enterBox) : 0;
  const heights = both ? hypot(dx * aspect, dy) / Math.max((enterBox[3] + leaveBox[3]) / 2, 1e-3) : 0;
  const end = (box: Box | undefined, measured: Velocity | undefined, outward: number): RawEnd => {
    const velocity = measured ?? [dx / seconds, dy / seconds];
    const speed = hypot(velocity[0] * aspect, velocity[1]) + 1e-9;
    const endSpeed = measured && box ? speed / Math.max(box[3], 1e-3) : NaN;
    const moved = measured && box ? endSpeed * Math.min(seconds, 2) : heights;
    const trust = square(moved) / (square(moved) + 0.1);
    return {
      box,
      x: box ? footX(box) : 0.5,
      y: box ? footY(box) : 0.5,
      headingX: (outward * trust * velocity[0] * aspect) / speed,
      headingY: (outward * trust * velocity[1]) / speed,
      trust,
      logSpeed: Math.log(heights / seconds + 0.01),
      logEndSpeed: Math.log(endSpeed + 0.01),
      velocity,
    };
  };
  return [end(enterBox, observation.enterVelocity, -1), end(leaveBox, observation.leaveVelocity, 1)];
}

function zoneMembership(end: RawEnd, zones: readonly Zone[]): number[] {
  const weights: number[] = [];
  let nearest = Infinity;
  for (let i = 0; i < zones.length; i++) {
    weights.push(end.box ? placeDistanceSquared(end, zones[i], end.trust) : 0);
    nearest = Math.min(nearest, weights[i]);
  }
  let total = 0;
  for (let i = 0; i < zones.length; i++) {
    weights[i] = (zones[i].entries + zones[i].exits + 1) * falloff(weights[i] - nearest);
    total += weights[i];
  }
  for (let i = 0; i < zones.length; i++) weights[i] /= total;
  return weights;
}

function falloff(distanceSquared: number): number {
  const exponent = distanceSquared / (2 * ZONE_SPREAD * ZONE_SPREAD);
  return exponent > 12 ? 0 : Math.exp(-exponent);
}

function placeEnd(raw: RawEnd, { zones: places }: View): End {
  const zones = zoneMembership(raw, places);
  const atEnd = !Number.isNaN(raw.logEndSpeed);
  let pace = atEnd ? raw.logEndSpeed : raw.logSpeed;
  let nearby = 0;
  let entries = 0;
  for (let i = 0; i < places.length; i++) {
    const zone = places[i];
    pace -= zones[i] * (atEnd ? zone.logEndSpeed : zone.logSpeed);
    nearby += zone.entries * falloff(square(raw.x - zone.x) + square(raw.y - zone.y));
    entries += zone.entries;
  }
  // Some of it is spread over the whole picture, since people can appear where none has yet.
  const entryDensity =
    (nearby / (2 * Math.PI * square(ZONE_SPREAD)) + 0.2 * entries + 4) / (1.2 * entries + 4);
  const { box, x, y, headingX, headingY, trust, logSpeed, logEndSpeed, velocity } = raw;
  pace = trust * clamp(pace, -0.8, 0.8);
  return { box, x, y, headingX, headingY, trust, logSpeed, logEndSpeed, velocity, zones, pace, entryDensity };
}

export function logStature(box: Box, [base, perX, perY]: View['height']): number {
  return Math.log(Math.max(box[3], 1e-3) / Math.max(base + perX * footX(box) + perY * footY(box), 1e-3));
}

/** Each end counts by how steady heights are there, so that a box which the border cuts anyhow counts little. */
function sizeOf(entry: End, exit: End, { zones, height }: View): number {
  let total = 0;
  let weights = 0;
  for (const end of [entry, exit]) {
    if (!end.box) continue;
    let offset = logStature(end.box, height);
    let spread = 0;
    for (let i = 0; i < zones.length; i++) {
      const usual = end === entry ? zones[i].entryStature : zones[i].exitStature;
      offset -= end.zones[i] * usual.mean;
      spread += end.zones[i] * usual.spread;
    }
    const weight = bellWeight(offset, spread) / (spread * spread * spread);
    total += weight * clamp(offset, -2.5 * spread, 2.5 * spread);
    weights += weight;
  }
  return total / weights;
}

export function toStay(observation: Observation, view: View): Stay {
  const [rawEntry, rawExit] = rawEnds(observation, view.aspect);
  const entry = placeEnd(rawEntry, view);
  const exit = placeEnd(rawExit, view);
  return { observation, entry, exit, size: sizeOf(entry, exit, view) };
}

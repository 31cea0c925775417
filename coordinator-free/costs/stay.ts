import type { View, Zone } from '../../protocol/camera-model.js';
import type { Box, Observation, Velocity } from '../../protocol/observation.js';
import { clamp, sum } from './statistics.js';

/** Heading counts as this much distance, so that two ways out of one spot are different zones. */
const HEADING_LENGTH = 0.2;
export const ZONE_SPREAD = 0.11;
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

export function placeDistanceSquared(first: Place, second: Place, headingTrust = 1): number {
  const turn = (first.headingX - second.headingX) ** 2 + (first.headingY - second.headingY) ** 2;
  return (first.x - second.x) ** 2 + (first.y - second.y) ** 2 + headingTrust * HEADING_LENGTH ** 2 * turn;
}

/** The entry and the exit. Both headings point out of the picture, so a door is one zone for both. */
export function rawEnds(observation: Observation, aspect: number): [RawEnd, RawEnd] {
  const { enterBox, leaveBox } = observation;
  const seconds = Math.max(observation.leave - observation.enter, 0.1);
  const both = enterBox && leaveBox;
  const dx = both ? footX(leaveBox) - footX(enterBox) : 0;
  const dy = both ? footY(leaveBox) - footY(enterBox) : 0;
  const heights = both ? Math.hypot(dx * aspect, dy) / Math.max((enterBox[3] + leaveBox[3]) / 2, 1e-3) : 0;
  const end = (box: Box | undefined, measured: Velocity | undefined, outward: number): RawEnd => {
    const velocity = measured ?? [dx / seconds, dy / seconds];
    const speed = Math.hypot(velocity[0] * aspect, velocity[1]) + 1e-9;
    const endSpeed = measured && box ? speed / Math.max(box[3], 1e-3) : NaN;
    const moved = measured && box ? endSpeed * Math.min(seconds, 2) : heights;
    const trust = moved ** 2 / (moved ** 2 + 0.1);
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

export function zoneMembership(end: RawEnd, zones: readonly Zone[]): number[] {
  const distances = zones.map((zone) => (end.box ? placeDistanceSquared(end, zone, end.trust) : 0));
  const nearest = Math.min(...distances);
  const weights = zones.map(
    (zone, i) =>
      (zone.entries + zone.exits + 1) * Math.exp((nearest - distances[i]) / (2 * ZONE_SPREAD ** 2)),
  );
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

function placeEnd(raw: RawEnd, view: View): End {
  const zones = zoneMembership(raw, view.zones);
  const atEnd = !Number.isNaN(raw.logEndSpeed);
  let pace = atEnd ? raw.logEndSpeed : raw.logSpeed;
  let nearby = 0;
  let entries = 0;
  view.zones.forEach((zone, i) => {
    pace -= zones[i] * (atEnd ? zone.logEndSpeed : zone.logSpeed);
    nearby +=
      zone.entries * Math.exp(-((raw.x - zone.x) ** 2 + (raw.y - zone.y) ** 2) / (2 * ZONE_SPREAD ** 2));
    entries += zone.entries;
  });
  const entryDensity = (nearby / (2 * Math.PI * ZONE_SPREAD ** 2) + 0.2 * entries + 4) / (1.2 * entries + 4);
  const { box, x, y, headingX, headingY, trust, logSpeed, logEndSpeed, velocity } = raw;
  pace = trust * clamp(pace, -0.8, 0.8);
  return { box, x, y, headingX, headingY, trust, logSpeed, logEndSpeed, velocity, zones, pace, entryDensity };
}

function sizeOf({ enterBox, leaveBox }: Observation, [base, perX, perY]: View['height']): number {
  let total = 0;
  let count = 0;
  for (const box of [enterBox, leaveBox]) {
    if (!box || !showsFullHeight(box)) continue;
    const usual = base + perX * footX(box) + perY * footY(box);
    total += clamp(Math.log(Math.max(box[3], 1e-3) / Math.max(usual, 1e-3)), -0.3, 0.3);
    count++;
  }
  return total / count;
}

export function toStay(observation: Observation, view: View): Stay {
  const [entry, exit] = rawEnds(observation, view.aspect);
  return {
    observation,
    entry: placeEnd(entry, view),
    exit: placeEnd(exit, view),
    size: sizeOf(observation, view.height),
  };
}

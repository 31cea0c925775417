// Turns traversals into the observations that cameras would report, with noisy boxes, misses and false
// alarms.
import type { Random } from '../../math/random.js';
import type { Scenario } from '../../files/scenario.js';
import type { Box, Observation, Velocity } from '../../protocol/observation.js';
import type { Zone, View } from './layout.js';
import type { Traversal } from './walks.js';

/** An observation with its ground truth. */
export interface SimulatedObservation {
  observation: Observation;
  /** The walker's index, or undefined for a false alarm. */
  walker: number | undefined;
}

interface Point {
  x: number;
  y: number;
}

const BOX_NOISE = 0.05;
const VELOCITY_NOISE = 0.2;

/** Files keep four decimals, so a world gives the same answer in memory as from disk. */
function rounded(value: number, scale = 1e4): number {
  return Math.round(value * scale) / scale + 0; // adding 0 turns -0 into 0
}

function pointIn(zone: Zone, random: Random): Point {
  return {
    x: zone.x + zone.spreadX * random.between(-1, 1),
    y: zone.y + zone.spreadY * random.between(-1, 1),
  };
}

function boxAt(feet: Point, view: View, stature: number, random: Random): Box {
  const stairs = view.settings.view === 'stairs';
  const height = (0.1 + 0.3 * feet.y) * stature * (stairs ? 0.75 : 1) * Math.exp(random.normal(0, BOX_NOISE));
  const width = height * (stairs ? 0.4 : 0.28) * Math.exp(random.normal(0, 2 * BOX_NOISE));
  const left = Math.max(0, Math.min(1 - width, feet.x - width / 2));
  return [rounded(left), rounded(Math.max(0, feet.y - height)), rounded(width), rounded(height)];
}

function velocity(from: Point, to: Point, seconds: number, random: Random): Velocity {
  const noise = VELOCITY_NOISE * Math.hypot(to.x - from.x, to.y - from.y) + 0.01;
  const along = (distance: number): number => rounded(random.normal(distance, noise) / seconds);
  return [along(to.x - from.x), along(to.y - from.y)];
}

function observe(
  view: View,
  [enter, leave]: [number, number],
  [first, middle, last]: [Point, Point, Point],
  stature: number,
  random: Random,
): Observation {
  return {
    id: '',
    camera: view.name,
    enter: rounded(enter, 100),
    leave: rounded(leave, 100),
    enterBox: boxAt(first, view, stature, random),
    leaveBox: boxAt(last, view, stature, random),
    enterVelocity: velocity(first, middle, (leave - enter) / 2, random),
    leaveVelocity: velocity(middle, last, (leave - enter) / 2, random),
  };
}

function* falseAlarms(scenario: Scenario, view: View, random: Random): Generator<SimulatedObservation> {
  if (scenario.errors.falsePerHour === 0) return;
  const wait = (): number => random.exponential(3600 / scenario.errors.falsePerHour);
  for (let enter = wait(); enter < 60 * scenario.minutes; enter += wait()) {
    const spot = { x: random.between(0.1, 0.9), y: random.between(0.4, 0.95) };
    const times: [number, number] = [enter, enter + random.between(0.5, 3)];
    const observation = observe(view, times, [spot, spot, spot], random.between(0.6, 1.3), random);
    yield { observation, walker: undefined };
  }
}

/** In order of entry, with ids that say nothing about who is who. */
export function simulateObservations(
  scenario: Scenario,
  views: View[],
  traversals: Traversal[],
  random: Random,
): SimulatedObservation[] {
  const allSimulated: SimulatedObservation[] = [];
  for (const { walker, view, enter, leave, from, to } of traversals) {
    const middle = { x: random.between(0.4, 0.6), y: random.between(0.6, 0.75) };
    const path: [Point, Point, Point] = [pointIn(from, random), middle, pointIn(to, random)];
    const observation = observe(view, [enter, leave], path, walker.stature, random);
    const missed = random.chance(view.settings.missChance ?? scenario.errors.missChance);
    if (!missed) allSimulated.push({ observation, walker: walker.index });
  }
  for (const view of views) for (const alarm of falseAlarms(scenario, view, random)) allSimulated.push(alarm);
  const seen = allSimulated.filter(
    ({ observation: { camera, enter, leave } }) =>
      !scenario.network.crashes.some(
        (crash) => crash.camera === camera && crash.fromSeconds <= leave && enter <= crash.untilSeconds,
      ),
  );
  seen.sort((a, b) => a.observation.enter - b.observation.enter);
  seen.forEach(({ observation }, index) => (observation.id = `o${index}`));
  return seen;
}

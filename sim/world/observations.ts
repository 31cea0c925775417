// Turns traversals into the observations that cameras would report, with noisy boxes, misses and false
// alarms.
import type { Random } from '../../math/random.js';
import type { Scenario, ScenarioCamera } from '../../files/scenario.js';
import type { Box, Observation, Velocity } from '../../protocol/observation.js';
import type { Path } from '../../protocol/path.js';
import { groupBy } from '../../math/collections.js';
import { crowdSteps } from './crowd.js';
import { HallCamera } from './hall-camera.js';
import { STEP_SECONDS } from './hall-walks.js';
import type { Hall } from './halls.js';
import type { Zone } from './layout.js';
import { pathRow, rounded } from './paths.js';
import { randomFor } from './random-for.js';
import type { SimulatedObservation } from './truth.js';
import type { Traversal } from './walks.js';

interface Point {
  x: number;
  y: number;
}

const BOX_NOISE = 0.05;
const VELOCITY_NOISE = 0.2;
const FEET_NOISE = 0.003;

function pointIn(zone: Zone, random: Random): Point {
  return {
    x: zone.x + zone.spreadX * random.between(-1, 1),
    y: zone.y + zone.spreadY * random.between(-1, 1),
  };
}

function boxAt(feet: Point, { view }: ScenarioCamera, stature: number, random: Random): Box {
  const stairs = view === 'stairs';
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

/** Where and when someone, or a false alarm, is seen by a camera that is modelled by its zones alone. */
interface Passing {
  camera: string;
  times: [enter: number, leave: number];
  feet: [first: Point, middle: Point, last: Point];
  stature: number;
}

function pathOf(
  { enter, leave, enterBox, leaveBox }: Observation,
  { feet, stature }: Passing,
  settings: ScenarioCamera,
  random: Random,
): Path {
  const steps = Math.max(1, Math.round((leave - enter) / STEP_SECONDS));
  const rows = pathRow(0, enterBox!);
  for (let step = 1; step < steps; step++) {
    const half = Math.floor((2 * step) / steps);
    const [from, to, share] = [feet[half], feet[half + 1], (2 * step) / steps - half];
    const along = (axis: keyof Point): number =>
      random.normal(from[axis] + share * (to[axis] - from[axis]), FEET_NOISE);
    rows.push(
      ...pathRow(
        ((leave - enter) * step) / steps,
        boxAt({ x: along('x'), y: along('y') }, settings, stature, random),
      ),
    );
  }
  return Float64Array.from([...rows, ...pathRow(leave - enter, leaveBox!)]);
}

export function hasPaths({ paths, halls }: Scenario): boolean {
  return paths ?? Object.keys(halls).length > 0;
}

/** `pathRandom` is given if the camera reports paths. It is a stream of its own, so that paths change nothing else. */
function observe(
  passing: Passing,
  settings: ScenarioCamera,
  random: Random,
  pathRandom?: Random,
): Observation {
  const {
    camera,
    times: [enter, leave],
    feet: [first, middle, last],
    stature,
  } = passing;
  const { clockOffsetSeconds = 0 } = settings;
  const observation: Observation = {
    id: '',
    camera,
    enter: rounded(enter + clockOffsetSeconds, 100),
    leave: rounded(leave + clockOffsetSeconds, 100),
    enterBox: boxAt(first, settings, stature, random),
    leaveBox: boxAt(last, settings, stature, random),
    enterVelocity: velocity(first, middle, (leave - enter) / 2, random),
    leaveVelocity: velocity(middle, last, (leave - enter) / 2, random),
  };
  if (pathRandom) observation.path = pathOf(observation, passing, settings, pathRandom);
  return observation;
}

function* falseAlarms(scenario: Scenario, camera: string, random: Random): Generator<Passing> {
  if (scenario.errors.falsePerHour === 0) return;
  const wait = (): number => random.exponential(3600 / scenario.errors.falsePerHour);
  for (let enter = wait(); enter < 60 * scenario.minutes; enter += wait()) {
    const spot = { x: random.between(0.1, 0.9), y: random.between(0.4, 0.95) };
    const times: Passing['times'] = [enter, enter + random.between(0.5, 3)];
    yield { camera, times, feet: [spot, spot, spot], stature: random.between(0.6, 1.3) };
  }
}

function filmHall(
  scenario: Scenario,
  hall: Hall,
  traversals: Traversal[],
  seed: string,
): SimulatedObservation[] {
  const cameras = [...hall.cameras].map(
    ([name, pinhole]) => new HallCamera(name, pinhole, scenario, randomFor(seed, 'film', name)),
  );
  const walks = traversals.map(({ walker, walk }) => ({ walker, walk: walk! }));
  for (const [step, bodies] of crowdSteps(walks, (60 * scenario.minutes) / STEP_SECONDS)) {
    for (const camera of cameras) camera.film(step, bodies);
  }
  return cameras.flatMap((camera) => camera.finish());
}

/** In order of entry, with ids that say nothing about who is who. */
export function simulateObservations(
  scenario: Scenario,
  traversals: Traversal[],
  seed: string,
): SimulatedObservation[] {
  // The text 'sightings' seeds the observations, so it keeps its spelling.
  const random = randomFor(seed, 'sightings');
  const pathRandom = hasPaths(scenario) ? randomFor(seed, 'paths') : undefined;
  const byHall = groupBy(traversals, ({ view }) => view.hall);
  const allSimulated = [...byHall].flatMap(([hall, own]) =>
    hall ? filmHall(scenario, hall, own, seed) : [],
  );
  for (const { walker, view, enter, leave, from, to } of byHall.get(undefined) ?? []) {
    const settings = scenario.cameras[view.name];
    const middle = { x: random.between(0.4, 0.6), y: random.between(0.6, 0.75) };
    const feet: Passing['feet'] = [pointIn(from, random), middle, pointIn(to, random)];
    const passing: Passing = { camera: view.name, times: [enter, leave], feet, stature: walker.stature };
    const observation = observe(passing, settings, random, pathRandom);
    const missed = random.chance(settings.missChance ?? scenario.errors.missChance);
    if (!missed) allSimulated.push({ observation, walker: walker.index });
  }
  for (const [camera, settings] of Object.entries(scenario.cameras)) {
    for (const alarm of falseAlarms(scenario, camera, random)) {
      allSimulated.push({ observation: observe(alarm, settings, random, pathRandom), walker: undefined });
    }
  }
  const seen = allSimulated.filter(
    ({ observation: { camera, enter, leave } }) =>
      enter >= 0 &&
      !scenario.network.crashes.some(
        (crash) => crash.camera === camera && crash.fromSeconds <= leave && enter <= crash.untilSeconds,
      ),
  );
  seen.sort((a, b) => a.observation.enter - b.observation.enter);
  seen.forEach(({ observation }, index) => (observation.id = `o${index}`));
  return seen;
}

// How people cross a hall: in curves from one spot to the next, at a changing pace, with pauses.
import type { Random } from '../../math/random.js';
import { distance, type Hall } from './halls.js';
import type { Point } from './pinhole.js';

/** People move, and cameras take a frame, once in each step. */
export const STEP_SECONDS = 0.2;

/** Someone's place in a hall at each step from `firstStep`, as pairs of metres east and north. */
export interface HallWalk {
  firstStep: number;
  places: Float32Array;
}

const METRES_PER_SECOND = 1.15;
/** The deviation of log pace within one walk, and of the heading from the straight line in radians. */
const PACE_SWAY = 0.2;
const HEADING_SWAY = 0.35;
/** How much of a sway is left after one step. It lasts about three seconds. */
const SWAY_KEPT = 0.935;
/** The share of the way to the wanted speed and heading that is made up in one step. */
const AGILITY = 0.3;
const ARRIVED_METRES = 0.5;
const WALL_METRES = 0.8;
const PAUSE_CHANCE = 0.35;
const LONGEST_PAUSE_SECONDS = 8;
const ABREAST_METRES = 0.7;

function swayed(sway: number, deviation: number, random: Random): number {
  return SWAY_KEPT * sway + random.normal(0, deviation * Math.sqrt(1 - SWAY_KEPT ** 2));
}

function spotIn({ widthMetres, depthMetres }: Hall, random: Random): Point {
  const within = (metres: number): number => random.between(WALL_METRES, metres - WALL_METRES);
  return [within(widthMetres), within(depthMetres)];
}

export interface HallVisit {
  /** Doors. Someone who never leaves has neither. */
  from?: Point;
  to?: Point;
  enter: number;
  /** They make for the door in time to leave after this long, if they can. */
  staySeconds: number;
  slowness: number;
}

export function walkHall(
  hall: Hall,
  { from, to, enter, staySeconds, slowness }: HallVisit,
  random: Random,
): HallWalk {
  const usualSpeed = METRES_PER_SECOND / slowness;
  const at: [number, number] = [...(from ?? spotIn(hall, random))];
  const places: number[] = [];
  let goal = spotIn(hall, random);
  let heading = Math.atan2(goal[1] - at[1], goal[0] - at[0]);
  let [speed, paceSway, headingSway, pausedUntil] = [usualSpeed, 0, 0, 0];
  for (let seconds = 0; to || seconds < staySeconds; seconds += STEP_SECONDS) {
    places.push(at[0], at[1]);
    // Whoever leaves by the door they came in by first walks some way in.
    if (to && seconds > 2 && seconds + distance(at, to) / usualSpeed >= staySeconds) goal = to;
    if (distance(at, goal) < ARRIVED_METRES) {
      if (goal === to) break;
      goal = spotIn(hall, random);
      if (random.chance(PAUSE_CHANCE)) pausedUntil = seconds + random.between(1, LONGEST_PAUSE_SECONDS);
    }
    paceSway = swayed(paceSway, PACE_SWAY, random);
    headingSway = swayed(headingSway, HEADING_SWAY, random);
    const wanted = Math.atan2(goal[1] - at[1], goal[0] - at[0]) + headingSway - heading;
    const turn = Math.atan2(Math.sin(wanted), Math.cos(wanted));
    heading += AGILITY * Math.max(-1.2, Math.min(1.2, turn));
    // Slowing down in a sharp turn keeps people from circling their goal.
    const wantedSpeed =
      seconds < pausedUntil ? 0 : usualSpeed * Math.exp(paceSway) * Math.max(0.3, Math.cos(turn));
    speed += AGILITY * (wantedSpeed - speed);
    at[0] = Math.max(0, Math.min(hall.widthMetres, at[0] + STEP_SECONDS * speed * Math.cos(heading)));
    at[1] = Math.max(0, Math.min(hall.depthMetres, at[1] + STEP_SECONDS * speed * Math.sin(heading)));
  }
  return { firstStep: Math.ceil(enter / STEP_SECONDS), places: Float32Array.from(places) };
}

/** The walk of a companion, who keeps to one side and drifts a little ahead and behind. */
export function walkBeside({ firstStep, places }: HallWalk, random: Random): HallWalk {
  const beside = new Float32Array(places.length);
  let [east, north, lead] = [0, 0, 0];
  for (let at = 0; at < places.length; at += 2) {
    const next = Math.min(at + 2, places.length - 2);
    const [forwardEast, forwardNorth] = [places[next] - places[at], places[next + 1] - places[at + 1]];
    const metres = Math.hypot(forwardEast, forwardNorth);
    lead = swayed(lead, 0.3, random);
    if (metres > 0.05) {
      const share = at === 0 ? 1 : AGILITY / 2;
      east += share * ((ABREAST_METRES * forwardNorth + lead * forwardEast) / metres - east);
      north += share * ((lead * forwardNorth - ABREAST_METRES * forwardEast) / metres - north);
    }
    beside[at] = places[at] + east;
    beside[at + 1] = places[at + 1] + north;
  }
  return { firstStep, places: beside };
}

// Everyone in one hall, step by step. Their walks were made one at a time, so here they make way for each other.
import type { HallWalk } from './hall-walks.js';
import type { Walker } from './walks.js';

/** Someone in the hall now. */
export interface Body {
  walker: Walker;
  /** Metres east and north, at this step and at the one before. */
  east: number;
  north: number;
  lastEast: number;
  lastNorth: number;
}

interface WalkingBody extends Body {
  walk: HallWalk;
  /** How far they have stepped aside from their walk. */
  asideEast: number;
  asideNorth: number;
}

const PERSONAL_METRES = 0.65;
/** How much of a step aside is left after one step. */
const ASIDE_KEPT = 0.85;

function makeWay(a: WalkingBody, b: WalkingBody): void {
  const east = b.east - a.east;
  const north = b.north - a.north;
  const metres = Math.sqrt(east * east + north * north);
  if (metres >= PERSONAL_METRES || metres === 0) return;
  const push = (0.4 * (PERSONAL_METRES - metres)) / metres;
  stepAside(a, -push * east, -push * north);
  stepAside(b, push * east, push * north);
}

function stepAside(body: WalkingBody, east: number, north: number): void {
  body.east += east;
  body.north += north;
  body.asideEast += east;
  body.asideNorth += north;
}

/** Yields each step before `endStep` at which anyone is there. The bodies are changed by the next step. */
export function* crowdSteps(
  walks: readonly { walker: Walker; walk: HallWalk }[],
  endStep: number,
): Generator<[step: number, bodies: readonly Body[]]> {
  const waiting = walks.toSorted((a, b) => b.walk.firstStep - a.walk.firstStep);
  let bodies: WalkingBody[] = [];
  for (let step = 0; bodies.length + waiting.length > 0; step++) {
    if (bodies.length === 0) step = waiting.at(-1)!.walk.firstStep;
    if (step >= endStep) return;
    while (waiting.at(-1)?.walk.firstStep === step) {
      const { walker, walk } = waiting.pop()!;
      const [east, north] = walk.places;
      bodies.push({
        walker,
        walk,
        east,
        north,
        lastEast: east,
        lastNorth: north,
        asideEast: 0,
        asideNorth: 0,
      });
    }
    for (const body of bodies) {
      const at = 2 * (step - body.walk.firstStep);
      body.lastEast = body.east;
      body.lastNorth = body.north;
      body.east = body.walk.places[at] + (body.asideEast *= ASIDE_KEPT);
      body.north = body.walk.places[at + 1] + (body.asideNorth *= ASIDE_KEPT);
    }
    for (let i = 0; i < bodies.length; i++) for (let j = 0; j < i; j++) makeWay(bodies[j], bodies[i]);
    yield [step, bodies];
    bodies = bodies.filter(({ walk }) => 2 * (step + 1 - walk.firstStep) < walk.places.length);
  }
}

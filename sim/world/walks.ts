// Walks simulated people from camera to camera. Residents never leave the site, and visitors come and go.
import type { Random } from '../../math/random.js';
import type { Scenario } from '../../files/scenario.js';
import { InputError } from '../../protocol/input-error.js';
import { STEP_SECONDS, walkBeside, walkHall, type HallWalk } from './hall-walks.js';
import { doorOf, type Zone, type View, type DirectedEdge } from './layout.js';
import { randomFor } from './random-for.js';

/** Walking starts this long before the cameras do, so that the site is not empty at first. */
export const WARM_UP_SECONDS = 1800;
/** The warm-up counts too. `checkSize` works from averages, so a run that it allows may still reach this. */
const MAX_TRAVERSALS = 1_000_000;
/** The deviation of one person's log pace from one walk to the next. */
const PACE_DRIFT = 0.1;
/** The deviation of the log time that people stay in a hall. */
const HALL_STAY_SPREAD = 0.4;
/** People who never leave their hall start this long before the cameras. */
const SETTLING_SECONDS = 5;

export interface Walker {
  /** Counts the people who are seen at all, from 0. */
  index: number;
  /** Multiplies every walking time. */
  slowness: number;
  /** Multiplies the height in the image. */
  stature: number;
}

/** Someone walking through one view. It becomes an observation unless the camera misses it. */
export interface Traversal {
  walker: Walker;
  view: View;
  enter: number;
  leave: number;
  from: Zone;
  to: Zone;
  /** In a hall. */
  walk?: HallWalk;
}

type Habits = Scenario['walkers'];

function otherZone(view: View, zone: Zone, random: Random): Zone {
  return random.pick(view.zones.filter((other) => other !== zone));
}

/** People mostly carry on through a view. At a dead end they must turn round. */
function chooseEdge(view: View, from: Zone, habits: Habits, random: Random): DirectedEdge {
  const onward = view.edges.filter((edge) => edge.zone !== from);
  const back = view.edges.filter((edge) => edge.zone === from);
  const turns = onward.length === 0 || (back.length > 0 && random.chance(habits.turnBackChance));
  return random.pick(turns ? back : onward);
}

interface Start {
  view: View;
  zone: Zone;
  seconds: number;
  visitor: boolean;
}

/** In a hall, the walk decides when they leave. */
function traverse(planned: Traversal, random: Random): Traversal {
  const { view, walker, enter } = planned;
  if (!view.hall) return planned;
  const staySeconds = (planned.leave - enter) * Math.exp(random.normal(0, HALL_STAY_SPREAD));
  const [from, to] = [doorOf(view, planned.from), doorOf(view, planned.to)];
  const walk = walkHall(view.hall, { from, to, enter, staySeconds, slowness: walker.slowness }, random);
  return { ...planned, walk, leave: STEP_SECONDS * (walk.firstStep + walk.places.length / 2) };
}

/** The whole run of a resident of a hall that no edge leads from. */
function stayInHall(walker: Walker, { view, zone }: Start, leave: number, random: Random): Traversal {
  const enter = -SETTLING_SECONDS;
  const walk = walkHall(view.hall!, { enter, staySeconds: leave - enter, slowness: walker.slowness }, random);
  return { walker, view, enter, leave, from: zone, to: zone, walk };
}

function accompany(walker: Walker, leader: Traversal, random: Random): Traversal {
  if (leader.walk) return { ...leader, walker, walk: walkBeside(leader.walk, random) };
  const lagSeconds = random.normal(0, 0.3);
  return { ...leader, walker, enter: leader.enter + lagSeconds, leave: leader.leave + lagSeconds };
}

function* walk(walker: Walker, start: Start, scenario: Scenario, random: Random): Generator<Traversal> {
  const habits = scenario.walkers;
  const paced = (seconds: number): number =>
    seconds * walker.slowness * Math.exp(random.normal(0, PACE_DRIFT));
  let { view, zone: from, seconds: enter } = start;
  if (!start.visitor && view.edges.length === 0)
    return yield stayInHall(walker, start, 60 * scenario.minutes, random);
  while (enter < 60 * scenario.minutes) {
    const leave = enter + paced(view.settings.staySeconds);
    if (start.visitor && view.outside && (view.edges.length === 0 || random.chance(habits.leaveChance))) {
      const to = view.outside === from ? otherZone(view, from, random) : view.outside;
      yield traverse({ walker, view, enter, leave, from, to }, random);
      return;
    }
    const edge = chooseEdge(view, from, habits, random);
    const traversal = traverse({ walker, view, enter, leave, from, to: edge.zone }, random);
    yield traversal;
    const pauseSeconds = random.chance(habits.pauseChance) ? random.between(0, 2 * habits.pauseSeconds) : 0;
    const returns = random.chance(habits.returnChance);
    enter =
      traversal.leave + pauseSeconds + paced(edge.travelSeconds) * (returns ? random.between(0.1, 1.9) : 1);
    from = returns ? edge.zone : edge.reverse.zone;
    if (!returns) view = edge.to;
  }
}

function* starts(scenario: Scenario, views: View[], random: Random): Generator<Start> {
  const { residents, arrivalsPerHour } = scenario.walkers;
  const connected = views.filter((view) => view.edges.length > 0 || view.hall);
  for (let i = 0; i < residents; i++) {
    const view = random.pick(connected);
    const seconds = -WARM_UP_SECONDS * random.between(0.5, 1);
    const zone = view.edges.length > 0 ? random.pick(view.edges).zone : view.zones[0];
    yield { view, zone, seconds, visitor: false };
  }
  for (const view of views) {
    if (!view.outside || arrivalsPerHour === 0) continue;
    const wait = (): number => random.exponential(3600 / arrivalsPerHour);
    for (let seconds = wait() - WARM_UP_SECONDS; seconds < 60 * scenario.minutes; seconds += wait()) {
      yield { view, zone: view.outside, seconds, visitor: true };
    }
  }
}

/** A hall's cameras also see those who are there when the run starts or ends. */
function isSeen({ enter, leave, walk }: Traversal, endSeconds: number): boolean {
  return walk ? leave > 0 && enter < endSeconds : enter >= 0 && leave <= endSeconds;
}

/** Every traversal that is seen during the run, walker by walker. */
export function walkSite(scenario: Scenario, views: View[], seed: string): Traversal[] {
  const traversals: Traversal[] = [];
  let started = 0;
  let index = 0;
  let walked = 0;
  const pairing = randomFor(seed, 'pairs');
  let alone: { start: Start; traversals: Traversal[] } | undefined;
  for (const start of starts(scenario, views, randomFor(seed, 'starts'))) {
    const random = randomFor(seed, 'walker', started++);
    const slowness = Math.exp(random.normal(0, scenario.walkers.paceSpread));
    const walker = { index, slowness, stature: Math.exp(random.normal(0, 0.05)) };
    const before = traversals.length;
    const cameTogether =
      alone?.start.visitor === start.visitor && (!start.visitor || alone.start.view === start.view);
    const leader = cameTogether && pairing.chance(scenario.walkers.pairChance) ? alone : undefined;
    const own = leader?.traversals.map((each) => accompany(walker, each, random));
    for (const traversal of own ?? walk(walker, start, scenario, random)) {
      if (++walked > MAX_TRAVERSALS) {
        throw new InputError(
          `${scenario.name}: walkers: people pass cameras more than ${MAX_TRAVERSALS} times, which is the limit. ` +
            'Use fewer people, fewer minutes or longer travel times.',
        );
      }
      if (isSeen(traversal, 60 * scenario.minutes)) traversals.push(traversal);
    }
    alone = leader ? undefined : { start, traversals: traversals.slice(before) };
    if (traversals.length > before) index++;
  }
  return traversals;
}

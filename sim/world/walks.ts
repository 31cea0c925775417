// Walks simulated people from camera to camera. Residents never leave the site, and visitors come and go.
import type { Random } from '../../math/random.js';
import type { Scenario } from '../../files/scenario.js';
import { InputError } from '../../protocol/input-error.js';
import { randomFor, type Zone, type View, type DirectedEdge } from './layout.js';

/** Walking starts this long before the cameras do, so that the site is not empty at first. */
export const WARM_UP_SECONDS = 1800;
/** The warm-up counts too. `checkSize` works from averages, so a run that it allows may still reach this. */
const MAX_TRAVERSALS = 1_000_000;
/** The deviation of one person's log pace from one walk to the next. */
const PACE_DRIFT = 0.1;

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

function* walk(walker: Walker, start: Start, scenario: Scenario, random: Random): Generator<Traversal> {
  const habits = scenario.walkers;
  const paced = (seconds: number): number =>
    seconds * walker.slowness * Math.exp(random.normal(0, PACE_DRIFT));
  let { view, zone: from, seconds: enter } = start;
  while (enter < 60 * scenario.minutes) {
    const leave = enter + paced(view.settings.staySeconds);
    if (start.visitor && view.outside && (view.edges.length === 0 || random.chance(habits.leaveChance))) {
      const to = view.outside === from ? otherZone(view, from, random) : view.outside;
      yield { walker, view, enter, leave, from, to };
      return;
    }
    const edge = chooseEdge(view, from, habits, random);
    yield { walker, view, enter, leave, from, to: edge.zone };
    const pauseSeconds = random.chance(habits.pauseChance) ? random.between(0, 2 * habits.pauseSeconds) : 0;
    const returns = random.chance(habits.returnChance);
    enter = leave + pauseSeconds + paced(edge.travelSeconds) * (returns ? random.between(0.1, 1.9) : 1);
    from = returns ? edge.zone : edge.reverse.zone;
    if (!returns) view = edge.to;
  }
}

function* starts(scenario: Scenario, views: View[], random: Random): Generator<Start> {
  const { residents, arrivalsPerHour } = scenario.walkers;
  const connected = views.filter((view) => view.edges.length > 0);
  for (let i = 0; i < residents; i++) {
    const view = random.pick(connected);
    const seconds = -WARM_UP_SECONDS * random.between(0.5, 1);
    yield { view, zone: random.pick(view.edges).zone, seconds, visitor: false };
  }
  for (const view of views) {
    if (!view.outside || arrivalsPerHour === 0) continue;
    const wait = (): number => random.exponential(3600 / arrivalsPerHour);
    for (let seconds = wait() - WARM_UP_SECONDS; seconds < 60 * scenario.minutes; seconds += wait()) {
      yield { view, zone: view.outside, seconds, visitor: true };
    }
  }
}

/** Every traversal that lies within the run, walker by walker. */
export function walkSite(scenario: Scenario, views: View[], seed: string): Traversal[] {
  const traversals: Traversal[] = [];
  let started = 0;
  let index = 0;
  let walked = 0;
  for (const start of starts(scenario, views, randomFor(seed, 'starts'))) {
    const random = randomFor(seed, 'walker', started++);
    const slowness = Math.exp(random.normal(0, scenario.walkers.paceSpread));
    const walker = { index, slowness, stature: Math.exp(random.normal(0, 0.05)) };
    const before = traversals.length;
    for (const traversal of walk(walker, start, scenario, random)) {
      if (++walked > MAX_TRAVERSALS) {
        throw new InputError(
          `${scenario.name}: walkers: people pass cameras more than ${MAX_TRAVERSALS} times, which is the limit. ` +
            'Use fewer people, fewer minutes or longer travel times.',
        );
      }
      if (traversal.enter >= 0 && traversal.leave <= 60 * scenario.minutes) traversals.push(traversal);
    }
    if (traversals.length > before) index++;
  }
  return traversals;
}

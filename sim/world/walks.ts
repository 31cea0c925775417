import type { Random } from '../../math/random.js';
import type { Scenario } from '../../files/scenario.js';
import { InputError } from '../../protocol/input-error.js';
import { randomFor, type Door, type View, type Way } from './layout.js';

/** Walking starts this long before the cameras do, so that the site is not empty at first. */
export const WARM_UP_SECONDS = 1800;
/** With the warm-up. Sizes are checked from averages first, and this catches what averages hide. */
const MAX_PASSES = 1_000_000;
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

/** Someone crossing one view, whether or not the camera notices. */
export interface Pass {
  walker: Walker;
  view: View;
  enter: number;
  leave: number;
  from: Door;
  to: Door;
}

type Habits = Scenario['walkers'];

function otherDoor(view: View, door: Door, random: Random): Door {
  return random.pick(view.doors.filter((other) => other !== door));
}

/** People mostly carry on through a view. At a dead end they must turn round. */
function chooseWay(view: View, from: Door, habits: Habits, random: Random): Way {
  const onward = view.ways.filter((way) => way.door !== from);
  const back = view.ways.filter((way) => way.door === from);
  const turns = onward.length === 0 || (back.length > 0 && random.chance(habits.turnBackChance));
  return random.pick(turns ? back : onward);
}

interface Start {
  view: View;
  door: Door;
  seconds: number;
  visitor: boolean;
}

function* walk(walker: Walker, start: Start, scenario: Scenario, random: Random): Generator<Pass> {
  const habits = scenario.walkers;
  const paced = (seconds: number): number =>
    seconds * walker.slowness * Math.exp(random.normal(0, PACE_DRIFT));
  let { view, door: from, seconds: enter } = start;
  while (enter < 60 * scenario.minutes) {
    const leave = enter + paced(view.settings.staySeconds);
    if (start.visitor && view.outside && (view.ways.length === 0 || random.chance(habits.leaveChance))) {
      const to = view.outside === from ? otherDoor(view, from, random) : view.outside;
      yield { walker, view, enter, leave, from, to };
      return;
    }
    const way = chooseWay(view, from, habits, random);
    yield { walker, view, enter, leave, from, to: way.door };
    const pauseSeconds = random.chance(habits.pauseChance) ? random.between(0, 2 * habits.pauseSeconds) : 0;
    const returns = random.chance(habits.returnChance);
    enter = leave + pauseSeconds + paced(way.travelSeconds) * (returns ? random.between(0.1, 1.9) : 1);
    from = returns ? way.door : way.back.door;
    if (!returns) view = way.to;
  }
}

function* starts(scenario: Scenario, views: View[], random: Random): Generator<Start> {
  const { residents, arrivalsPerHour } = scenario.walkers;
  const connected = views.filter((view) => view.ways.length > 0);
  for (let i = 0; i < residents; i++) {
    const view = random.pick(connected);
    const seconds = -WARM_UP_SECONDS * random.between(0.5, 1);
    yield { view, door: random.pick(view.ways).door, seconds, visitor: false };
  }
  for (const view of views) {
    if (!view.outside || arrivalsPerHour === 0) continue;
    const wait = (): number => random.exponential(3600 / arrivalsPerHour);
    for (let seconds = wait() - WARM_UP_SECONDS; seconds < 60 * scenario.minutes; seconds += wait()) {
      yield { view, door: view.outside, seconds, visitor: true };
    }
  }
}

/** Every pass that lies within the run, walker by walker. */
export function walkSite(scenario: Scenario, views: View[], seed: string): Pass[] {
  const passes: Pass[] = [];
  let started = 0;
  let index = 0;
  let walked = 0;
  for (const start of starts(scenario, views, randomFor(seed, 'starts'))) {
    const random = randomFor(seed, 'walker', started++);
    const slowness = Math.exp(random.normal(0, scenario.walkers.paceSpread));
    const walker = { index, slowness, stature: Math.exp(random.normal(0, 0.05)) };
    const before = passes.length;
    for (const pass of walk(walker, start, scenario, random)) {
      if (++walked > MAX_PASSES) {
        throw new InputError(
          `${scenario.name}: walkers: people pass cameras more than ${MAX_PASSES} times, which is the limit. ` +
            'Use fewer people, fewer minutes or longer travel times.',
        );
      }
      if (pass.enter >= 0 && pass.leave <= 60 * scenario.minutes) passes.push(pass);
    }
    if (passes.length > before) index++;
  }
  return passes;
}

// Reads people's journeys as visits, moves between cameras, and counts over time. In all of them, someone whom
// several cameras see at once counts once. The viewer's page uses this too, so it needs nothing of Node.
import { groupBy } from '../math/collections.js';

export interface Span {
  enter: number;
  leave: number;
}

/** What is needed of an observation, or of a stay in a zone. */
export interface Sighting extends Span {
  identity: string;
  camera: string;
}

/** One person, from their first observation to their last. */
export interface Visit<Each extends Sighting = Sighting> extends Span {
  identity: string;
  /**
   * The observations that carry the person along. One is kept until it ends, and then the one that goes on for
   * longest takes over. So a second view of someone is no move.
   */
  followed: Each[];
}

export interface Move {
  from: string;
  to: string;
  /** Out of view in between. It is 0 where the views overlap. */
  seconds: number;
}

/** `sightings` are in order of entry, and so are the visits. */
export function* visitsOf<Each extends Sighting>(sightings: readonly Each[]): Generator<Visit<Each>> {
  for (const journey of groupBy(sightings, ({ identity }) => identity).values()) yield visitOf(journey);
}

export function visitOf<Each extends Sighting>(journey: readonly Each[]): Visit<Each> {
  const followed = [journey[0]];
  for (let at = 1; at < journey.length;) {
    const current = followed.at(-1)!;
    let next = current;
    for (; at < journey.length && journey[at].enter <= current.leave; at++)
      if (journey[at].leave > next.leave) next = journey[at];
    if (next !== current) followed.push(next);
    else if (at < journey.length) followed.push(journey[at++]);
  }
  return { identity: journey[0].identity, enter: journey[0].enter, leave: followed.at(-1)!.leave, followed };
}

export function movesOf({ followed }: Visit): Move[] {
  return followed
    .slice(1)
    .map(({ camera, enter }, at) => ({
      from: followed[at].camera,
      to: camera,
      seconds: Math.max(0, enter - followed[at].leave),
    }))
    .filter(({ from, to }) => from !== to);
}

/** The cameras in order. A return to the same camera is not repeated. */
export function routeOf({ followed }: Visit): string[] {
  return followed.map(({ camera }) => camera).filter((camera, at, all) => camera !== all[at - 1]);
}

/** Joins the sightings of one person that overlap in time. They are in order of entry. */
export function distinctSpans(sightings: readonly Sighting[]): (Span & { identity: string })[] {
  const spans: (Span & { identity: string })[] = [];
  const latest = new Map<string, Span>();
  for (const { identity, enter, leave } of sightings) {
    const last = latest.get(identity);
    if (last && enter <= last.leave) last.leave = Math.max(last.leave, leave);
    else latest.set(identity, spans[spans.push({ identity, enter, leave }) - 1]);
  }
  return spans;
}

/** Each time, to the millisecond, at which the number of open spans changes, with the number from then on. */
export function* countsOverTime(spans: readonly Span[]): Generator<[seconds: number, count: number], void> {
  const [enters, leaves] = (['enter', 'leave'] as const).map((end) =>
    Float64Array.from(spans, (span) => Math.round(1000 * span[end])).sort(),
  );
  for (let entered = 0, left = 0; left < leaves.length;) {
    const before = entered - left;
    const ms = Math.min(enters[entered] ?? Infinity, leaves[left]);
    while (enters[entered] === ms) entered++;
    while (leaves[left] === ms) left++;
    if (entered - left !== before) yield [ms / 1000, entered - left];
  }
}

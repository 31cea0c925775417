// Reads people's journeys as visits, moves between cameras, and counts over time. In all of them, someone whom
// several cameras see at once counts once. The viewer's page uses this too, so it needs nothing of Node.

/** Someone who comes back to the same ground within this was only hidden. After longer they may well have left the site. */
const HIDDEN_SECONDS = 10;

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

/**
 * Each person's sightings. These are in order of entry, and so are the people. It goes through them twice, so as to hold
 * only the journeys that are under way.
 */
export function* journeysOf<Each extends Sighting>(sightings: Iterable<Each>): Generator<Each[]> {
  const lengths = new Map<string, number>();
  for (const { identity } of sightings) lengths.set(identity, (lengths.get(identity) ?? 0) + 1);
  const underWay = new Map<string, Each[]>();
  for (const sighting of sightings) {
    const { identity } = sighting;
    const own = underWay.get(identity) ?? underWay.set(identity, []).get(identity)!;
    if (own.push(sighting) < lengths.get(identity)!) continue;
    for (const [earliest, journey] of underWay) {
      if (journey.length < lengths.get(earliest)!) break;
      underWay.delete(earliest);
      yield journey;
    }
  }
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

/** Whether two cameras are one, or are among these `overlaps`. */
export function sameGroundOf(
  overlaps: readonly { cameras: readonly string[] }[],
): (a: string, b: string) => boolean {
  const pairs = new Set(overlaps.flatMap(({ cameras: [a, b] }) => [`${a}/${b}`, `${b}/${a}`]));
  return (a, b) => a === b || pairs.has(`${a}/${b}`);
}

/**
 * The parts of a visit in which the person is known to be on the site: in view, hidden, or on the way to another place.
 * A long absence before a return is left out. It is also the likeliest link to be wrong.
 */
export function spansOnSite({ followed }: Visit, isSameGround: (a: string, b: string) => boolean): Span[] {
  const spans: Span[] = [];
  followed.forEach(({ camera, enter, leave }, at) => {
    const last = followed[at - 1];
    if (!last || (enter - last.leave > HIDDEN_SECONDS && isSameGround(last.camera, camera)))
      spans.push({ enter, leave });
    else spans.at(-1)!.leave = leave;
  });
  return spans;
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

/** Counts the people in one place over time, from their spans there, in any order. */
export class Headcount {
  private readonly entersMs: number[] = [];
  private readonly leavesMs: number[] = [];

  add(spans: readonly Span[]): this {
    for (const { enter, leave } of spans) {
      this.entersMs.push(Math.round(1000 * enter));
      this.leavesMs.push(Math.round(1000 * leave));
    }
    return this;
  }

  /** Each time, to the millisecond, at which the count changes, with the count from then on. */
  *changes(): Generator<[seconds: number, count: number], void> {
    const [enters, leaves] = [this.entersMs, this.leavesMs].map((times) => new Float64Array(times).sort());
    for (let entered = 0, left = 0; left < leaves.length;) {
      const before = entered - left;
      const ms = Math.min(enters[entered] ?? Infinity, leaves[left]);
      while (enters[entered] === ms) entered++;
      while (leaves[left] === ms) left++;
      if (entered - left !== before) yield [ms / 1000, entered - left];
    }
  }
}

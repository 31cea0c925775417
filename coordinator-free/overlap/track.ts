import type { Observation } from '../../protocol/observation.js';
import { type Path, PATH_COLUMNS } from '../../protocol/path.js';

/** One camera's path of what its tracker took for one person. */
export interface Track extends Pick<Observation, 'id' | 'camera' | 'enter' | 'leave' | 'appearance'> {
  /** Never empty. */
  path: Path;
  inView: boolean;
  /** In order. A track that was never cut is one piece. */
  pieces: Piece[];
}

/** The part of a track between two cuts. Each piece is one observation. */
export class Piece {
  /** The id of the first of the pieces that are one person's with no break in time. Undefined until it is chosen. */
  group: string | undefined;
  /** It fits a group that another piece in the same picture is in, so it began a group of its own. */
  barred = false;

  /** The two times are in seconds since the track's entry. `untilSeconds` is Infinity for the last piece. */
  constructor(
    readonly id: string,
    readonly track: Track,
    readonly fromSeconds = 0,
    public untilSeconds = Infinity,
  ) {}

  get enter(): number {
    return this.track.enter + this.fromSeconds;
  }

  get leave(): number {
    return this.untilSeconds === Infinity ? this.track.leave : this.track.enter + this.untilSeconds;
  }
}

export function areAtOneTime(a: Pick<Piece, 'enter' | 'leave'>, b: Pick<Piece, 'enter' | 'leave'>): boolean {
  return a.enter <= b.leave && b.enter <= a.leave;
}

/** Where in the path the first row at or after this time begins. */
export function rowAt({ path, enter }: Track, seconds: number): number {
  let [low, high] = [0, path.length / PATH_COLUMNS];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (enter + path[PATH_COLUMNS * middle] < seconds) low = middle + 1;
    else high = middle;
  }
  return PATH_COLUMNS * low;
}

export interface Period {
  fromSeconds: number;
  untilSeconds: number;
}

export function tracksIn<Each extends Pick<Track, 'enter' | 'leave'>>(
  tracks: Iterable<Each>,
  { fromSeconds, untilSeconds }: Period,
): Each[] {
  const found: Each[] = [];
  for (const track of tracks)
    if (track.leave >= fromSeconds && track.enter <= untilSeconds) found.push(track);
  return found;
}

export function widened({ fromSeconds, untilSeconds }: Period, bySeconds: number): Period {
  return { fromSeconds: fromSeconds - bySeconds, untilSeconds: untilSeconds + bySeconds };
}

const INDEX_SECONDS = 10;

/** Finds, quickly, a list that holds every track within a second of a given time, and maybe more. */
export function indexByTime(tracks: Iterable<Track>, period: Period): (seconds: number) => readonly Track[] {
  const byStep = new Map<number, Track[]>();
  for (const track of tracksIn(tracks, period)) {
    const last = (Math.min(track.leave, period.untilSeconds) + 1) / INDEX_SECONDS;
    for (
      let step = Math.floor((Math.max(track.enter, period.fromSeconds) - 1) / INDEX_SECONDS);
      step <= last;
      step++
    ) {
      if (!byStep.has(step)) byStep.set(step, []);
      byStep.get(step)!.push(track);
    }
  }
  return (seconds) => byStep.get(Math.floor(seconds / INDEX_SECONDS)) ?? [];
}

export const ALWAYS: Period = { fromSeconds: -Infinity, untilSeconds: Infinity };

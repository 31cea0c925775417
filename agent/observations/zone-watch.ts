// Finds when a person's feet are in a camera's named zones. It reads the rows of a path, so that a recorded path
// gives the same stays as the track did.
import type { Polygon } from '../../math/polygon.js';
import type { Observation, ZoneStay } from '../../protocol/observation.js';
import { PATH_COLUMNS, roundSeconds } from '../../protocol/path.js';
import { MAX_ZONE_STAYS } from '../../protocol/zone-stay.js';
import { holdsFeet } from './feet.js';

/** A box shakes, so someone on a zone's border must be out for longer than this to have left. */
const LEFT_AFTER_SECONDS = 1;
/** A shorter stay is such a shake too. */
const LEAST_STAY_SECONDS = 0.3;

export type Zones = Readonly<Record<string, Polygon>>;

interface Watched {
  zone: string;
  polygon: Polygon;
  /** The stay that may still go on. */
  stay?: ZoneStay;
  isInside: boolean;
}

const counts = ({ from, until }: ZoneStay): boolean => until - from >= LEAST_STAY_SECONDS;

/** Watches one track. */
export class ZoneWatch {
  private readonly watched: Watched[];
  private readonly ended: ZoneStay[] = [];

  constructor(zones: Zones) {
    this.watched = Object.entries(zones).map(([zone, polygon]) => ({ zone, polygon, isInside: false }));
  }

  /** Takes the row of a path that starts at `at`. */
  add(rows: ArrayLike<number>, at: number): void {
    const seconds = rows[at];
    const x = rows[at + 1] + rows[at + 3] / 2;
    const y = rows[at + 2] + rows[at + 4];
    for (const each of this.watched) {
      each.isInside = holdsFeet(each.polygon, x, y);
      if (each.isInside) (each.stay ??= { zone: each.zone, from: seconds, until: seconds }).until = seconds;
      else if (each.stay && seconds - each.stay.until > LEFT_AFTER_SECONDS) {
        if (counts(each.stay) && this.ended.length < MAX_ZONE_STAYS) this.ended.push(each.stay);
        each.stay = undefined;
      }
    }
  }

  /** The zones that the person has not left. */
  zonesNow(): string[] {
    return this.watched.filter(({ stay }) => stay).map(({ zone }) => zone);
  }

  /** Whoever is in a zone at the path's last row stays there until the observation ends. */
  staysOf({ enter, leave }: Observation): ZoneStay[] | undefined {
    const endSeconds = roundSeconds(leave - enter);
    const open = this.watched.flatMap(({ stay, isInside }) =>
      stay ? { ...stay, until: isInside ? Math.max(stay.until, endSeconds) : stay.until } : [],
    );
    const stays = [...this.ended, ...open.filter(counts)].slice(0, MAX_ZONE_STAYS);
    return stays.length > 0 ? stays.sort((a, b) => a.from - b.from) : undefined;
  }
}

/** With the stays that its path gives. With no path or no zones, it keeps those that it has. */
export function withZoneStays(observation: Observation, zones: Zones | undefined): Observation {
  const { path } = observation;
  if (!zones || !path) return observation;
  const watch = new ZoneWatch(zones);
  for (let at = 0; at < path.length; at += PATH_COLUMNS) watch.add(path, at);
  return { ...observation, zoneStays: watch.staysOf(observation) };
}

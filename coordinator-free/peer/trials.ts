// Chooses the neighbours of a camera that discovers its edges on a large site. It keeps those that it has an edge or a
// map with, and tries the rest a few at a time, so that its cost does not grow with the site. A new session begins with
// both cameras' latest observations, so a short trial is enough.
import { MOST_CAMERAS_ALL_TALKING } from '../../protocol/site/topology.js';
import type { Channel } from './channel.js';
import type { Grouping } from './grouping/grouping.js';
import type { PeerParts } from './linking.js';
import type { Neighbour } from './neighbour.js';
import type { Sessions } from './sessions.js';
import type { PeerOptions } from './types.js';

/** A camera tries so many at a time, and is tried by as many. */
const TRIED_AT_ONCE = 6;
/** In the source's time. */
const TRIAL_SECONDS = 600;
const MOST_NEIGHBOURS = 32;
// These are on the monotonic clock.
const CHECK_SECONDS = 10;
/** A new neighbour has the first time to send its observations, and is held up to the second until they are judged. */
const LEAST_STAY_SECONDS = 60;
const MOST_STAY_SECONDS = 600;
/** After a neighbour has been dropped, its last messages must not bring it back. */
const IGNORE_SECONDS = 120;

export function triesInTurn({ costs, neighbours }: PeerOptions): boolean {
  return costs.discovery !== undefined && neighbours.length >= MOST_CAMERAS_ALL_TALKING;
}

export function firstNeighbours(options: PeerOptions): readonly string[] {
  const { neighbours, costs, overlap } = options;
  if (!triesInTurn(options)) return neighbours;
  const mapped = new Set(overlap?.maps?.flatMap(({ cameras }) => cameras));
  return neighbours.filter((other) => costs.discovery!.hasEdge(other) || mapped.has(other));
}

export class Trials {
  /** The others in order of name, starting after this camera. Of any two, one has the other in the first half. */
  private readonly ring: string[];
  private readonly addedAtSeconds = new WeakMap<Neighbour, number>();
  private readonly droppedAtSeconds = new Map<string, number>();
  private checkedAtSeconds = -Infinity;

  constructor(
    private readonly parts: PeerParts,
    private readonly sessions: Sessions,
    private readonly grouping: Grouping,
  ) {
    const { camera, neighbours } = parts.options;
    const sorted = neighbours.toSorted();
    this.ring = [...sorted.filter((other) => other > camera), ...sorted.filter((other) => other < camera)];
  }

  isInSite(camera: string): boolean {
    return this.ring.includes(camera);
  }

  /** Makes a neighbour of a camera that is trying this one, if there is room. */
  admit(camera: string): Channel | undefined {
    const { neighbours, clock, self } = this.parts;
    if (neighbours.length >= MOST_NEIGHBOURS || this.droppedAtSeconds.has(camera) || self.ended) return;
    const neighbour = this.sessions.add(camera);
    neighbour.onTrial = true;
    this.addedAtSeconds.set(neighbour, clock.monotonicSeconds);
    return neighbour.channel;
  }

  work(): void {
    const { clock, neighbours, byCamera, self, options } = this.parts;
    const now = clock.monotonicSeconds;
    if (now < this.checkedAtSeconds + CHECK_SECONDS || self.ended) return;
    this.checkedAtSeconds = now;
    for (const [camera, seconds] of this.droppedAtSeconds)
      if (now >= seconds + IGNORE_SECONDS) this.droppedAtSeconds.delete(camera);
    const inTurn = this.inTurnAt(options.liveClock ? clock.wallSeconds : self.reportedUpToSeconds);
    for (const neighbour of [...neighbours]) this.review(neighbour, inTurn);
    for (const camera of inTurn) if (!byCamera.has(camera)) this.admit(camera);
  }

  /** It goes by the time, so that a restart does not begin the ring again. */
  private inTurnAt(seconds: number): string[] {
    if (!Number.isFinite(seconds)) return [];
    const half = Math.ceil(this.ring.length / 2);
    const turns = Math.ceil(half / TRIED_AT_ONCE);
    const turn = Math.abs(Math.floor(seconds / TRIAL_SECONDS)) % turns;
    return this.ring.slice(Math.floor((half * turn) / turns), Math.floor((half * (turn + 1)) / turns));
  }

  /** Two cameras part only when neither wants the other. */
  private review(neighbour: Neighbour, inTurn: readonly string[]): void {
    const { camera, channel } = neighbour;
    const { clock, options } = this.parts;
    const discovery = options.costs.discovery!;
    const isKept = discovery.hasEdge(camera) || this.grouping.hasMapWith(camera);
    const staySeconds = clock.monotonicSeconds - (this.addedAtSeconds.get(neighbour) ?? -Infinity);
    const isTried = staySeconds >= (discovery.isUnjudged(camera) ? MOST_STAY_SECONDS : LEAST_STAY_SECONDS);
    // Only a new session can take back that it was told that nothing more is needed of it.
    if (isKept && neighbour.released && !neighbour.ended) channel!.endSession();
    neighbour.onTrial = !isKept;
    neighbour.unwanted = !isKept && (neighbour.released || (isTried && !inTurn.includes(camera)));
    if (!neighbour.unwanted || !(neighbour.parted || channel!.silent)) return;
    this.sessions.remove(neighbour);
    discovery.forget(camera);
    this.droppedAtSeconds.set(camera, clock.monotonicSeconds);
  }
}

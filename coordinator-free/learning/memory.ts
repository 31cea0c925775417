// The observations that a camera learns from.
import {
  type GroupedObservation,
  inEntryOrder,
  type Observation,
  shiftObservation,
} from '../../protocol/observation.js';
import type { Topology } from '../../protocol/site/topology.js';
import { MEMORY } from './tuning.js';

function mostPerCameraAt(camera: string, topology: Topology): number {
  return Math.max(
    MEMORY.leastPerCamera,
    Math.floor(MEMORY.mostObservations / (topology.adjacent(camera).length + 1)),
  );
}

/** Keeps the latest `most` in order of entry, and says whether it took this one. */
export function insertLatest(
  list: GroupedObservation[],
  observation: GroupedObservation,
  most: number,
): boolean {
  const known = list.findIndex(({ id }) => id === observation.id);
  if (known >= 0) {
    const { enter, joined, outlasted } = list[known];
    const regrouped = !joined !== !observation.joined || !outlasted !== !observation.outlasted;
    if (Math.abs(enter - observation.enter) < MEMORY.movedSeconds && !regrouped) return false;
    list.splice(known, 1);
  }
  let at = list.length;
  while (at > 0 && inEntryOrder(list[at - 1], observation) > 0) at--;
  if (at === 0 && list.length >= most) return false;
  list.splice(at, 0, observation);
  if (list.length > most) list.shift();
  return true;
}

/** The latest observations of one camera and its neighbours. The order in which they come does not matter. */
export class Memory {
  /** How many have been added from the camera and those adjacent, forgotten ones included. */
  addedCount = 0;
  readonly mostPerCamera: number;
  /** The camera itself and those adjacent to it. */
  private readonly near = new Map<string, Observation[]>();
  /** Cameras two edges away, with the lists of the cameras between. */
  private readonly far = new Map<string, { list: Observation[]; between: Observation[][] }>();
  /** The camera's own, to resend to a neighbour: as many as any adjacent camera has room for. */
  private readonly history: Observation[] = [];
  private readonly mostInHistory: number;
  private readonly restored = new WeakSet<Observation>();

  constructor(
    private readonly camera: string,
    private readonly topology: Topology,
  ) {
    const adjacent = topology.adjacent(camera);
    for (const name of [camera, ...adjacent]) this.near.set(name, []);
    this.mostPerCamera = mostPerCameraAt(camera, topology);
    this.mostInHistory = Math.max(0, ...adjacent.map((name) => mostPerCameraAt(name, topology)));
    for (const name of topology.neighbours(camera)) {
      if (this.near.has(name)) continue;
      const between = topology.between(camera, name).map((middle) => this.near.get(middle)!);
      this.far.set(name, { list: [], between });
    }
  }

  /** How many of those that `addedCount` counts it still holds. */
  get size(): number {
    let count = 0;
    for (const list of this.near.values()) count += list.length;
    return count;
  }

  follows(camera: string): boolean {
    return this.near.has(camera) || this.far.has(camera);
  }

  countOf(camera: string): number {
    return this.near.get(camera)?.length ?? 0;
  }

  /** Says whether it was new, and recent enough to keep. */
  add(observation: Observation): boolean {
    const far = this.far.get(observation.camera);
    const list = far?.list ?? this.near.get(observation.camera);
    if (observation.camera === this.camera) insertLatest(this.history, observation, this.mostInHistory);
    if (!list || !insertLatest(list, observation, this.mostPerCamera)) return false;
    if (far) trimFar(far.list, far.between);
    else this.addedCount++;
    return true;
  }

  /** The camera's own observations that `neighbour` would remember, had it received them all. */
  historyFor(neighbour: string): Observation[] {
    return this.history.slice(
      -(this.near.has(neighbour) ? mostPerCameraAt(neighbour, this.topology) : MEMORY.farObservations),
    );
  }

  /** Marks the camera's own so far as read from its store. An earlier run timed them, so `shiftTimes` skips them. */
  markRestored(): void {
    for (const own of [...this.history, ...this.near.get(this.camera)!]) this.restored.add(own);
  }

  /** The observations are shared with the peer, so they are replaced and never changed. */
  shiftTimes(seconds: number): void {
    for (const list of [
      this.history,
      ...this.near.values(),
      ...[...this.far.values()].map(({ list }) => list),
    ]) {
      list.forEach((seen, i) => {
        if (!this.restored.has(seen)) list[i] = shiftObservation(seen, seconds);
      });
      list.sort(inEntryOrder);
    }
  }

  /**
   * Each camera's observations, cut to the time that all the lists cover. A quiet camera's list reaches
   * further back than a busy one's, and its people from that time would seem to go nowhere.
   */
  recall(): Map<string, readonly Observation[]> {
    let since = -Infinity;
    for (const list of this.near.values()) {
      if (list.length === this.mostPerCamera) since = Math.max(since, list[0].enter);
    }
    const lists = new Map(this.near);
    for (const [camera, { list, between }] of this.far) lists.set(camera, trimFar(list, between));
    return new Map([...lists].map(([camera, list]) => [camera, list.filter(({ enter }) => enter >= since)]));
  }
}

/**
 * A few observations are enough to learn a far camera's colours. Those made since a camera between last saw
 * anyone are all kept, to learn a bypass from.
 */
function trimFar(list: Observation[], between: readonly Observation[][]): Observation[] {
  if (list.length <= MEMORY.farObservations) return list;
  const silentSince = Math.min(...between.map((seen) => seen.at(-1)?.enter ?? -Infinity));
  while (list.length > MEMORY.farObservations && list[0].enter < silentSince) list.shift();
  return list;
}

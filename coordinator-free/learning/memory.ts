import type { Observation } from '../../protocol/observation.js';
import type { Topology } from '../../protocol/site/topology.js';

/** Shared between a camera and those adjacent to it. This bounds both memory and the time to learn. */
const MOST_REMEMBERED = 1200;
const LEAST_PER_CAMERA = 100;
const FAR_SAMPLES = 16;

export function inEntryOrder(a: Observation, b: Observation): number {
  return a.enter - b.enter || (a.id < b.id ? -1 : Number(a.id > b.id));
}

/** The latest observations of one camera and its neighbours. The order in which they come does not matter. */
export class Memory {
  /** How many it has been told of from the camera and those adjacent, forgotten ones included. */
  told = 0;
  private readonly near = new Map<string, Observation[]>();
  /** Cameras two edges away, with the lists of the cameras between. */
  private readonly far = new Map<string, { list: Observation[]; between: Observation[][] }>();
  private readonly mostPerCamera: number;

  constructor(camera: string, topology: Topology) {
    for (const name of [camera, ...topology.adjacent(camera)]) this.near.set(name, []);
    this.mostPerCamera = Math.max(LEAST_PER_CAMERA, Math.floor(MOST_REMEMBERED / this.near.size));
    for (const name of topology.neighbours(camera)) {
      if (this.near.has(name)) continue;
      const between = topology.between(camera, name).map((middle) => this.near.get(middle)!);
      this.far.set(name, { list: [], between });
    }
  }

  /** How many of those that `told` counts it still holds. */
  get size(): number {
    let count = 0;
    for (const list of this.near.values()) count += list.length;
    return count;
  }

  follows(camera: string): boolean {
    return this.near.has(camera) || this.far.has(camera);
  }

  add(observation: Observation): void {
    const far = this.far.get(observation.camera);
    const list = far?.list ?? this.near.get(observation.camera);
    if (!list) return;
    let at = list.length;
    while (at > 0 && inEntryOrder(list[at - 1], observation) > 0) at--;
    if (list[at - 1]?.id === observation.id || (at === 0 && list.length >= this.mostPerCamera)) return;
    list.splice(at, 0, observation);
    if (list.length > this.mostPerCamera) list.shift();
    if (far) trimFar(far.list, far.between);
    else this.told++;
  }

  /** The observations are shared with the peer, so they are replaced and never changed. */
  shiftTimes(seconds: number): void {
    for (const list of [...this.near.values(), ...[...this.far.values()].map(({ list }) => list)]) {
      list.forEach((seen, i) => {
        list[i] = { ...seen, enter: seen.enter + seconds, leave: seen.leave + seconds };
      });
    }
  }

  /** Cut to one span of time: past a busy camera's memory, a quiet one's people would seem to vanish. */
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

/** A few show a far camera's colours. More are needed only from when a camera between last saw anyone. */
function trimFar(list: Observation[], between: readonly Observation[][]): Observation[] {
  if (list.length <= FAR_SAMPLES) return list;
  const silentSince = Math.min(...between.map((seen) => seen.at(-1)?.enter ?? -Infinity));
  while (list.length > FAR_SAMPLES && list[0].enter < silentSince) list.shift();
  return list;
}

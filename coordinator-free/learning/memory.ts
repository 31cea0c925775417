import type { Observation } from '../../protocol/observation.js';
import type { Topology } from '../../protocol/site/topology.js';

/** Shared between a camera and those adjacent to it. This bounds both memory and the time to learn. */
const MOST_REMEMBERED = 1200;
const LEAST_PER_CAMERA = 100;

export function inEntryOrder(a: Observation, b: Observation): number {
  return a.enter - b.enter || (a.id < b.id ? -1 : Number(a.id > b.id));
}

/** The latest observations of one camera and its neighbours. The order in which they come does not matter. */
export class Memory {
  /** How many it has been told of, forgotten ones included. */
  told = 0;
  private readonly lists = new Map<string, Observation[]>();
  private readonly near: Set<string>;
  private readonly mostPerCamera: number;

  constructor(camera: string, topology: Topology) {
    this.near = new Set([camera, ...topology.adjacent(camera)]);
    this.mostPerCamera = Math.max(LEAST_PER_CAMERA, Math.floor(MOST_REMEMBERED / this.near.size));
    for (const name of [camera, ...topology.neighbours(camera)]) this.lists.set(name, []);
  }

  get size(): number {
    let count = 0;
    for (const list of this.lists.values()) count += list.length;
    return count;
  }

  follows(camera: string): boolean {
    return this.lists.has(camera);
  }

  add(observation: Observation): void {
    const list = this.lists.get(observation.camera);
    if (!list) return;
    let at = list.length;
    while (at > 0 && inEntryOrder(list[at - 1], observation) > 0) at--;
    if (list[at - 1]?.id === observation.id) return;
    const most = this.near.has(observation.camera) ? this.mostPerCamera : LEAST_PER_CAMERA;
    if (at === 0 && list.length >= most) return;
    list.splice(at, 0, observation);
    if (list.length > most) list.shift();
    this.told++;
  }

  /** Cut to one span of time: past a busy camera's memory, a quiet one's people would seem to vanish. */
  recall(): Map<string, readonly Observation[]> {
    let since = -Infinity;
    for (const camera of this.near) {
      const list = this.lists.get(camera)!;
      if (list.length === this.mostPerCamera) since = Math.max(since, list[0].enter);
    }
    return new Map(
      [...this.lists].map(([camera, list]) => [camera, list.filter(({ enter }) => enter >= since)]),
    );
  }
}

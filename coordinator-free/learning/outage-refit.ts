// Refits for a camera whose memory may have holes, because it restarted or a neighbour was offline. A plain
// fit would take a hole for people who went nowhere. So each edge is fitted to the time in which both its
// cameras were online, and replaces the current fit of that edge only when it rests on as much evidence.
import { asinh } from '../../math/scalars.js';
import { sum } from '../../math/vectors.js';
import type { CameraModel, Passage } from '../../protocol/camera-model-codec.js';
import type { Observation } from '../../protocol/observation.js';
import type { Topology } from '../../protocol/site/topology.js';
import { viewIn } from '../costs/model-parts.js';
import { combineModels } from './combine-models.js';
import { edgeHandovers, hasEdge, isVague, lacksData, passagesBetween } from './edges.js';
import { fitCamera, type FitOptions } from './fit-camera.js';
import type { Memory } from './memory.js';
import { whileOnline } from './silences.js';
import type { Start } from './starting-model.js';
import { REPLACING } from './tuning.js';

/** Observations by camera. */
type Lists = Map<string, readonly Observation[]>;

export class OutageRefit {
  /**
   * For each camera, this one too: how long it has been online since its part of the model was replaced. The
   * unit is the time that a full memory spans.
   */
  private readonly waited = new Map<string, number>();
  /** For each adjacent camera: how many observations the last fit had, and how many have come since. */
  private readonly counts = new Map<string, { fitted: number; added: number }>();
  /** Neighbours that are still sending a backlog. */
  private readonly catchingUp = new Set<string>();
  private ownAdded = 0;
  private ownLeaveSeconds = -Infinity;
  /** When the last observation of the earlier run left. Undefined until its store has been replayed. */
  private resumedSeconds: number | undefined;

  constructor(
    private readonly camera: string,
    private readonly topology: Topology,
    private readonly memory: Memory,
    private readonly start: Omit<Start, 'model'> = { retimed: [] },
  ) {
    for (const other of topology.adjacent(camera))
      this.counts.set(other, { fitted: memory.countOf(other), added: 0 });
  }

  /** Notes an observation that memory has just taken in. */
  see({ camera, leave }: Observation): void {
    const count = this.counts.get(camera);
    if (count) {
      count.added++;
      if (leave < this.ownLeaveSeconds - REPLACING.backlogSeconds) this.catchingUp.add(camera);
      else this.catchingUp.delete(camera);
    } else if (camera === this.camera) {
      if (this.resumedSeconds !== undefined) this.ownAdded++;
      this.ownLeaveSeconds = leave;
      this.catchingUp.clear();
    }
  }

  /**
   * A refit is never due in the middle of a backlog. Otherwise it is due when `usuallyDue`, or once an edge
   * has twice the observations, so that a new or returning neighbour does not wait for the rest of memory to
   * turn over.
   */
  isDue(usuallyDue: boolean): boolean {
    this.resumedSeconds ??= this.ownLeaveSeconds;
    if (this.catchingUp.size > 0) return false;
    if (usuallyDue) return true;
    for (const { fitted, added } of this.counts.values())
      if (added >= Math.max(REPLACING.leastNew, fitted)) return true;
    return false;
  }

  shiftTimes(seconds: number): void {
    this.ownLeaveSeconds += seconds;
  }

  /** Returns `current` itself if memory has nothing better. */
  refit(current: CameraModel, options: FitOptions): CameraModel {
    const { camera, topology } = this;
    const { lists, ownWhileOnline } = this.recall(current);
    const own = lists.get(camera)!;
    const onlineShares = new Map(
      [...ownWhileOnline].map(([other, list]) => [other, list.length / (own.length || 1)]),
    );
    const fresh = fitCamera(camera, topology, lists, { ...options, onlineShares });
    this.countTimeOnline(lists, ownWhileOnline);
    for (const other of this.counts.keys())
      this.counts.set(other, { fitted: lists.get(other)!.length, added: 0 });

    const { given } = this.start;
    const sources = new Map<string, CameraModel>();
    for (const other of topology.neighbours(camera)) {
      const replace = topology.edge(camera, other)
        ? this.replacesEdge(current, fresh, other, onlineShares.get(other)!)
        : this.replacesFarCamera(current, fresh, other, lists, onlineShares.get(other)!);
      if (replace) this.waited.delete(other);
      sources.set(other, given?.cameras.has(other) ? given.model : replace ? fresh : current);
    }
    const keepsAnEdge = [...sources].some(([other, source]) => source !== fresh && hasEdge(source, other));
    const base = given?.model ?? (this.replacesView(current, own.length, keepsAnEdge) ? fresh : current);
    if (base === fresh) this.waited.delete(camera);
    const used = new Set([base, ...sources.values()]);
    if (!used.has(fresh)) return current;
    return used.size === 1 ? fresh : combineModels(base, sources);
  }

  /**
   * Neighbours' observations from while this camera was down are left out, since none can be linked.
   * `ownWhileOnline` has, for each neighbour, the own observations from while that one was online.
   */
  private recall(current: CameraModel): { lists: Lists; ownWhileOnline: Lists } {
    const { camera, resumedSeconds = -Infinity } = this;
    const lists = this.memory.recall();
    const own = lists.get(camera)!;
    const ownWhileOnline: Lists = new Map();
    for (const other of this.topology.neighbours(camera)) {
      let list = lists.get(other)!;
      if (this.start.retimed.includes(other)) list = list.filter(({ enter }) => enter > resumedSeconds);
      const known = !lacksData(current, other);
      const ratio =
        known &&
        viewIn(current, other)!.observationsPerSecond / viewIn(current, camera)!.observationsPerSecond;
      list = whileOnline(list, own, ratio ? 1 / ratio : 0);
      lists.set(other, list);
      ownWhileOnline.set(other, whileOnline(own, list, ratio || 0));
    }
    return { lists, ownWhileOnline };
  }

  /** Time is counted in own observations, since a clock cannot be trusted and nights are empty. */
  private countTimeOnline(lists: Lists, ownWhileOnline: Lists): void {
    const own = lists.get(this.camera)!;
    const latest = new Set(own.slice(Math.max(0, own.length - this.ownAdded)));
    this.ownAdded = 0;
    if (latest.size === 0) return;
    const fullness = Math.max(...[...lists.values()].map(({ length }) => length)) / this.memory.mostPerCamera;
    for (const [name, list] of [...ownWhileOnline, [this.camera, own] as const]) {
      const share = list.filter((seen) => latest.has(seen)).length / own.length;
      this.waited.set(name, (this.waited.get(name) ?? 0) + fullness * share);
    }
  }

  /** `REPLACING` explains the three reasons to replace an edge. */
  private replacesEdge(
    current: CameraModel,
    fresh: CameraModel,
    other: string,
    onlineShare: number,
  ): boolean {
    const [before, now] = [current, fresh].map(({ passages }) =>
      passagesBetween(passages, this.camera, other),
    );
    const [had, has] = [before, now].map((passages) => edgeHandovers(passages, this.camera, other));
    if (onlineShare === 0) return false;
    if (had < 1 || has >= REPLACING.handoverShare * had) return true;
    if (this.waited.get(other)! >= REPLACING.waitedShare && onlineShare >= REPLACING.leastOnlineShare)
      return true;
    return [this.camera, other].some((from) => contradicts(now, before, from));
  }

  /** A camera two edges away has a calibration, and also passages while a camera between sees nobody. */
  private replacesFarCamera(
    current: CameraModel,
    fresh: CameraModel,
    far: string,
    lists: Lists,
    onlineShare: number,
  ): boolean {
    const { camera } = this;
    const silent = this.topology.between(camera, far).filter((middle) => lists.get(middle)!.length === 0);
    if (hasEdge(current, far))
      return silent.length === 0 || this.replacesEdge(current, fresh, far, onlineShare);
    // A skip link that is built on a well-learnt edge is better than a bypass fitted to a few handovers.
    const known = silent.some((name) => !lacksData(current, name));
    if (known) return edgeHandovers(fresh.passages, camera, far) >= REPLACING.convincingPeople;
    return lists.get(far)!.length > 0;
  }

  /**
   * People who go to an offline neighbour and come back look like returns. So while an old edge is kept, a
   * new fit of the camera's own view needs more evidence.
   */
  private replacesView(current: CameraModel, ownCount: number, keepsAnEdge: boolean): boolean {
    // A model stores only its total of observations, so the camera's own are estimated from the rates.
    const rates = sum(current.views.map(({ observationsPerSecond }) => observationsPerSecond));
    const had = (current.observations * viewIn(current, this.camera)!.observationsPerSecond) / rates;
    if (this.waited.get(this.camera)! >= REPLACING.waitedShare) return true;
    if (keepsAnEdge) return had < REPLACING.enoughForView && ownCount > REPLACING.viewGrowth * had;
    return ownCount >= Math.min(REPLACING.handoverShare * had, REPLACING.enoughForView);
  }
}

/** Whether most people who leave `from` now take a time that none of the passages `before` allows. */
function contradicts(now: readonly Passage[], before: readonly Passage[], from: string): boolean {
  const main = now.filter((passage) => passage.from === from).sort((a, b) => b.people - a.people)[0];
  if (!main || isVague(main) || main.surePeople < REPLACING.convincingPeople) return false;
  const time = asinh(main.travel.typicalSeconds);
  return before.every(
    ({ from: start, travel }) =>
      start !== from ||
      Math.abs(time - asinh(travel.typicalSeconds)) >
        REPLACING.contradictingSpreads * Math.max(travel.spread, main.travel.spread),
  );
}

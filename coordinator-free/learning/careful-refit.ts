import type { CameraModel, Passage } from '../../protocol/camera-model.js';
import type { Observation } from '../../protocol/observation.js';
import type { Topology } from '../../protocol/site/topology.js';
import { warp } from '../costs/passage-odds.js';
import { sum } from '../../math/vectors.js';
import { combineModels, viewIn } from './combine-models.js';
import { edgeHandovers, ENOUGH_HANDOVERS, isVague, joining } from './edges.js';
import { fitCamera, type FitOptions } from './fit-camera.js';
import type { Memory } from './memory.js';
import { whileHeard } from './silences.js';
import { knowsEdge, type Start } from './starting-model.js';

/** A new fit of an edge replaces the standing one if it rests on this share of its handovers. */
const REPLACING_SHARE = 0.9;
/** Or if the neighbour has since been heard for this much of a memory's time, and in this share of the present one. */
const LONGEST_WAIT = 0.85;
const LEAST_HEARD_SHARE = 0.5;
/** Or if this many people agree on a travel time that the standing one does not have. */
const CONVINCING_PEOPLE = 10;
/** Own observations from which a camera's view is as good as it gets. */
const ENOUGH_FOR_A_VIEW = 300;
/** A neighbour's observation that left this long before the camera's own latest is part of a backlog. */
const BACKLOG_SECONDS = 120;
const LEAST_NEWS = 4;

type Lists = Map<string, readonly Observation[]>;

/**
 * Refits for a camera whose memory may have holes, because it restarted or a neighbour was away. A plain
 * fit would take a hole for people who went nowhere. So each edge is fitted to the time in which both its
 * cameras were heard, and replaces the standing one only when it is as well founded.
 */
export class CarefulRefit {
  /** For each camera, this one too: how many memories' time it has been heard since its part was replaced. */
  private readonly waited = new Map<string, number>();
  /** For each adjacent camera: how many observations the last fit had, and how many have come since. */
  private readonly counts = new Map<string, { fitted: number; news: number }>();
  private readonly catchingUp = new Set<string>();
  private ownNews = 0;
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
      this.counts.set(other, { fitted: memory.countOf(other), news: 0 });
  }

  /** Notes an observation that memory has just taken in. */
  see({ camera, leave }: Observation): void {
    const count = this.counts.get(camera);
    if (count) {
      count.news++;
      if (leave < this.ownLeaveSeconds - BACKLOG_SECONDS) this.catchingUp.add(camera);
      else this.catchingUp.delete(camera);
    } else if (camera === this.camera) {
      if (this.resumedSeconds !== undefined) this.ownNews++;
      this.ownLeaveSeconds = leave;
      this.catchingUp.clear();
    }
  }

  /**
   * Not in the middle of a backlog. Otherwise when `usuallyDue`, or once an edge has twice the observations,
   * so that a new or returning neighbour does not wait for the rest of memory to turn over.
   */
  isDue(usuallyDue: boolean): boolean {
    this.resumedSeconds ??= this.ownLeaveSeconds;
    if (this.catchingUp.size > 0) return false;
    if (usuallyDue) return true;
    for (const { fitted, news } of this.counts.values())
      if (news >= Math.max(LEAST_NEWS, fitted)) return true;
    return false;
  }

  shiftTimes(seconds: number): void {
    this.ownLeaveSeconds += seconds;
  }

  /** Returns `standing` itself if memory has nothing better. */
  refit(standing: CameraModel, options: FitOptions): CameraModel {
    const { camera, topology } = this;
    const { lists, heard } = this.recall(standing);
    const own = lists.get(camera)!;
    const heardShares = new Map([...heard].map(([other, list]) => [other, list.length / (own.length || 1)]));
    const fresh = fitCamera(camera, topology, lists, { ...options, heardShares });
    this.countTimeHeard(lists, heard);
    for (const other of this.counts.keys())
      this.counts.set(other, { fitted: lists.get(other)!.length, news: 0 });

    const { given } = this.start;
    const sources = new Map<string, CameraModel>();
    for (const other of topology.neighbours(camera)) {
      const replace = topology.edge(camera, other)
        ? this.isOutdone(standing, fresh, other, heardShares.get(other)!)
        : this.isFarOutdone(standing, fresh, other, lists, heardShares.get(other)!);
      if (replace) this.waited.delete(other);
      sources.set(other, given?.cameras.has(other) ? given.model : replace ? fresh : standing);
    }
    const keepsAnEdge = [...sources].some(([other, source]) => source !== fresh && knowsEdge(source, other));
    const base = given?.model ?? (this.isViewOutdone(standing, own.length, keepsAnEdge) ? fresh : standing);
    if (base === fresh) this.waited.delete(camera);
    const used = new Set([base, ...sources.values()]);
    if (!used.has(fresh)) return standing;
    return used.size === 1 ? fresh : combineModels(base, sources);
  }

  /**
   * Neighbours' observations from while this camera was down are left out, since none can be linked. `heard`
   * has, for each neighbour, the own observations from while that one was heard.
   */
  private recall(standing: CameraModel): { lists: Lists; heard: Lists } {
    const { camera, resumedSeconds = -Infinity } = this;
    const lists = this.memory.recall();
    const own = lists.get(camera)!;
    const heard: Lists = new Map();
    for (const other of this.topology.neighbours(camera)) {
      let list = lists.get(other)!;
      if (this.start.retimed.includes(other)) list = list.filter(({ enter }) => enter > resumedSeconds);
      const known = edgeHandovers(standing.passages, camera, other) >= ENOUGH_HANDOVERS;
      const ratio =
        known && viewIn(standing, other)!.staysPerSecond / viewIn(standing, camera)!.staysPerSecond;
      list = whileHeard(list, own, ratio ? 1 / ratio : 0);
      lists.set(other, list);
      heard.set(other, whileHeard(own, list, ratio || 0));
    }
    return { lists, heard };
  }

  /** Time is counted in own observations, since a clock cannot be trusted and nights are empty. */
  private countTimeHeard(lists: Lists, heard: Lists): void {
    const own = lists.get(this.camera)!;
    const news = new Set(own.slice(Math.max(0, own.length - this.ownNews)));
    this.ownNews = 0;
    if (news.size === 0) return;
    const fullness = Math.max(...[...lists.values()].map(({ length }) => length)) / this.memory.mostPerCamera;
    for (const [name, list] of [...heard, [this.camera, own] as const]) {
      const share = list.filter((seen) => news.has(seen)).length / own.length;
      this.waited.set(name, (this.waited.get(name) ?? 0) + fullness * share);
    }
  }

  private isOutdone(standing: CameraModel, fresh: CameraModel, other: string, heardShare: number): boolean {
    const [before, now] = [standing, fresh].map(({ passages }) => joining(passages, this.camera, other));
    const [had, has] = [before, now].map((passages) => edgeHandovers(passages, this.camera, other));
    if (heardShare === 0) return false;
    if (had < 1 || has >= REPLACING_SHARE * had) return true;
    if (this.waited.get(other)! >= LONGEST_WAIT && heardShare >= LEAST_HEARD_SHARE) return true;
    return [this.camera, other].some((from) => contradicts(now, before, from));
  }

  /** A camera two edges away has a look, and also passages while a camera between sees nobody. */
  private isFarOutdone(
    standing: CameraModel,
    fresh: CameraModel,
    far: string,
    lists: Lists,
    heardShare: number,
  ): boolean {
    const { camera } = this;
    const silent = this.topology.between(camera, far).filter((middle) => lists.get(middle)!.length === 0);
    if (knowsEdge(standing, far))
      return silent.length === 0 || this.isOutdone(standing, fresh, far, heardShare);
    // A link past a camera whose edge is known is priced better by that edge than by a few handovers.
    const known = silent.some((name) => edgeHandovers(standing.passages, camera, name) >= ENOUGH_HANDOVERS);
    if (known) return edgeHandovers(fresh.passages, camera, far) >= CONVINCING_PEOPLE;
    return lists.get(far)!.length > 0;
  }

  /** Those who go to an unheard neighbour and come back pass for returns, so then a new view waits longer. */
  private isViewOutdone(standing: CameraModel, ownCount: number, keepsAnEdge: boolean): boolean {
    const rates = sum(standing.views.map(({ staysPerSecond }) => staysPerSecond));
    const had = (standing.observations * viewIn(standing, this.camera)!.staysPerSecond) / rates;
    if (this.waited.get(this.camera)! >= LONGEST_WAIT) return true;
    if (keepsAnEdge) return had < ENOUGH_FOR_A_VIEW && ownCount > 2 * had;
    return ownCount >= Math.min(REPLACING_SHARE * had, ENOUGH_FOR_A_VIEW);
  }
}

/** Whether most people who leave `from` now take a time that none of the passages `before` allows. */
function contradicts(now: readonly Passage[], before: readonly Passage[], from: string): boolean {
  const main = now.filter((way) => way.from === from).sort((a, b) => b.people - a.people)[0];
  if (!main || isVague(main) || main.surePeople < CONVINCING_PEOPLE) return false;
  const time = warp(main.travel.typicalSeconds);
  return before.every(
    ({ from: start, travel }) =>
      start !== from ||
      Math.abs(time - warp(travel.typicalSeconds)) > 2 * Math.max(travel.spread, main.travel.spread),
  );
}

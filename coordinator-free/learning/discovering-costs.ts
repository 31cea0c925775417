// The costs of a live camera whose site lists no edges. It discovers its own edges from what its neighbours have seen,
// and hands everything else to the usual costs for those edges.
import { inEntryOrder, type Observation, shiftObservation } from '../../protocol/observation.js';
import { Topology } from '../../protocol/site/topology.js';
import type { CostModel, Discovery, GapWindow } from '../costs/cost-model.js';
import { HORIZON } from '../costs/tuning.js';
import { discoverEdges } from './discover.js';
import { insertLatest } from './memory.js';
import { CANDIDATES, LIVE_DISCOVERY } from './tuning.js';

/** It keeps a neighbour's observations at hand, so that people who passed before an edge was found are linked too. */
const UNDISCOVERED_WINDOW: GapWindow = { minSeconds: 0, maxSeconds: CANDIDATES.unstatedSeconds };

export class DiscoveringCosts implements CostModel, Discovery {
  readonly discovery = this;
  private inner: CostModel;
  /** The latest observations of this camera and of each neighbour, in order of entry. */
  private readonly lists = new Map<string, Observation[]>();
  /** The cameras that it has an edge to. */
  private edges: Set<string>;
  private readonly hasRestarted: boolean;
  /** For each camera: how many observations it had at the last discovery. */
  private readonly judged = new Map<string, number>();
  private readonly overlapping = new Set<string>();
  private readonly outages = new Map<string, [sinceSeconds: number, untilSeconds: number]>();
  /** Own observations from the store. An earlier run timed them, so a step of the clock does not move them. */
  private restored: WeakSet<Observation> | undefined;
  private ownAdded = 0;
  private hasJustSeen = false;
  private notices: string[] = [];

  /** `storedEdges` are those that an earlier run found, if there was one. `create` is given the last snapshot when the edges change. */
  constructor(
    private readonly camera: string,
    private readonly camerasInSite: number,
    storedEdges: readonly string[] | undefined,
    private readonly create: (topology: Topology, snapshot?: unknown) => CostModel,
  ) {
    this.hasRestarted = storedEdges !== undefined;
    this.edges = new Set(storedEdges);
    this.lists.set(camera, []);
    this.inner = create(this.topology());
  }

  get virtualCost(): number {
    return this.inner.virtualCost;
  }

  hasEdge(camera: string): boolean {
    return this.edges.has(camera);
  }

  isUnjudged(camera: string): boolean {
    const count = this.lists.get(camera)?.length ?? 0;
    return count >= Math.max(LIVE_DISCOVERY.leastToJudge, 2 * (this.judged.get(camera) ?? 0));
  }

  forget(camera: string): void {
    for (const byCamera of [this.lists, this.judged, this.outages]) byCamera.delete(camera);
  }

  window(camera: string): GapWindow | undefined {
    return this.inner.window(camera) ?? (this.hasSeenEnough ? undefined : UNDISCOVERED_WINDOW);
  }

  linkCost(from: Observation, to: Observation): number {
    return this.inner.window(from.camera) ? this.inner.linkCost(from, to) : Infinity;
  }

  pairCost(before: Observation, own: Observation, after: Observation): number {
    return this.inner.pairCost(before, own, after);
  }

  remember(observation: Observation): void {
    const { camera } = observation;
    this.inner.remember(observation);
    if (!this.lists.has(camera)) this.lists.set(camera, []);
    const isNew = insertLatest(this.lists.get(camera)!, observation, LIVE_DISCOVERY.observations);
    if (!isNew || camera !== this.camera) return;
    this.ownAdded++;
    this.hasJustSeen = true;
  }

  historyFor(): readonly Observation[] {
    return this.own;
  }

  learn(complete: boolean, lull = false): boolean {
    // A peer replays its store before its first call.
    this.restored ??= new WeakSet(this.hasRestarted ? this.own : []);
    const isDue = this.isDue(complete || lull);
    this.hasJustSeen = false;
    if (!isDue || !this.discover()) return this.inner.learn(complete, lull);
    this.inner = this.create(this.topology(), this.inner.snapshot());
    for (const camera of this.overlapping) this.inner.noteOverlap?.(camera);
    for (const [camera, span] of this.outages) this.inner.noteOutage(camera, ...span);
    for (const observation of this.remembered()) this.inner.remember(observation);
    this.inner.learn(true);
    // They would only repeat, for the old edges, what has been said.
    this.inner.takeNotices();
    return true;
  }

  checkpoint(): boolean {
    return this.inner.checkpoint();
  }

  noteOutage(camera: string, sinceSeconds: number, untilSeconds: number): void {
    this.outages.set(camera, [sinceSeconds, untilSeconds]);
    this.inner.noteOutage(camera, sinceSeconds, untilSeconds);
  }

  noteOverlap(camera: string): void {
    this.overlapping.add(camera);
    this.inner.noteOverlap?.(camera);
  }

  isLearnt(): boolean | undefined {
    return this.hasSeenEnough && this.inner.isLearnt?.();
  }

  isNew(): boolean {
    return !this.isLearnt() && this.own.length < HORIZON.newObservations;
  }

  shiftTimes(seconds: number): void {
    const shifted = (seen: Observation): Observation =>
      this.restored?.has(seen) ? seen : shiftObservation(seen, seconds);
    for (const [camera, list] of this.lists) this.lists.set(camera, list.map(shifted).sort(inEntryOrder));
    for (const [camera, [since, until]] of this.outages)
      this.outages.set(camera, [since + seconds, until + seconds]);
    this.inner.shiftTimes(seconds);
  }

  snapshot(): unknown {
    return this.inner.snapshot();
  }

  takeNotices(): string[] {
    return this.inner.takeNotices();
  }

  takeNews(): string[] {
    return this.notices.splice(0);
  }

  private get own(): Observation[] {
    return this.lists.get(this.camera)!;
  }

  /** No more edges are likely to be found, or there are none left to find. */
  private get hasSeenEnough(): boolean {
    if (this.own.length >= LIVE_DISCOVERY.observations) return true;
    let joined = this.edges.size;
    for (const camera of this.overlapping) joined += Number(!this.edges.has(camera));
    return joined >= this.camerasInSite - 1;
  }

  /** Mostly it waits for one of its own observations, so that neighbours who come and go cannot keep it busy. */
  private isDue(isQuiet: boolean): boolean {
    if (!isQuiet && !this.hasJustSeen) return false;
    const { leastNew, newShare } = LIVE_DISCOVERY;
    if (this.ownAdded >= (isQuiet ? leastNew : Math.max(leastNew, newShare * this.own.length))) return true;
    return [...this.lists.keys()].some((camera) => this.isUnjudged(camera));
  }

  /** Says whether the edges have changed. */
  private discover(): boolean {
    const { camera, camerasInSite, edges: before } = this;
    this.ownAdded = 0;
    for (const [name, { length }] of this.lists) this.judged.set(name, length);
    const around = { camera, known: before, camerasInSite };
    const cameras = [...this.lists.keys()].sort();
    const found = discoverEdges(cameras, this.remembered(), { around }).map(({ between }) =>
      between.find((name) => name !== camera)!,
    );
    // A weak edge comes and goes by chance. But a new edge may show that an old one only skipped that camera.
    const { leastToOverturn, leastToReplace } = LIVE_DISCOVERY;
    const leastEvidence = found.every((other) => before.has(other)) ? leastToOverturn : leastToReplace;
    const stays = (other: string): boolean =>
      found.includes(other) || this.evidenceWith(other) < leastEvidence;
    const edges = new Set(
      [...new Set([...[...before].filter(stays), ...found])].slice(0, LIVE_DISCOVERY.mostEdges),
    );
    this.edges = edges;
    const news = [
      ...[...edges]
        .filter((other) => !before.has(other))
        .map((other) => `Discovered an edge between "${camera}" and "${other}".`),
      ...[...before]
        .filter((other) => !edges.has(other))
        .map((other) => `The edge between "${camera}" and "${other}" no longer shows, and is given up.`),
    ];
    this.notices.push(...news);
    return news.length > 0;
  }

  /** How many observations both cameras have from the same time. It is few if either has been away. */
  private evidenceWith(other: string): number {
    const theirs = this.lists.get(other) ?? [];
    const countDuring = (list: Observation[], span: Observation[]): number =>
      list.filter(({ enter }) => enter >= span[0]?.enter && enter <= span.at(-1)!.enter).length;
    return Math.max(countDuring(theirs, this.own), countDuring(this.own, theirs));
  }

  private remembered(): Observation[] {
    return [...this.lists.values()].flat().sort(inEntryOrder);
  }

  private topology(): Topology {
    return new Topology(
      [...this.edges].map((other) => ({ between: [this.camera, other] })),
      false,
    );
  }
}

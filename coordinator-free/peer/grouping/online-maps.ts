// A live camera's floor maps. It learns those of the pairs in which it is the first, and is told the rest.
import type { FloorMap, MapPeriod } from '../../../protocol/floor-map.js';
import type { CameraPair } from '../../overlap/camera-pair.js';
import { LiveMap } from '../../overlap/live-map.js';
import { type Atlas, pairOf } from './atlas.js';
import type { View } from './view.js';

/** So many searches running must see people match before the user is warned. */
const DOUBTS_TO_WARN = 3;

export interface MapListener {
  /** The map that this camera uses with another has changed. Undefined stands for none. */
  onChange(other: string, before: FloorMap | undefined, after: FloorMap | undefined): void;
  onFloorPointsReplaced(view: View): void;
  onDoubt(view: View): void;
}

export class OnlineMaps {
  private readonly learners = new Map<string, LiveMap>();
  /** The last map with each camera, kept for the store while it is not in use. */
  private readonly latest = new Map<string, FloorMap>();

  constructor(
    private readonly camera: string,
    private readonly atlas: Atlas,
    private readonly views: ReadonlyMap<string, View>,
    private readonly listener: MapListener,
  ) {}

  get stored(): FloorMap[] {
    return [...this.latest.keys()].sort().map((camera) => this.latest.get(camera)!);
  }

  /** A stored map is used once the first camera of its pair has taken it up. */
  restore(other: string, map: FloorMap): void {
    this.latest.set(other, map);
  }

  receive(sender: string, other: string, periods: readonly MapPeriod[]): void {
    if (sender >= other) return;
    if (other === this.camera) this.use(sender, periods.at(-1)?.map ?? undefined);
    else this.atlas.set(sender, other, periods.slice(-1));
  }

  /**
   * Says whether a map was searched for or fitted, which takes long. `given` is asked for at the first call of each
   * session, when the neighbour's floor points are known.
   */
  update(
    view: View,
    pair: CameraPair,
    nowSeconds: number,
    isAdjacent: boolean,
    given: () => FloorMap | undefined,
  ): boolean {
    let learner = this.learners.get(view.camera);
    if (!learner) this.learners.set(view.camera, (learner = new LiveMap(given())));
    const source = learner.map?.source;
    const hasFitted = learner.update(pair, nowSeconds, () => this.atlas.guesses(pair.cameras), isAdjacent);
    if (source === 'floor' && learner.map?.source === 'learnt') this.listener.onFloorPointsReplaced(view);
    if (learner.doubts >= DOUBTS_TO_WARN) this.listener.onDoubt(view);
    if (learner.inUse === this.atlas.at(this.camera, view.camera)) return hasFitted;
    this.use(view.camera, learner.inUse);
    for (const each of this.views.values()) if (each.wasToldOfPaths) this.send(each, view.camera);
    return hasFitted;
  }

  /** The neighbour's floor points or clock may have changed. */
  onSession(other: string): void {
    this.learners.delete(other);
  }

  sendAll(view: View): void {
    for (const other of this.atlas.partnersOf(this.camera)) if (this.camera < other) this.send(view, other);
    // It may remember a map that this camera has since lost.
    if (this.camera < view.camera && !this.atlas.has(this.camera, view.camera)) this.send(view, view.camera);
  }

  private send({ neighbour }: View, camera: string): void {
    const map = this.atlas.at(this.camera, camera) ?? null;
    neighbour.send({ kind: 'maps', camera, periods: [{ fromSeconds: -Infinity, map }] });
  }

  private use(other: string, map: FloorMap | undefined): void {
    const before = this.atlas.at(this.camera, other);
    this.atlas.set(...pairOf(this.camera, other), [{ fromSeconds: -Infinity, map: map ?? null }]);
    const taken = this.atlas.at(this.camera, other);
    if (taken) this.latest.set(other, taken);
    if (taken || before) this.listener.onChange(other, before, taken);
  }
}

// Live cameras that stop and start: the real peer, cost model and SQLite store, on the virtual network.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SqliteStore } from '../../agent/store/sqlite-store.js';
import { START } from '../../agent/store/store.js';
import type { CostModel } from '../../coordinator-free/costs/cost-model.js';
import { createCostModel } from '../../coordinator-free/create-cost-model.js';
import { edgeHandovers } from '../../coordinator-free/learning/edges.js';
import { Peer } from '../../coordinator-free/peer/peer.js';
import type { PeerOutput } from '../../coordinator-free/peer/types.js';
import { decodeCameraModel } from '../../protocol/camera-model-codec.js';
import type { StoredCameraModel } from '../../protocol/camera-model.js';
import type { SiteModel } from '../../protocol/site-model.js';
import type { Observation } from '../../protocol/observation.js';
import type { Site } from '../../protocol/site/site.js';
import { Topology } from '../../protocol/site/topology.js';
import { type Station, VirtualNetwork } from '../../sim/network/virtual-network.js';

/** One run of a camera's agent, in minutes. Whoever passes between two runs is not seen. */
export interface Run {
  from: number;
  until: number;
  site?: Site;
  model?: SiteModel;
  clockAheadSeconds?: number;
  /** When that clock is set right. */
  corrected?: number;
  /** Like the first release, it resends only its recent observations and stores no list of its edges. */
  released?: boolean;
}

export interface Outcome {
  /** What its store holds at the end. */
  learnt: StoredCameraModel;
  costs: CostModel;
  notices: string[];
}

class StoredStation implements Station {
  readonly finished = false;
  readonly notices: string[] = [];
  costs: CostModel | undefined;
  private live: { peer: Peer; store: SqliteStore } | undefined;
  private next = 0;
  private aheadSeconds = 0;
  /** Written when the run stops, which leaves the same store and spares the disk a flush for each output. */
  private unsaved: { observations: PeerOutput['store']; learnt?: unknown } = { observations: [] };

  /** `observations` are in order of leaving. */
  constructor(
    readonly camera: string,
    private readonly site: Site,
    private readonly runs: Run[],
    private readonly observations: readonly Observation[],
    private readonly folder: string,
    private readonly endSeconds: number,
    private readonly learns: boolean,
  ) {}

  get dueSeconds(): number {
    const [run] = this.runs;
    if (!this.live) return 60 * (run?.from ?? Infinity);
    const seen = this.observations[this.next]?.leave ?? Infinity;
    return Math.min(this.live.peer.dueSeconds, seen, 60 * run.until);
  }

  wake(seconds: number): Peer | undefined {
    for (; seconds >= 60 * this.runs[0]?.until; this.runs.shift()) this.stop();
    const [run] = this.runs;
    if (!run || seconds < 60 * run.from) return undefined;
    const { peer } = (this.live ??= this.boot(run));
    peer.tick(seconds, seconds + this.aheadSeconds);
    if (this.aheadSeconds !== 0 && seconds >= 60 * (run.corrected ?? Infinity)) {
      peer.stepClock(-this.aheadSeconds);
      this.aheadSeconds = 0;
    }
    const ahead = this.aheadSeconds;
    for (; this.observations[this.next]?.leave <= seconds; this.next++) {
      const seen = this.observations[this.next];
      if (seen.enter < 60 * run.from) continue;
      peer.observe({ ...seen, enter: seen.enter + ahead, leave: seen.leave + ahead }, false);
    }
    const reported = Math.min(seconds, this.observations[this.next]?.enter ?? Infinity);
    peer.advance(seconds >= this.endSeconds ? Infinity : reported + ahead);
    return peer;
  }

  handle({ store: observations, learnt, messages, notices }: PeerOutput): PeerOutput['messages'] {
    this.unsaved.observations.push(...observations);
    if (learnt) this.unsaved.learnt = this.runs[0].released ? { ...learnt, edges: undefined } : learnt;
    this.notices.push(...notices.map(({ text }) => text));
    return messages;
  }

  stop(): void {
    this.live?.store.save({ ...this.unsaved, finals: [], position: START });
    this.live?.store.close();
    this.unsaved = { observations: [] };
    this.live = undefined;
  }

  open(): SqliteStore {
    const { camera, site, folder } = this;
    return new SqliteStore(join(folder, camera), { site: site.name, camera, file: null });
  }

  private boot({ site = this.site, model, released, clockAheadSeconds = 0 }: Run): {
    peer: Peer;
    store: SqliteStore;
  } {
    const { camera } = this;
    const { linking } = site;
    const store = this.open();
    this.aheadSeconds = clockAheadSeconds;
    const { incarnation, observations: stored, learnt } = store.recover(0);
    const topology = new Topology(site.edges, linking.skipCameras);
    const costs = (this.costs = createCostModel({ camera, topology, linking, model, learnt }));
    if (!this.learns) costs.learn = costs.checkpoint = () => false;
    if (released) costs.historyFor = () => [];
    const neighbours = topology.neighbours(camera);
    const options = { camera, neighbours, linking, costs, incarnation, stored };
    return { peer: new Peer({ ...options, mode: 'online', liveClock: true }), store };
  }
}

export interface Plan {
  minutes: number;
  /** By default a camera runs throughout. */
  runs?(camera: string): Run[] | undefined;
  /** The sources end at the last minute, so that every camera refits to all it has. */
  ends?: boolean;
  /** The cameras that learn, by default all. What the others send does not depend on it, and they run much faster. */
  learners?: readonly string[];
}

export function runStoredSite(
  site: Site,
  observations: readonly Observation[],
  { minutes, runs, ends, learners }: Plan,
): Record<string, Outcome> {
  const folder = mkdtempSync(join(tmpdir(), 'baton-restart-'));
  const byLeaving = observations
    .filter(({ leave }) => leave < 60 * minutes)
    .sort((a, b) => a.leave - b.leave);
  const stations = Object.keys(site.cameras).map((camera) => {
    const own = byLeaving.filter((seen) => seen.camera === camera);
    const ownRuns = [...(runs?.(camera) ?? [{ from: 0, until: Infinity }])];
    return new StoredStation(
      camera,
      site,
      ownRuns,
      own,
      folder,
      ends ? 60 * minutes : Infinity,
      learners?.includes(camera) ?? true,
    );
  });
  try {
    new VirtualNetwork(stations).run(60 * minutes + (ends ? 60 : 0));
    return Object.fromEntries(
      stations.map((station) => {
        station.stop();
        const store = station.open();
        const learnt = store.recover(0).learnt as StoredCameraModel;
        store.close();
        return [station.camera, { learnt, costs: station.costs!, notices: station.notices }];
      }),
    );
  } finally {
    for (const station of stations) station.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}

/** How many handovers a camera's stored model rests on, with one other camera or with all. */
export function handoversOf({ learnt }: Outcome, other?: string): number {
  const { camera, views, passages } = decodeCameraModel(learnt);
  const others = other ? [other] : views.map((view) => view.camera).filter((name) => name !== camera);
  return others.reduce((sum, name) => sum + edgeHandovers(passages, camera, name), 0);
}

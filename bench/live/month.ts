// Whether memory, stores and CPU time stay level over a month: three cameras' real peers, cost models and SQLite
// stores, on a virtual clock.
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { StoredPeer } from '../../agent/daemon/stored-peer.js';
import { SqliteStore } from '../../agent/store/sqlite-store.js';
import { createCostModel } from '../../coordinator-free/create-cost-model.js';
import { scenarioSchema } from '../../files/scenario.js';
import type { Observation } from '../../protocol/observation.js';
import type { Site } from '../../protocol/site/site.js';
import { Topology } from '../../protocol/site/topology.js';
import { generateWorld, type World } from '../../sim/world/world.js';
import { printTable } from '../table.js';

const DAYS = 30;
const DAYS_PER_ROW = 5;
const DAY_SECONDS = 86_400;
const START_SECONDS = Date.UTC(2026, 0, 1) / 1000;
const RETENTION_DAYS = 3;
/** At the default of 30 s, a month of idle heartbeats would drown the cost of the observations. */
const SILENCE_SECONDS = 600;
const MESSAGE_DELAY_SECONDS = 0.002;
const MOST_GROWTH = 1.25;

const scenario = scenarioSchema.parse({
  name: 'month',
  minutes: 4 * 60,
  cameras: { west: { entrance: true }, centre: {}, east: { entrance: true } },
  edges: [
    { between: ['west', 'centre'], travelSeconds: 20 },
    { between: ['centre', 'east'], travelSeconds: 30 },
  ],
  walkers: { arrivalsPerHour: 10 },
  linking: { silenceSeconds: SILENCE_SECONDS },
});

interface Camera {
  peer: StoredPeer;
  store: SqliteStore;
}

class VirtualSite {
  readonly cameras = new Map<string, Camera>();
  finals = 0;
  private seconds = START_SECONDS;

  constructor(site: Site, folder: string) {
    const { linking } = site;
    const topology = new Topology(site.edges, linking.skipCameras);
    for (const camera of Object.keys(site.cameras)) {
      const store = new SqliteStore(join(folder, camera), { site: site.name, camera, file: null });
      const peer = new StoredPeer({
        ...{ camera, linking, store, neighbours: topology.neighbours(camera), mode: 'online', live: true },
        createCosts: () => createCostModel({ camera, topology, linking }),
        start: { monotonicSeconds: START_SECONDS, wallSeconds: START_SECONDS, steadySeconds: START_SECONDS },
        retentionDays: RETENTION_DAYS,
        notify: console.log,
      });
      this.cameras.set(camera, { peer, store });
    }
  }

  observe(observation: Observation, inView: boolean): void {
    this.runUntil(inView ? observation.enter : observation.leave);
    const seen = inView ? { ...observation, leave: observation.enter } : observation;
    this.cameras.get(observation.camera)!.peer.observe(seen, inView);
  }

  runUntil(seconds: number): void {
    while (this.seconds < seconds) {
      const sent = this.tick();
      const dueSeconds =
        sent > 0 ? 0 : Math.min(...[...this.cameras.values()].map(({ peer }) => peer.dueSeconds));
      this.seconds = Math.min(seconds, Math.max(this.seconds + MESSAGE_DELAY_SECONDS, dueSeconds));
    }
  }

  /** Returns the number of messages sent. */
  private tick(): number {
    let sent = 0;
    for (const { peer } of this.cameras.values()) peer.tick(this.seconds, this.seconds);
    for (const [camera, { peer, store }] of this.cameras) {
      peer.advance(this.seconds);
      const output = peer.drain();
      const finals = output.events.filter(({ state }) => state === 'final').length;
      if (finals > 0) store.clearOutbox(store.readOutbox(0, finals).at(-1)!.serial);
      for (const { to, payload } of output.messages) this.cameras.get(to)!.peer.receive(camera, payload);
      this.finals += finals;
      sent += output.messages.length;
    }
    return sent;
  }
}

function runDay(network: VirtualSite, day: number, world: World): { observations: number; cpuMs: number } {
  const observations = world.observations.map((observation) => ({
    ...structuredClone(observation),
    id: `${day}-${observation.id}`,
    enter: observation.enter + START_SECONDS + day * DAY_SECONDS,
    leave: observation.leave + START_SECONDS + day * DAY_SECONDS,
  }));
  const moments = observations
    .flatMap((observation) => [
      { seconds: observation.enter, observation, inView: true },
      { seconds: observation.leave, observation, inView: false },
    ])
    .sort((a, b) => a.seconds - b.seconds);
  const before = process.cpuUsage();
  for (const { observation, inView } of moments) network.observe(observation, inView);
  network.runUntil(START_SECONDS + (day + 1) * DAY_SECONDS);
  const { user, system } = process.cpuUsage(before);
  return { observations: observations.length, cpuMs: (user + system) / 1000 };
}

export async function measureMonth(folder: string): Promise<void> {
  // Each row gets the same walks under new ids, so that rows differ only in the network's age.
  const worlds: World[] = [];
  while (worlds.length < DAYS_PER_ROW) worlds.push(await generateWorld(scenario, worlds.length));
  const network = new VirtualSite(worlds[0].site, folder);
  const rows: { days: string; observations: number; figures: number[] }[] = [];
  for (let first = 0; first < DAYS; first += DAYS_PER_ROW) {
    let [observations, cpuMs] = [0, 0];
    for (let day = first; day < first + DAYS_PER_ROW; day++) {
      const spent = runDay(network, day, worlds[day - first]);
      observations += spent.observations;
      cpuMs += spent.cpuMs;
      // SQLite's cursors are freed between turns of the event loop.
      globalThis.gc!();
      await nextTurn();
    }
    globalThis.gc!();
    const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
    const storeBytes = [...network.cameras.values()].reduce((sum, { store }) => sum + store.sizeBytes(), 0);
    const megabytes = [heapUsed + arrayBuffers, rss, storeBytes].map((bytes) => bytes / 1e6);
    rows.push({
      days: `${first + 1} to ${first + DAYS_PER_ROW}`,
      observations,
      figures: [...megabytes, cpuMs / observations],
    });
  }
  for (const { store } of network.cameras.values()) store.close();

  // The first days fill the retention and the learner's memory, and warm the compiler.
  const growth = rows.at(-1)!.figures.map((figure, at) => figure / rows[1].figures[at]);
  const cells = (figures: number[]): string[] => figures.map((figure) => figure.toFixed(2));
  printTable(
    ['Simulated days', 'Observations', 'Live heap MB', 'Resident MB', 'Stores MB', 'CPU ms per observation'],
    [
      ...rows.map(({ days, observations, figures }) => [days, observations, ...cells(figures)]),
      [`Last over ${rows[1].days}`, '', ...cells(growth)],
    ],
  );
  const total = rows.reduce((sum, { observations }) => sum + observations, 0);
  console.log(`${network.finals} of ${total} observations became final.\n`);
  if (network.finals !== total || growth.some((ratio) => ratio > MOST_GROWTH)) process.exitCode = 1;
}

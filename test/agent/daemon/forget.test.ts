// Forgetting in the middle of things: live peers on a virtual clock, in a simulated hall that both cameras see.
import { expect, test } from 'vitest';
import { OpenTracks } from '../../../agent/daemon/open-tracks.js';
import { StoredPeer } from '../../../agent/daemon/stored-peer.js';
import { SqliteStore } from '../../../agent/store/sqlite-store.js';
import { trackOf } from '../../../agent/store/store.js';
import { VolatileStore } from '../../../agent/store/volatile-store.js';
import { createCostModel } from '../../../coordinator-free/create-cost-model.js';
import { overlapOptionsOf } from '../../../files/overlap-options.js';
import type { IdentityEvent } from '../../../protocol/identity-event.js';
import type { Observation } from '../../../protocol/observation.js';
import { Topology } from '../../../protocol/site/topology.js';
import { smallHallScenario } from '../../../sim/world/small-hall.js';
import { generateWorld } from '../../../sim/world/world.js';
import { closedAfterTest } from '../../support/network.js';

const TODAY = Date.UTC(2026, 5, 1) / 1000;
const STEP_SECONDS = 0.25;

/** The ids of all that can be reached from `root` and has a box, a path or a descriptor. */
function observationsHeldBy(root: object) {
  const [seen, ids] = [new Set<unknown>([root]), new Set<string>()];
  for (const value of seen) {
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) continue;
    const { id, enterBox, path, appearance } = value as Observation;
    if (id && (enterBox ?? path ?? appearance)) ids.add(id);
    for (const inner of value instanceof Map || value instanceof Set ? value : Object.values(value))
      seen.add(inner);
  }
  return ids;
}

test.for(['sqlite', 'memory'])(
  'people forgotten as they walk are held by no peer, and the rest link soundly: %s',
  async (kind) => {
    const scenario = smallHallScenario({ cameras: 2, people: 5, seconds: 80, seed: 2, floorPoints: true });
    const { site, observations } = await generateWorld(scenario, 2, { appearance: false });
    const topology = new Topology(site.edges, true);
    const linking = { ...site.linking, horizonSeconds: 8 };
    const stations = Object.keys(site.cameras).map((camera) => {
      const store = closedAfterTest(
        kind === 'sqlite'
          ? new SqliteStore(undefined, { site: 's', camera, file: null })
          : new VolatileStore(2000),
      );
      const peer = new StoredPeer({
        ...{
          camera,
          linking,
          store,
          neighbours: topology.neighbours(camera),
          mode: 'online',
          live: true,
          retentionDays: 30,
        },
        createCosts: (learnt) => createCostModel({ camera, topology, linking, learnt }),
        overlapOptions: (learnt) => overlapOptionsOf(site, camera, topology, undefined, learnt),
        start: { monotonicSeconds: 0, steadySeconds: TODAY, wallSeconds: TODAY },
        notify: () => {},
      });
      return { camera, store, peer };
    });
    const events: IdentityEvent[] = [];
    const settle = () => {
      for (let sent = 1; sent > 0;) {
        sent = 0;
        for (const { camera, peer } of stations) {
          const output = peer.drain();
          events.push(...output.events);
          for (const { to, payload } of output.messages)
            stations.find((each) => each.camera === to)!.peer.receive(camera, payload);
          sent += output.messages.length;
        }
      }
    };
    const erased = new Set<string>();
    const forgetLatest = (state: string) => {
      const { identity } = events.findLast(
        (event) => event.state === state && !erased.has(event.observation),
      )!;
      let count;
      do {
        count = 0;
        for (const { peer } of stations) {
          count += peer.forget(identity);
          settle();
        }
      } while (count > 0);
      for (const [id, event] of new Map(events.map((each) => [each.observation, each])))
        if (event.identity === identity) erased.add(id);
    };
    const held = () => [...observationsHeldBy(stations.map(({ peer }) => peer))];

    let eventsBeforeLast = 0;
    for (let now = 0; now <= 160; now += now < 90 ? STEP_SECONDS : 2) {
      for (const { camera, peer } of stations) {
        peer.tick(now, TODAY + now);
        for (const { path, enter, leave, ...rest } of observations) {
          if (rest.camera !== camera || now < enter || now - STEP_SECONDS >= leave) continue;
          const rows = path!.filter((_, at) => enter + path![at - (at % 5)] <= now);
          peer.observe(
            { ...rest, enter: TODAY + enter, leave: TODAY + Math.min(now, leave), path: rows },
            now < leave,
          );
        }
        peer.advance(TODAY + now);
      }
      settle();
      if (![20, 35, 50].includes(now)) continue;
      const before = held();
      forgetLatest(now === 50 ? 'final' : 'provisional');
      expect(before.filter((id) => erased.has(id))).not.toEqual([]);
      expect(held().filter((id) => erased.has(id))).toEqual([]);
      eventsBeforeLast = events.length;
    }

    const rows = stations.flatMap(({ store }) => store.recover(0).observations);
    const later = events.slice(eventsBeforeLast);
    expect(
      [...held(), ...later.map(({ observation }) => observation)].filter((id) => erased.has(id)),
    ).toEqual([]);
    expect(later.filter(({ state, alongside }) => state === 'final' && alongside)).not.toEqual([]);
    expect(rows.filter(({ final }) => !final)).toEqual([]);
    // Every other track is there to its end.
    for (const { id, leave } of observations.filter((each) => ![...erased].map(trackOf).includes(each.id)))
      expect(
        Math.max(
          ...rows.filter((row) => trackOf(row.observation.id) === id).map((row) => row.observation.leave),
        ),
      ).toBeCloseTo(TODAY + leave, 2);
    const identityOf = new Map(rows.map(({ observation, identity }) => [observation.id, identity]));
    for (const { observation, identity, state } of events)
      if (state === 'final' && !erased.has(observation)) expect(identityOf.get(observation)).toBe(identity);
    const predecessors = rows.flatMap(({ previous }) => previous?.id ?? []);
    expect(new Set(predecessors).size).toBe(predecessors.length);
    for (const { identity, previous, alongside } of rows)
      if (previous ?? alongside) expect(identityOf.get((previous ?? alongside)!.id)).toBe(identity);
  },
);

test('a track that was cut goes on as its last piece, with no descriptor if an earlier piece was erased', () => {
  const tracks = new OpenTracks();
  const appearance = { descriptor: 'test', values: new Float32Array(2) };
  const report = { id: 'a-1', camera: 'a', enter: 10, leave: 20, appearance };
  const piece = { ...report, id: 'a-1~2', enter: 15, cutFrom: 'a-1' };
  tracks.pass(report, true);
  expect(tracks.resume([piece], ['a-1'])).toEqual([piece]);
  const path = Float64Array.of(4, 0, 0, 1, 1, 11, 0, 0, 1, 1);
  expect(
    tracks.pass({ ...report, leave: 21, path, zoneStays: [{ zone: 'till', from: 3, until: 7 }] }, true),
  ).toEqual({
    ...piece,
    leave: 21,
    appearance: undefined,
    zoneStays: [{ zone: 'till', from: 0, until: 2 }],
    path: Float64Array.of(6, 0, 0, 1, 1),
  });
  expect(tracks.resume([], ['a-1~2'])).toEqual([]);
  expect(tracks.pass({ ...report, leave: 22 }, false)).toBeUndefined();
});

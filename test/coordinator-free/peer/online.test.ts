import { describe, expect, test } from 'vitest';
import type { CostModel } from '../../../coordinator-free/costs/cost-model.js';
import { Peer } from '../../../coordinator-free/peer/peer.js';
import type { IdentityEvent } from '../../../protocol/identity-event.js';
import type { Observation } from '../../../protocol/observation.js';
import type { PeerMessage } from '../../../protocol/peer-message.js';
import { decodePeerMessage } from '../../../protocol/peer-wire.js';
import { compareOnline } from '../../../sim/experiments/compare-online.js';
import type { Faults } from '../../../sim/network/faults.js';
import { linkInMemory } from '../../../sim/network/link-in-memory.js';
import { campus, office } from '../../../sim/world/built-in.js';
import { generateWorld } from '../../../sim/world/world.js';
import { costsWith, randomObservations, rowOfCameras, observationOf } from '../../support/peers.js';

function transcript(
  observations: Observation[],
  costs: Partial<CostModel>,
  faults?: Faults,
  site = rowOfCameras(3),
) {
  const events: IdentityEvent[] = [];
  const result = linkInMemory(site, observations, {
    mode: 'online',
    costsFor: () => costsWith(costs),
    faults,
    onOutput: (_, output) => events.push(...output.events),
  });
  const of = (id: string) =>
    events
      .filter(({ observation }) => observation === id)
      .map(
        ({ state, identity, replaces }) => `${state} ${identity}${replaces ? ` replaces ${replaces}` : ''}`,
      );
  return { ...result, events, of };
}

test('an identity comes while the person is in view, and is revised when a better successor turns up', () => {
  const observations = [observationOf('b1', 0), observationOf('a1', 10, 60), observationOf('c1', 20)];
  const { of, events } = transcript(observations, { linkCost: (_, to) => (to.id === 'c1' ? 1 : 2) });
  expect(of('a1')).toEqual(['provisional b1', 'provisional a1 replaces b1', 'final a1']);
  expect(of('c1')).toEqual(['provisional b1', 'final b1']);
  expect(events.find(({ observation }) => observation === 'a1')!.leave).toBe(10);
});

test('a final link is kept, even when a better successor turns up', () => {
  const observations = [observationOf('b1', 0), observationOf('a1', 3), observationOf('c1', 31)];
  const site = rowOfCameras(3, { horizonSeconds: 2, silenceSeconds: 3 });
  const { of } = transcript(observations, { linkCost: (_, to) => (to.id === 'c1' ? 1 : 2) }, undefined, site);
  expect([of('a1').at(-1), of('c1').at(-1)]).toEqual(['final b1', 'final c1']);
});

test('a camera that restarts is sent the observations that it missed, and links to them', () => {
  const outages = [{ camera: 'b', fromSeconds: 5, untilSeconds: 100 }];
  const { of, notices } = transcript(
    [observationOf('c0', 0), observationOf('a1', 90), observationOf('b1', 110)],
    { linkCost: () => 1 },
    { outages },
  );
  expect(of('b1').at(-1)).toBe('final a1');
  expect(notices.filter(({ camera }) => camera === 'a').map(({ text }) => text)).toEqual([
    '"b" is silent. Linking goes on without it.',
    '"b" is back.',
  ]);
});

test('the cost model is told when a neighbour was down', () => {
  const spans: [string, number, number][] = [];
  const outages = [{ camera: 'b', fromSeconds: 25, untilSeconds: 200 }];
  const noteOutage = (...span: [string, number, number]) => void spans.push(span);
  transcript(
    [observationOf('a1', 0), observationOf('a2', 300)],
    { noteOutage },
    { outages },
    rowOfCameras(2),
  );
  expect(spans).toEqual([
    ['b', expect.closeTo(20, -1), Infinity],
    ['b', expect.closeTo(20, -1), expect.closeTo(200, -1)],
  ]);
});

test.each([-600, 600])('a live clock that is %i s off is measured and corrected for', (bySeconds) => {
  const faults = { clockSteps: [{ camera: 'b', atSeconds: -100, bySeconds }], delaySeconds: 0.02 };
  const linkCost = (from: Observation, to: Observation) =>
    Math.abs(to.enter - from.leave - 18) < 0.1 ? 1 : Infinity;
  const { rows } = transcript(
    [observationOf('a1', 0), observationOf('b1', 20), observationOf('c1', 40)],
    { linkCost },
    faults,
  );
  expect(rows.map((row) => row.identity)).toEqual(['a1', 'a1', 'a1']);
});

test('once its links are settled, a network sends only heartbeats', () => {
  const lastRecordSeconds: number[] = [];
  let wallSeconds = 0;
  linkInMemory(
    rowOfCameras(3),
    [...randomObservations(1, [...'abc'], 20, 60), observationOf('a-last', 2000)],
    {
      mode: 'online',
      costsFor: () => costsWith(),
      onMessage(_from, _to, payload) {
        const { records, clock } = decodePeerMessage(payload) as PeerMessage;
        wallSeconds = clock?.wallSeconds ?? wallSeconds;
        if (records.length > 0) lastRecordSeconds.push(wallSeconds);
      },
    },
  );
  expect(lastRecordSeconds.length).toBeGreaterThan(20);
  expect(lastRecordSeconds.filter((seconds) => seconds > 200 && seconds < 1980)).toEqual([]);
});

test.each(['linear', 'quadratic'] as const)(
  'with a long horizon the %s answer is the optimum, ties and all',
  (energy) => {
    const site = rowOfCameras(3, { energy, horizonSeconds: 1e4 });
    for (let seed = 0; seed < 10; seed++) {
      const costsFor = () => costsWith(seed % 2 ? { linkCost: () => 1, pairCost: () => 0 } : {});
      const observations = randomObservations(seed, [...'abc'], 30, 150);
      const [offline, online] = (['batch', 'online'] as const).map((mode) =>
        linkInMemory(site, observations, { mode, costsFor }),
      );
      expect(online.energy / offline.energy, `seed ${seed}`).toBeCloseTo(1, 2);
    }
  },
);

describe.each([campus, office])('on the simulated $name', (scenario) => {
  test('online is within 1% of the offline energy and 1 point of its F, and 20% loss within 2 more', async () => {
    const { offline, online, lossy } = compareOnline(await generateWorld(scenario, 1));
    expect(Math.abs(online.energy / offline.energy - 1)).toBeLessThan(0.01);
    expect(online.F).toBeGreaterThan(offline.F - 0.01);
    expect(lossy.F).toBeGreaterThan(online.F - 0.02);
  });
});

test('the past is forgotten: a restarted neighbour is sent recent observations only', () => {
  const observations = Array.from({ length: 400 }, (_, i) => observationOf('ab'[i % 2] + i, 25 * i));
  const sent: string[] = [];
  linkInMemory(rowOfCameras(2), observations, {
    mode: 'online',
    costsFor: () => costsWith(),
    faults: { outages: [{ camera: 'b', fromSeconds: 9000, untilSeconds: 9005 }] },
    onMessage(from, _to, payload) {
      for (const record of (decodePeerMessage(payload) as PeerMessage).records) {
        if (from === 'a' && record.kind === 'observation' && !record.inView) sent.push(record.observation.id);
      }
    },
  });
  const repeats = sent.length - new Set(sent).size;
  expect(repeats).toBeGreaterThan(0);
  expect(repeats).toBeLessThan(12);
});

test('a camera does not wait for a neighbour whose shorter recording ended and who left', () => {
  const { linking } = rowOfCameras(2);
  const [a, b] = ['ab', 'ba'].map(
    ([camera, other]) =>
      new Peer({ camera, neighbours: [other], linking, costs: costsWith(), mode: 'online' }),
  );
  let seconds = 0;
  const run = (rounds: number) => {
    for (; rounds > 0; rounds--, seconds += 0.05) {
      const gone = a.finished;
      for (const peer of [a, b]) peer.tick(seconds, seconds);
      if (!gone) for (const { payload } of a.drain().messages) b.receive('a', payload);
      for (const { payload } of b.drain().messages) if (!a.finished) a.receive('b', payload);
    }
  };
  a.observe(observationOf('a1', 0), false);
  a.advance(Infinity);
  b.advance(500);
  run(20);
  expect(a.finished).toBe(true);
  b.observe(observationOf('b1', 600), false);
  b.advance(Infinity);
  run(10);
  expect(b.finished).toBe(true);
});

test('a camera with no neighbours finishes by itself', () => {
  const peer = new Peer({
    ...rowOfCameras(1),
    camera: 'a',
    neighbours: [],
    costs: costsWith(),
    mode: 'online',
  });
  peer.observe(observationOf('a1', 0), true);
  expect(peer.drain().events).toMatchObject([{ identity: 'a1', state: 'provisional' }]);
  peer.advance(Infinity);
  expect(peer.drain().events).toMatchObject([{ identity: 'a1', state: 'final' }]);
  expect(peer.finished).toBe(true);
});

import { describe, expect, test } from 'vitest';
import { createSite } from '../../../files/load-site.js';
import { decodePeerMessage } from '../../../protocol/peer-wire.js';
import { floorMapsIn } from '../../../protocol/floor-map.js';
import { costsOf, linkWorld } from '../../../sim/link-world.js';
import { linkInMemory } from '../../../sim/network/link-in-memory.js';
import { smallHall } from '../../../sim/world/small-hall.js';
import { scoreWorld } from '../../../sim/world/truth.js';
import { inertCosts } from '../../../coordinator-free/costs/inert-costs.js';
import { Peer } from '../../../coordinator-free/peer/peer.js';
import { encodePeerMessage } from '../../../protocol/peer-wire.js';

const FLOOR = [
  [0.1, 0.1, 1, 1],
  [0.9, 0.1, 9, 1],
  [0.9, 0.9, 9, 9],
  [0.1, 0.9, 1, 9],
];

/** A track seen from above, whose feet are at `place(seconds)`. */
function track(id, camera, enter, leave, place) {
  const rows = Array.from({ length: 4 * (leave - enter) + 1 }, (_, row) => {
    const [x, y] = place(enter + row / 4);
    return [row / 4, x - 0.03, y - 0.15, 0.06, 0.15];
  });
  return { id, camera, enter, leave, path: Float64Array.from(rows.flat()) };
}

// Two people whose ways cross at 10 s.
const ann = (seconds) => [0.2 + 0.03 * seconds, 0.2 + 0.03 * seconds];
const bob = (seconds) => [0.8 - 0.03 * seconds, 0.2 + 0.03 * seconds];
const swapped = (first, second) => (seconds) => (seconds < 10 ? first : second)(seconds);

const hall = (names, more = {}, edges = []) =>
  createSite({
    name: 'hall',
    cameras: { ...Object.fromEntries(names.map((name) => [name, { floor: FLOOR }])), ...more },
    edges: [
      ...names.flatMap((second, i) => names.slice(0, i).map((first) => ({ between: [first, second] }))),
      ...edges,
    ],
  });

const identitiesOf = ({ rows }) => Object.fromEntries(rows.map((row) => [row.observation, row.identity]));

describe.each(['batch', 'online'])('%s', (mode) => {
  test('the one camera that swapped two people is cut where it did, and the others are not', () => {
    const observations = [
      ...['a', 'c'].flatMap((camera) => [
        track(`${camera}1`, camera, 0, 20, ann),
        track(`${camera}2`, camera, 0, 20, bob),
      ]),
      track('b1', 'b', 0, 20, swapped(ann, bob)),
      track('b2', 'b', 0, 20, swapped(bob, ann)),
    ];
    const linked = linkWorld({ site: hall(['a', 'b', 'c']), observations }, { mode });
    expect(identitiesOf(linked)).toEqual({
      a1: 'a1',
      b1: 'a1',
      c1: 'a1',
      'b2~2': 'a1',
      a2: 'a2',
      b2: 'a2',
      c2: 'a2',
      'b1~2': 'a2',
    });
    const later = linked.observations.find(({ id }) => id === 'b1~2');
    expect(later.cutFrom).toBe('b1');
    expect(Math.abs(later.enter - 10)).toBeLessThanOrEqual(1);
  });

  test('a person crosses a gap from the last view of a group, and not while still in view', () => {
    const site = hall(
      ['a', 'b'],
      { far: {} },
      ['a', 'b'].map((camera) => ({ between: [camera, 'far'] })),
    );
    const observations = [
      track('a1', 'a', 0, 8, ann),
      track('b1', 'b', 1, 20, ann),
      { id: 'early', camera: 'far', enter: 13, leave: 15 },
      { id: 'late', camera: 'far', enter: 25, leave: 27 },
    ];
    const costs = { ...inertCosts(5), window: () => ({ minSeconds: 4, maxSeconds: 6 }), linkCost: () => 0 };
    const { rows } = linkInMemory(site, observations, { mode, costsFor: () => costs });
    expect(identitiesOf({ rows })).toEqual({ a1: 'a1', b1: 'a1', early: 'early', late: 'a1' });
    expect(rows.map(({ previous, alongside }) => [previous, alongside])).toEqual([
      [null, 'b1'],
      [null, 'a1'],
      [null, null],
      ['b1', null],
    ]);
  });

  test('a person whom every camera loses for two seconds is found again by place and motion', () => {
    const observations = [
      // Someone whom both see shows that there is no wall between them.
      ...['a', 'b'].map((camera) =>
        track(`${camera}0`, camera, 0, 34, (seconds) => ann(10 + 10 * Math.sin(seconds / 3))),
      ),
      track('a1', 'a', 40, 44, (seconds) => ann(seconds - 40)),
      track('a2', 'a', 40, 44, (seconds) => bob(seconds - 40)),
      track('b1', 'b', 46, 49, (seconds) => bob(seconds - 40)),
      track('b2', 'b', 46, 49, (seconds) => ann(seconds - 40)),
    ];
    expect(identitiesOf(linkWorld({ site: hall(['a', 'b']), observations }, { mode }))).toMatchObject({
      b1: 'a2',
      b2: 'a1',
    });
  });

  test('in a simulated hall, most time goes to the right identity, and none is in a picture twice', async () => {
    const world = await smallHall({ cameras: 3, people: 5, seconds: 60, seed: 3 });
    const linked = linkWorld(world, { mode });
    const apart = linkWorld(
      { ...world, site: { ...world.site, linking: { ...world.site.linking, overlap: false } } },
      { mode },
    );
    expect(scoreWorld(world, linked).IDF1ByMoment).toBeGreaterThan(0.8);
    expect(scoreWorld(world, apart).IDF1ByMoment).toBeLessThan(0.5);
    const twice = linked.rows.filter((a) =>
      linked.rows.some(
        (b) =>
          a !== b &&
          a.camera === b.camera &&
          a.identity === b.identity &&
          a.enter <= b.leave &&
          b.enter <= a.leave,
      ),
    );
    expect(twice).toEqual([]);
  });
});

test('a batch gives the same answer when messages are lost, repeated and reordered, and its bound holds', async () => {
  const world = await smallHall({ cameras: 3, people: 6, seconds: 40 });
  const clean = linkWorld(world, { mode: 'batch' });
  const network = { lossChance: 0.3, repeatChance: 0.2, delaySeconds: 1 };
  expect(linkWorld(world, { mode: 'batch', network }).rows).toEqual(clean.rows);
  expect(clean.cuts).toBeGreaterThan(0);
  expect(clean.grouping.lowerBound).toBeLessThanOrEqual(clean.grouping.energy + 1e-6);
  expect(clean.grouping.lowerBound).toBeGreaterThan(1.05 * clean.grouping.energy);
});

test('after a restart the stored map is used at once', async () => {
  const { site, observations } = await smallHall({ seconds: 100, seed: 2 });
  const outages = ['c0', 'c1'].map((camera) => ({ camera, fromSeconds: 90, untilSeconds: 91 }));
  const started = [];
  const costsFor = (camera, learnt) => (
    started.push(floorMapsIn(learnt).length),
    costsOf(site)(camera, learnt)
  );
  // Too few people pass after the restart to learn a map from.
  const { grouping } = linkInMemory(
    site,
    observations.filter(({ enter }) => enter < 95),
    { mode: 'online', costsFor, faults: { outages } },
  );
  expect(started).toEqual([0, 0, 1, 1]);
  expect(grouping.maps).toHaveLength(1);
});

test('a neighbour that never says hello, as the first release, is sent only records that it knows', () => {
  const { linking } = hall(['a', 'b']);
  const peer = new Peer({ camera: 'a', neighbours: ['b'], linking, costs: inertCosts(1), mode: 'online' });
  peer.tick(0, 0);
  const progress = { reportedUpToSeconds: 100, needsFromSeconds: 0 };
  peer.receive(
    'b',
    encodePeerMessage({
      senderEpoch: 1,
      receiverEpoch: 1,
      firstRecord: 0,
      recordsReceived: 0,
      records: [],
      progress,
    }),
  );
  peer.observe(track('a1', 'a', 0, 8, ann), false);
  peer.advance(100);
  const { messages, ended } = peer.drain();
  expect(ended.map(({ id }) => id)).toEqual(['a1']);
  // A hello is written as a drop.
  expect(
    messages.flatMap(({ payload }) => decodePeerMessage(payload).records.map(({ kind }) => kind)),
  ).toEqual(['hello', 'observation']);
  expect(Buffer.concat(messages.map(({ payload }) => payload)).toString('latin1')).toMatch(/drop.*stay/s);
});

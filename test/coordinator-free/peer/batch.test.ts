import munkres from 'munkres-js';
import { expect, test } from 'vitest';
import { Peer } from '../../../coordinator-free/peer/peer.js';
import type { PeerMessage } from '../../../protocol/peer-message.js';
import { decodePeerMessage } from '../../../protocol/peer-wire.js';
import { linkInMemory } from '../../../sim/network/link-in-memory.js';
import { costsWith, randomObservations, rowOfCameras, observationOf } from '../../support/peers.js';

const FORBIDDEN = 1e6;
const hops = (first: string, second: string) => Math.abs(first.charCodeAt(0) - second.charCodeAt(0));

test.each(['admm', 'subgradient'] as const)('%s equals munkres-js on the whole problem', (method) => {
  const site = rowOfCameras(4, { energy: 'linear', method });
  const costs = costsWith();
  for (let seed = 0; seed < 25; seed++) {
    const observations = randomObservations(seed, [...'abcd'], 4 + seed, 100);
    // A row is a successor and a column a predecessor. Each row has a spare column, for no link.
    const matrix = observations.map((to) => [
      ...observations.map((from) => {
        const gap = to.enter - from.leave;
        const possible = hops(from.camera, to.camera) <= 1 && gap >= 0 && gap <= 30;
        return possible ? costs.linkCost(from, to) : FORBIDDEN;
      }),
      ...observations.map(() => 2 * costs.virtualCost),
    ]);
    const matches = munkres(matrix);
    const result = linkInMemory(site, observations, { costsFor: () => costs });
    expect(result.optimal, `seed ${seed}`).toBe(true);
    expect(result.energy).toBeCloseTo(
      matches.reduce((sum, [row, column]) => sum + matrix[row][column], 0),
      6,
    );
    expect(result.rows.map((row) => row.previous)).toEqual(
      matches.map(([, column]) => observations[column]?.id ?? null),
    );
  }
});

test.each(['batch', 'online'] as const)(
  '%s: a peer hears only from its neighbours, and only of their own observations',
  (mode) => {
    const pairs = new Set<string>();
    const seen = new Set<string>();
    linkInMemory(rowOfCameras(5), randomObservations(1, [...'abcde'], 60, 200), {
      mode,
      costsFor: (camera) => costsWith({ remember: (other) => void seen.add(camera + other.camera) }),
      onMessage(from, to, payload) {
        pairs.add(from + to);
        for (const record of (decodePeerMessage(payload) as PeerMessage).records) {
          if (record.kind === 'observation') expect(record.observation.id[0]).toBe(from);
        }
      },
    });
    const adjacent = ['ab', 'ba', 'bc', 'cb', 'cd', 'dc', 'de', 'ed'];
    expect([...pairs].sort()).toEqual(adjacent);
    expect([...seen].sort()).toEqual([...adjacent, 'aa', 'bb', 'cc', 'dd', 'ee'].sort());
  },
);

test('an identity travels along links to a camera that never heard of its first observation', () => {
  const observations = ['a1', 'b1', 'c1', 'c2', 'd1'].map((id, index) => observationOf(id, 25 * index));
  const { rows } = linkInMemory(rowOfCameras(4), observations, {
    costsFor: () => costsWith({ linkCost: () => 1 }),
  });
  expect(rows.map(({ identity, previous }) => [identity, previous])).toEqual([
    ['a1', null],
    ['a1', 'a1'],
    ['a1', 'b1'],
    ['a1', 'c1'],
    ['a1', 'c2'],
  ]);
});

test('a recording too large for one message is linked whole, through loss', () => {
  const appearance = { descriptor: 'test', values: new Float32Array(4096).fill(1) };
  const observations = Array.from({ length: 600 }, (_, i) => ({
    ...observationOf('ab'[i % 2] + i, 25 * i),
    appearance,
  }));
  let largest = 0;
  const { rows } = linkInMemory(rowOfCameras(2), observations, {
    costsFor: () => costsWith({ linkCost: () => 1 }),
    faults: { loss: 0.2, jitterSeconds: 0.01 },
    onMessage: (_from, _to, { length }) => void (largest = Math.max(largest, length)),
  });
  expect(new Set(rows.map((row) => row.identity)).size).toBe(1);
  expect(largest).toBeLessThan(2 ** 20);
});

test('a silent neighbour is waited for, with a warning', () => {
  const { linking } = rowOfCameras(2);
  const peer = new Peer({ camera: 'a', neighbours: ['b'], linking, costs: costsWith(), mode: 'batch' });
  peer.observe(observationOf('a1', 0), false);
  peer.advance(Infinity);
  const notices = Array.from({ length: 100 }, (_, second) => {
    peer.tick(second, second);
    return peer.drain().notices;
  });
  expect(notices.flat()).toEqual([{ level: 'warn', text: '"b" is silent. Waiting for it.' }]);
  expect(peer.finished).toBe(false);
});

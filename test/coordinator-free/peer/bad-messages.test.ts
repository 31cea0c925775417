import { pack } from 'msgpackr';
import { expect, test } from 'vitest';
import { Peer } from '../../../coordinator-free/peer/peer.js';
import { Random } from '../../../math/random.js';
import { linkInMemory } from '../../../sim/network/link-in-memory.js';
import { costsWith, randomObservations, rowOfCameras } from '../../support/peers.js';

const site = rowOfCameras(2);
const newPeer = (mode: 'batch' | 'online') =>
  new Peer({
    camera: 'a',
    neighbours: ['b'],
    linking: site.linking,
    costs: costsWith(),
    mode,
    incarnation: 1,
  });
/**
 * A message with one record, as it is on the wire, where an observation is spelt `stay` and a ping `nudge`.
 */
const messageWith = (record: unknown) => pack([1, 1, 1, 0, 0, [record], null, null]);
const nan = Buffer.from(new Float32Array([NaN]).buffer);

test.each([
  ['c', messageWith(['nudge']), 'not a neighbour'],
  ['b', Buffer.from('{"a": 1}'), 'not MessagePack'],
  ['b', Buffer.alloc(0), 'not MessagePack'],
  ['b', Buffer.alloc(2 ** 20 + 1), 'bytes long'],
  ['b', pack({ a: 1 }), 'not a peer message'],
  ['b', pack([2, 'anything']), 'protocol version 2'],
  ['b', messageWith(['constructor']), 'unknown record'],
  ['b', messageWith(['links', 'b1', [[0, 'a1', NaN]]]), 'malformed "links"'],
  ['b', messageWith(['round', Buffer.from([2, 0]), null, null, null]), 'malformed "round"'],
  [
    'b',
    messageWith(['stay', ['b1', 0, 1, null, null, null, null, ['x', nan], null], false]),
    'malformed "stay"',
  ],
])('a message from %s is rejected, counted and logged once (%#)', (from, payload, reason) => {
  const peer = newPeer('batch');
  peer.receive(from, payload);
  peer.receive(from, payload);
  expect(peer.drain().notices).toEqual([{ level: 'warn', text: expect.stringContaining(reason) }]);
  expect(peer.health().messagesRejected).toBe(2);
});

test.each(['batch', 'online'] as const)(
  '%s: damaged copies of real traffic never make a peer throw',
  (mode) => {
    const observations = randomObservations(1, ['a', 'b'], 20, 60);
    const traffic: Uint8Array[] = [];
    const onMessage = (from: string, _: string, payload: Uint8Array) =>
      void (from === 'b' && traffic.push(payload));
    linkInMemory(site, observations, { mode, costsFor: () => costsWith(), onMessage });
    let rejected = 0;
    for (let seed = 0; seed < 150; seed++) {
      const random = new Random(seed);
      const peer = newPeer(mode);
      for (const own of observations) if (own.camera === 'a') peer.observe(own, false);
      peer.advance(Infinity);
      for (const [index, payload] of traffic.entries()) {
        const copy = new Uint8Array(payload);
        if (random.chance(0.1)) copy[random.below(copy.length)] ^= 1 << random.below(8);
        peer.tick(index / 100, index / 100);
        peer.receive('b', copy);
        peer.receive('b', payload);
        peer.drain();
      }
      rejected += peer.health().messagesRejected;
    }
    expect(rejected).toBeGreaterThan(25);
  },
);

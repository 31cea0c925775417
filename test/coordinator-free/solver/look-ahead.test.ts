import { pack, unpack } from 'msgpackr';
import { expect, test } from 'vitest';
import { byHungarian } from '../../../bench/solver-central.js';
import { campusProblem, withoutSome } from '../../../bench/solver-problems.js';
import { problemPeers } from '../../../coordinator-free/peer/problem-peers.js';
import { totalsOf } from '../../../coordinator-free/peer/totals.js';
import { Random } from '../../../math/random.js';
import { decodePeerMessage, encodePeerMessage } from '../../../protocol/peer-wire.js';
import { UpdateWriter } from '../../../protocol/primal-updates.js';
import type { Problem } from '../../../protocol/problem.js';
import { linkingSchema } from '../../../protocol/site/linking-settings.js';
import { solveInMemory } from '../../../sim/network/solve-in-memory.js';
import { VirtualNetwork } from '../../../sim/network/virtual-network.js';

const campus = (seed: number) => withoutSome(campusProblem(seed), 0.02, seed);

/** Drops the offers to and from the `released` cameras, so that their links are solved as a release solves them. */
function solveWith(released: (camera: string) => boolean, problem: Problem, energy: string) {
  const writer = new UpdateWriter();
  writer.add(2 ** 32, 1);
  const offer = Buffer.from(writer.take());
  const kinds = new Set<string>();
  const withoutOffer = (payload: Uint8Array) => {
    const message = unpack(payload);
    for (const record of message[5]) {
      kinds.add(record[0]);
      if (record[0] === 'round' && offer.equals(record[1].subarray(-offer.length)))
        record[1] = record[1].subarray(0, -offer.length);
    }
    return pack(message);
  };
  const peers = problemPeers(problem, linkingSchema.parse({ energy }));
  const stations = peers.map(({ camera, peer }) => ({
    camera,
    get dueSeconds() {
      return peer.dueSeconds;
    },
    get finished() {
      return peer.finished;
    },
    wake: (seconds: number) => (peer.tick(seconds, seconds), peer),
    handle: ({ messages }: ReturnType<typeof peer.drain>) =>
      messages.map(({ to, payload }) => ({
        to,
        payload: released(camera) || released(to) ? withoutOffer(payload) : payload,
      })),
  }));
  new VirtualNetwork(stations, {}).run(Infinity);
  return { ...totalsOf(peers.map(({ peer }) => peer)), kinds };
}

// The rounds that 0.2.0 takes on this problem. They change if the update that both cameras make changes.
test.for([['linear', 94] as const, ['quadratic', 146] as const])(
  'a neighbour that has not offered to look ahead gets the released updates and records: %s',
  ([energy, releasedRounds]) => {
    const problem = campus(2);
    const [none, some, all] = [/./, /c[147]/, /^$/].map((names) =>
      solveWith((camera) => names.test(camera), problem, energy),
    );
    expect(none.rounds).toBe(releasedRounds);
    expect(all.rounds).toBeLessThan(0.75 * releasedRounds);
    for (const { optimal, energy } of [none, some, all]) {
      expect(optimal).toBe(true);
      expect(energy).toBeCloseTo(none.energy, 3);
    }
    expect([...some.kinds]).toEqual(['round']);
  },
);

test('estimates that are too many for one record go in parts', () => {
  // Fifty people who look almost the same walk from a to b.
  const random = new Random(1);
  const cameras = Array.from({ length: 100 }, (_, i) => (i < 50 ? 'a' : 'b'));
  const links = Array.from(
    { length: 2500 },
    (_, i) => [i % 50, 50 + Math.floor(i / 50), random.between(1, 1.01)] as const,
  );
  const problem = { virtualCost: 2, cameras, links, pairs: [] };
  let parts = 0;
  const onMessage = (_: string, __: string, payload: Uint8Array) =>
    void (parts += unpack(payload)[5].filter(([kind]: string[]) => kind === 'movesAhead').length);
  const { optimal, energy } = solveInMemory(problem, {}, { onMessage });
  expect(parts).toBeGreaterThan(0);
  expect(optimal).toBe(true);
  expect(energy).toBeCloseTo(byHungarian(problem), 3);
});

test.for([
  [{ links: [0, 0.5, -1, 2] }, true],
  [{ links: [0, 0.5, -1] }, false],
  [{ links: [0, 0.5, NaN, 2] }, false],
  [{ links: [0, 0.5, -1, 0] }, false],
  [{ rivals: [0, -1, -2] }, false],
  [{ pairCosts: [0, Infinity] }, false],
] as const)('estimates %j are taken: %s', ([tables, isTaken]) => {
  const estimates = { links: [], rivals: [], pairCosts: [], ...tables };
  const records = [{ kind: 'round' as const, updates: new Uint8Array(0), estimates }];
  const message = { senderEpoch: 1, receiverEpoch: 1, firstRecord: 0, recordsReceived: 0, records };
  expect(typeof decodePeerMessage(encodePeerMessage(message))).toBe(isTaken ? 'object' : 'string');
});

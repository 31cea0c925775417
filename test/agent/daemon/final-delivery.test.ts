import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { FinalDelivery } from '../../../agent/daemon/final-delivery.js';
import { START } from '../../../agent/store/store.js';
import { VolatileStore } from '../../../agent/store/volatile-store.js';
import type { IdentityEvent } from '../../../protocol/identity-event.js';
import { RefusedError } from '../../../protocol/transport/connection.js';
import { noticeLog } from '../../support/network.js';

function setUp(options = {}) {
  const store = new VolatileStore();
  const sent: string[] = [];
  const log = noticeLog();
  const connection = {
    connected: true,
    reportsRefusals: true,
    failure: undefined as Error | undefined,
    send(events: readonly string[], done: (failure?: unknown) => void) {
      if (!this.failure) sent.push(...events.map((json) => JSON.parse(json).observation));
      queueMicrotask(() => done(this.failure));
    },
  };
  const delivery = new FinalDelivery(store, connection, { ...options, notify: log.notify, wake: () => {} });
  const add = (...names: string[]) => {
    store.save({
      observations: [],
      position: START,
      finals: names.map((observation) => ({ observation }) as IdentityEvent),
    });
    delivery.noteNewEntries();
  };
  const sentAt = async (seconds: number) => {
    delivery.poll(1000 * seconds);
    await nextTurn();
    return sent.splice(0);
  };
  return { store, connection, delivery, add, sentAt, log };
}

test('after an outage it sends what waited and what the broker may have died with, twice', async () => {
  const { store, connection, delivery, add, sentAt } = setUp();
  add('long ago');
  expect(await sentAt(0)).toEqual(['long ago']);
  add('just before');
  expect(await sentAt(100)).toEqual(['just before']);
  connection.connected = false;
  add('during');
  expect([await sentAt(500), delivery.undelivered, delivery.idle]).toEqual([[], 1, false]);
  connection.connected = true;
  delivery.noteConnect(600_000);
  expect(await sentAt(600)).toEqual(['just before', 'during']);
  expect(await sentAt(601)).toEqual([]);
  expect(await sentAt(604)).toEqual(['just before', 'during']);
  expect([await sentAt(700), store.countOutbox(0), delivery.idle]).toEqual([[], 0, true]);
});

test('a long outbox goes out in order, and an unconfirmed batch is sent again', async () => {
  const { connection, add, sentAt } = setUp();
  const names = Array.from({ length: 250 }, (_, at) => `o${at}`);
  add(...names);
  const sent = await sentAt(0);
  connection.failure = new Error('lost');
  await sentAt(1);
  connection.failure = undefined;
  expect([...sent, ...(await sentAt(2)), ...(await sentAt(3))]).toEqual(names);
});

test('a backlog is paced', async () => {
  const { add, sentAt } = setUp({ finalsPerSecond: 50 });
  add(...Array.from({ length: 250 }, (_, at) => `o${at}`));
  const counts = [];
  for (const seconds of [0, 1, 2, 3, 4]) counts.push((await sentAt(seconds)).length);
  expect(counts).toEqual([100, 0, 100, 0, 50]);
});

test('a refused final stays, is tried again after a pause, and the log says both', async () => {
  const { store, connection, delivery, add, sentAt, log } = setUp();
  add('a');
  connection.failure = new RefusedError('It was refused.');
  await sentAt(0);
  await sentAt(100);
  expect([delivery.state, delivery.undelivered, store.countOutbox(0)]).toEqual(['refused', 1, 1]);
  connection.failure = undefined;
  expect([await sentAt(101), await sentAt(106), delivery.state]).toEqual([[], ['a'], 'confirmed']);
  expect(log.text()).toMatch(/^warn: It was refused. Finals stay.*\ninfo: .*taking finals again.$/);
});

test('where an acknowledgement proves nothing, a final leaves only once a later status has come back', async () => {
  const { store, connection, delivery, add, sentAt } = setUp();
  connection.reportsRefusals = false;
  delivery.noteStatusSent(0, 0);
  add('a');
  expect(await sentAt(1)).toEqual(['a']);
  delivery.noteStatusHeard(0, 2000);
  expect([delivery.undelivered, delivery.needsEcho]).toEqual([1, true]);
  delivery.noteStatusSent(5, 5000);
  await sentAt(100);
  expect([delivery.state, delivery.idle, store.countOutbox(0)]).toEqual(['unconfirmed', false, 1]);

  delivery.noteStatusSent(105, 105_000);
  delivery.noteStatusHeard(105, 105_000);
  expect([await sentAt(106), delivery.undelivered]).toEqual([['a'], 1]);
  delivery.noteStatusSent(110, 110_000);
  delivery.noteStatusHeard(110, 110_000);
  await sentAt(200);
  expect([delivery.state, delivery.idle, store.countOutbox(0)]).toEqual(['confirmed', true, 0]);
});

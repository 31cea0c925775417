import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { FinalDelivery } from '../../../agent/daemon/final-delivery.js';
import { START } from '../../../agent/store/store.js';
import { VolatileStore } from '../../../agent/store/volatile-store.js';
import type { IdentityEvent } from '../../../protocol/identity-event.js';
import type { Connection } from '../../../protocol/transport/connection.js';

function setUp() {
  const store = new VolatileStore();
  const sent: string[] = [];
  const connection = {
    connected: true,
    confirms: true,
    async publish(_topic: string, payload: Uint8Array) {
      if (!this.confirms) throw new Error('lost');
      sent.push(JSON.parse(String(payload)).observation);
    },
  };
  const delivery = new FinalDelivery(store, connection as unknown as Connection, 'topic', () => {});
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
  return { store, connection, delivery, add, sentAt };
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

test('a long outbox goes out in order, and an unconfirmed window is sent again', async () => {
  const { connection, add, sentAt } = setUp();
  const names = Array.from({ length: 250 }, (_, at) => `o${at}`);
  add(...names);
  const sent = await sentAt(0);
  connection.confirms = false;
  await sentAt(1);
  connection.confirms = true;
  expect([...sent, ...(await sentAt(2)), ...(await sentAt(3))]).toEqual(names);
});

import { expect, test } from 'vitest';
import { StoredPeer } from '../../../agent/daemon/stored-peer.js';
import { SqliteStore } from '../../../agent/store/sqlite-store.js';
import { inertCosts } from '../../../coordinator-free/costs/inert-costs.js';
import { createSite } from '../../../files/load-site.js';
import { closedAfterTest } from '../../support/network.js';

const [HOUR, YEAR] = [3600, 365 * 86_400];
const TODAY = Date.UTC(2026, 5, 1) / 1000;
const { linking } = createSite({ name: 's', cameras: { c: {} } });
const seen = { id: 'c-1', camera: 'c', enter: TODAY, leave: TODAY + 1 };

const newStore = () => closedAfterTest(new SqliteStore(undefined, { site: 's', camera: 'c', file: null }));

function boot(store: SqliteStore, wallSeconds: number, neighbours: string[] = []) {
  const peer = new StoredPeer({
    ...{ camera: 'c', neighbours, linking, mode: 'online', store, live: true, retentionDays: 30 },
    createCosts: () => inertCosts(1),
    start: { monotonicSeconds: 0, steadySeconds: wallSeconds, wallSeconds },
    notify: () => {},
  });
  peer.tick(0, wallSeconds);
  return peer;
}

// Past the end of the certificates, TLS fails, and so no neighbour can say that the clock is wrong.
test.for([
  { neighbours: ['other'], undelivered: 1 },
  { neighbours: [], undelivered: 0 },
])(
  'after two unheard hours with a clock 20 years on, a camera with neighbours $neighbours holds $undelivered finals',
  ({ neighbours, undelivered }) => {
    const store = newStore();
    const first = boot(store, TODAY);
    first.observe(seen, false);
    first.endSource();
    first.drain();
    expect(store.countOutbox(0)).toBe(1);
    const second = boot(store, TODAY + 20 * YEAR, neighbours);
    for (let seconds = 10; seconds < 2 * HOUR; seconds += 10) {
      second.tick(seconds, TODAY + 20 * YEAR + seconds);
      second.drain();
    }
    expect(store.countOutbox(0)).toBe(undelivered);
  },
);

test('someone in view from before a step until the source ends keeps the times that were published', () => {
  const peer = boot(newStore(), TODAY);
  peer.observe(seen, true);
  const { events } = peer.drain();
  for (let seconds = 1; seconds < 15; seconds++) peer.tick(seconds, TODAY + HOUR + seconds);
  expect(peer.clockSteps).toBe(1);
  peer.endSource();
  events.push(...peer.drain().events);
  expect(events.map(({ state, enter }) => [state, enter])).toEqual([
    ['provisional', TODAY],
    ['final', TODAY],
  ]);
});

import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../support/baton.js';
import { auditFinals, auditStore, crossesBothEdges } from './support/audit.js';
import { startBroker } from './support/broker.js';
import { type Started, stopPrograms, thisBuild, until } from './support/build.js';
import { CAMERAS, startAgent, startLive } from './support/corridor.js';
import { forgotten } from './support/learning.js';
import { type Release, releases, unpack } from './support/releases.js';
import { storedLearning, storedOutbox, storedRows } from './support/store.js';

afterEach(stopPrograms);

async function upgrade(release: Release, archive: string) {
  const cwd = unpack(release, scratchFolder(), 'recordings', archive);
  const stateOf = (camera: string) => join(cwd, 'state', camera);
  const stores = readdirSync(join(cwd, 'state')).map((camera) => {
    const state = stateOf(camera);
    return { camera, rows: storedRows(state), outbox: storedOutbox(state), learnt: storedLearning(state) };
  });
  const broker = await startBroker();
  onTestFinished(broker.close);
  return {
    broker,
    stores,
    stateOf,
    start: (camera: string) =>
      startAgent(thisBuild(), 'site.json', camera, { cwd, env: { BROKER: broker.url } }),
    /** Once the agents have ended: all that was stored is kept, delivered and built on. */
    async expectWhole(agents: Started[]) {
      await Promise.all(agents.map((agent) => agent.done()));
      const events = broker.heard('identity');
      for (const { camera, rows, outbox, learnt } of stores) {
        auditStore(rows, storedRows(stateOf(camera)));
        for (const final of outbox) expect(events).toContainEqual(expect.objectContaining(final));
        if (learnt) expect(forgotten(learnt, broker.heard(`${camera}/learnt`)[0].learnt), camera).toEqual([]);
      }
      const stored = stores.flatMap(({ rows }) => rows);
      const settled = stored.flatMap(({ id, final, identity, previous }) =>
        final ? { observation: id, state: 'final', identity, previous } : [],
      );
      const finals = auditFinals([...settled, ...events]);
      expect(stored.filter(({ id }) => !finals.has(id))).toEqual([]);
    },
  };
}

describe.for(releases())('the stores of $version', { timeout: 300_000 }, (release) => {
  test('finished recordings keep every row and what was learnt, and are not read again', async () => {
    const { stores, stateOf, start, expectWhole } = await upgrade(release, 'stores-finished');
    for (const { rows, learnt } of stores) {
      expect(rows.filter(({ final, appearance }) => final && appearance)).toHaveLength(8);
      expect(learnt.observations).toBeGreaterThan(0);
    }
    await expectWhole(CAMERAS.map(start));
    for (const { camera, rows } of stores) expect(storedRows(stateOf(camera))).toHaveLength(rows.length);
  });

  test('a recording that was waiting for its neighbours links its stored observations with theirs', async () => {
    const { broker, stores, stateOf, start, expectWhole } = await upgrade(release, 'stores-interrupted');
    expect(stores[0].rows.filter(({ final, histograms }) => !final && histograms)).toHaveLength(8);
    await expectWhole(CAMERAS.map(start));
    expect(storedRows(stateOf('centre'))).toHaveLength(8);
    expect(crossesBothEdges(broker.heard('identity'))).toBe(true);
  });

  test('live cameras, stopped or killed, deliver their finals, settle what was pending, and go on', async () => {
    const { broker, stores, stateOf, start, expectWhole } = await upgrade(release, 'stores-live');
    for (const { rows, outbox } of stores) {
      expect(rows.filter(({ final }) => !final)).not.toEqual([]);
      expect(outbox).not.toEqual([]);
    }
    // Some of what the killed agent stored is still only in its log.
    expect(statSync(join(stateOf('west'), 'baton.db-wal')).size).toBeGreaterThan(0);

    const { agents, walk } = await startLive(start, () => broker.heard('status'));
    const old = new Set(stores.flatMap(({ rows }) => rows.map(({ id }) => id)));
    await until('new handovers', () =>
      crossesBothEdges(broker.heard('identity').filter(({ observation }) => !old.has(observation))),
    );
    walk.end();
    await expectWhole(Object.values(agents));
  });
});

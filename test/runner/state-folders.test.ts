// Export and forget on the state folders of agents that are not running.
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'libsql';
import { expect, test } from 'vitest';
import { ReadOnlyStore } from '../../agent/store/read-only-store.js';
import { SqliteStore } from '../../agent/store/sqlite-store.js';
import { START } from '../../agent/store/store.js';
import type { StoredObservation } from '../../coordinator-free/peer/types.js';
import { createSite } from '../../files/load-site.js';
import { readResultFolder } from '../../files/result-folder.js';
import { readTime } from '../../files/start-time.js';
import { Random } from '../../math/random.js';
import type { IdentityEvent } from '../../protocol/identity-event.js';
import { InputError } from '../../protocol/input-error.js';
import { forgetInFolders } from '../../runner/history/forget-identity.js';
import { openStateFolders } from '../../runner/history/sources.js';
import { releases, unpack } from '../compatibility/support/releases.js';
import { storedRows } from '../compatibility/support/store.js';
import { baton, scratchFolder } from '../support/baton.js';
import { CAMERAS, writeSite } from '../support/corridor.js';
import { closedAfterTest } from '../support/network.js';
import { bytesOf, descriptorOf, filesHolding } from '../support/scripted-site.js';

const open = (folder: string, camera = 'west', site = 'corridor') =>
  closedAfterTest(new SqliteStore(folder, { site, camera, file: null }));
const save = (store: SqliteStore, observations: StoredObservation[], finals: object[] = []) =>
  store.save({ observations, finals: finals as IdentityEvent[], position: START });

function stored(
  id: string,
  enter: number,
  leave: number,
  changes: Partial<StoredObservation> = {},
  values?: Float32Array,
) {
  const observation = {
    id,
    camera: 'west',
    enter,
    leave,
    appearance: values && { descriptor: 'test', values },
  };
  return { observation, identity: id, previous: null, successor: null, final: true, ...changes };
}

const contentsOf = (folder: string) =>
  readdirSync(folder).map((name) => [
    name,
    statSync(join(folder, name)).mtimeMs,
    readFileSync(join(folder, name), 'hex'),
  ]);

test.for(releases())(
  'the stores of $version, stopped or killed, are exported whole and unchanged, and can forget',
  async (release) => {
    const cwd = unpack(release, scratchFolder(), 'stores-live');
    const states = CAMERAS.map((camera) => join(cwd, 'state', camera));
    const site = writeSite(cwd, {
      name: closedAfterTest(new ReadOnlyStore(states[1])).owner.site,
      cameras: { west: {}, centre: {}, east: {} },
    });
    const flags = states.flatMap((state) => ['--state', state]);
    const [before, rows] = [states.map(contentsOf), states.flatMap(storedRows)];
    const { status, stderr } = await baton(['export', site, '--out', join(cwd, 'out'), ...flags]);
    expect(status, stderr).toBe(0);
    expect(states.map(contentsOf)).toEqual(before);
    const result = readResultFolder(join(cwd, 'out'));
    const looks = new Map(
      result.observations.map(({ id, appearance }) => [
        id,
        appearance && bytesOf(appearance.values).toString('base64'),
      ]),
    );
    expect(
      new Map(
        result.rows.map(({ observation: id, enter, leave, identity, previous }) => [
          id,
          [enter, leave, identity, previous, looks.get(id) ?? null],
        ]),
      ),
    ).toEqual(
      new Map(
        rows.map(({ id, enter, leave, identity, previous, appearance }) => [
          id,
          [enter, leave, identity, previous, appearance],
        ]),
      ),
    );
    expect(result.summary.export!.provisional).toBe(rows.filter(({ final }) => !final).length);

    // A copy of a killed agent's folder may lack the index of its log.
    rmSync(join(states[0], 'baton.db-shm'));
    const pages = [
      ...closedAfterTest(new ReadOnlyStore(states[0])).history({ kind: 'history', descriptors: false }),
    ];
    expect(pages.flatMap((page) => page.rows)).toHaveLength(storedRows(states[0]).length);
    expect(existsSync(join(states[0], 'baton.db-shm'))).toBe(false);

    const { identity } = rows.find(({ final, previous }) => final && previous)!;
    const theirs = rows.filter((row) => row.identity === identity);
    const forgot = await baton(['forget', site, '--identity', identity, '--json', ...flags]);
    expect([forgot.status, JSON.parse(forgot.stdout).observations]).toEqual([0, theirs.length]);
    expect(states.flatMap(storedRows)).toMatchObject(rows.filter((row) => row.identity !== identity));
    for (const state of states)
      expect(
        filesHolding(
          state,
          theirs.map(({ id }) => id),
        ),
      ).toEqual([]);
  },
);

test('the pages of any period hold each of its rows, even as rows change between pages', () => {
  const random = new Random(1);
  const store = open(scratchFolder());
  // Whole seconds, so that many rows share a time.
  const rows = Array.from({ length: 1500 }, (_, n) => {
    const enter = random.below(40);
    return stored(
      `west-${n}`,
      enter,
      enter + random.below(4),
      { final: n % 3 > 0 },
      descriptorOf(n, n % 5 ? 8 : 4096),
    );
  });
  save(store, rows);
  const periods = [
    [undefined, undefined],
    [10, 20],
    [undefined, 1],
    [41, undefined],
    [50, 60],
  ];
  for (const [at, [fromSeconds, toSeconds]] of [...periods, ...periods].entries()) {
    const question = { fromSeconds, toSeconds, earliestFirst: at >= periods.length };
    let pages = 0;
    const got = new Set<string>();
    let after;
    do {
      const page = store.history({ kind: 'history', descriptors: true, ...question, after });
      pages++;
      expect(JSON.stringify(page).length).toBeLessThan(250_000);
      for (const { observation } of page.rows) got.add(observation.id);
      save(store, [Object.assign(random.pick(rows), { final: true })]);
      after = page.next;
    } while (after);
    const inPeriod = rows
      .map((row) => row.observation)
      .filter(({ enter, leave }) => leave >= (fromSeconds ?? 0) && enter < (toSeconds ?? 99));
    expect(got).toEqual(new Set(inPeriod.map(({ id }) => id)));
    // The rows after a short period are passed over, and not read 64 at a time.
    if (toSeconds === 1) expect(pages).toBeLessThan(12);
  }
});

test("a period is read in the site's timezone, and a camera with no folder is named", async () => {
  const cwd = scratchFolder();
  const site = writeSite(cwd, { timezone: 'Europe/Berlin', cameras: { west: {}, centre: {}, east: {} } });
  // The clocks go forward on 29 March, which so lasts from 23:00 to 22:00 UTC.
  const [start, end] = [Date.UTC(2026, 2, 28, 23), Date.UTC(2026, 2, 29, 22)].map((ms) => ms / 1000);
  const returned = { identity: 'west-1', previous: { camera: 'west', id: 'west-1' } };
  save(open(join(cwd, 'west')), [
    stored('west-1', start - 9, start - 5),
    stored('west-2', start - 2, start + 2, returned),
    stored('west-3', end - 1, end + 1, { alongside: { camera: 'east', id: 'east-1' } }),
    stored('west-4', end, end + 1),
  ]);
  const database = new Database(join(cwd, 'west/baton.db'));
  database.exec("UPDATE observations SET confidence = 0.75 WHERE id = 'west-2'");
  const exported = (...flags: string[]) =>
    baton(['export', site, '--out', 'out', '--state', 'west', '--json', ...flags], { cwd });
  const { stdout } = await exported('--from', '2026-03-29', '--to', '2026-03-30');
  expect(JSON.parse(stdout)).toMatchObject({
    from: start,
    to: end,
    handovers: 0,
    complete: false,
    missing: [{ camera: 'centre' }, { camera: 'east' }],
  });
  expect(readResultFolder(join(cwd, 'out')).rows).toMatchObject([
    { observation: 'west-2', previous: 'west-1', confidence: 0.75 },
    { observation: 'west-3', alongside: 'east-1' },
  ]);
  expect(await exported('--from', '2026-03-29', '--to', '2026-03-29')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/--to must be later/),
  });
  database.close();

  expect(readTime('2026-09-06', 'America/Santiago')).toBe(Date.UTC(2026, 8, 6, 4) / 1000);
  expect([readTime('12.5'), readTime('2026-03-01 09:00')]).toEqual([12.5, Date.UTC(2026, 2, 1, 9) / 1000]);
  for (const text of ['yesterday', '2026-02-30', '1772355600000', ''])
    expect(() => readTime(text), text).toThrow(InputError);
});

test("a folder that is not one camera's store of this site is refused by name", async () => {
  const cwd = scratchFolder();
  const site = createSite({ name: 'corridor', cameras: { west: {} } });
  for (const [name, camera, siteName] of [
    ['a', 'west'],
    ['b', 'west'],
    ['c', 'roof'],
    ['d', 'west', 'shop'],
    ['e', 'west'],
  ])
    open(join(cwd, name), camera, siteName).close();
  writeFileSync(join(cwd, 'e/baton.db'), 'not a database, though long enough to have a header'.repeat(9));
  const refusals = {
    b: /b: .*a is a store of "west" too/,
    c: /store of "roof"/,
    d: /site "shop"/,
    e: /damaged/,
    f: /no baton.db/,
  };
  for (const [name, message] of Object.entries(refusals)) {
    const opening = openStateFolders(site, [join(cwd, 'a'), join(cwd, name)]);
    await expect(opening).rejects.toThrow(message);
    await expect(opening).rejects.toThrow(InputError);
  }
  open(join(cwd, 'a'));
  expect((await forgetInFolders(site, 'west-1', [join(cwd, 'a')])).missing[0].reason).toMatch(
    /agent is running/,
  );
});

test('an erased person leaves no trace in a store whose rows have moved, and a blocked sweep is made up for', () => {
  const folder = scratchFolder();
  const store = open(folder);
  const random = new Random(2);
  const rowOf = (n: number, changes = {}) =>
    stored(`west-${1000 + n}`, n, n + 1, changes, descriptorOf(n, 16 + (n % 50)));
  for (let round = 0; round < 40; round++)
    save(
      store,
      Array.from({ length: 50 }, () => rowOf(random.below(400))),
    );
  const theirs = Array.from({ length: 100 }, (_, n) => 4 * n);
  save(
    store,
    theirs.map((n) => rowOf(n, { identity: 'west-1000' })),
    [
      { identity: 'west-1000', leave: 1 },
      { identity: 'west-1001', leave: 2, rivals: [{ observation: 'west-1008' }] },
    ],
  );
  save(store, [stored('west-1004~2', 6, 7, {}, descriptorOf(4, 20))]);
  expect(store.erase('west-1000')).toHaveLength(100);

  const reader = new Database(join(folder, 'baton.db'));
  reader.exec('BEGIN; SELECT count(*) FROM observations');
  expect(() => store.sweep()).toThrow(/traces may remain.*another program/);
  reader.exec('COMMIT');
  expect(store.erase('west-1000')).toEqual([]);
  store.sweep();
  const traces = theirs.flatMap((n) => [
    ...(n === 4 ? [] : [`west-${1000 + n}`]),
    bytesOf(descriptorOf(n, 16)),
  ]);
  expect(filesHolding(folder, traces)).toEqual([]);
  expect(store.readOutbox(0, 9).map(({ json }) => JSON.parse(json).identity)).toEqual(['west-1001']);
  expect(store.recover(0).observations.map(({ observation }) => observation.id)).toContain('west-1004~2');
  reader.close();
});

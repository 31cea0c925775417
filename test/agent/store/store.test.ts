import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'libsql';
import { describe, expect, test } from 'vitest';
import { Journal } from '../../../agent/daemon/journal.js';
import { SqliteStore } from '../../../agent/store/sqlite-store.js';
import { START } from '../../../agent/store/store.js';
import { VolatileStore } from '../../../agent/store/volatile-store.js';
import type { StoredObservation } from '../../../coordinator-free/peer/types.js';
import type { IdentityEvent } from '../../../protocol/identity-event.js';
import { InputError } from '../../../protocol/input-error.js';
import { scratchFolder } from '../../support/baton.js';
import { closedAfterTest } from '../../support/network.js';

const NOW_SECONDS = 1.8e9;
const owner = { site: 'street', camera: 'west', file: null };
const open = (folder: string, changes = {}) =>
  closedAfterTest(new SqliteStore(folder, { ...owner, ...changes }));
const nothing = { observations: [], finals: [], position: START };
const final = (observation: string, leave = 0) => ({ observation, leave, state: 'final' }) as IdentityEvent;

function stored(number: number, changes: Partial<StoredObservation> = {}): StoredObservation {
  const observation = { id: `west-${number}`, camera: 'west', enter: number, leave: number + 0.1 };
  return { observation, identity: observation.id, previous: null, successor: null, final: true, ...changes };
}

function runSql(folder: string, sql: string) {
  const database = new Database(join(folder, 'baton.db'));
  database.exec(`${sql}; PRAGMA wal_checkpoint(TRUNCATE)`);
  database.close();
}

test('gives back exactly what was saved, the latest of each observation', () => {
  const folder = scratchFolder();
  const rich = stored(2, {
    previous: { camera: 'east', id: "it's; --" },
    successor: { camera: 'é', id: '1' },
  });
  Object.assign(rich.observation, {
    enterBox: [0.1, 0.2, 1 / 3, 0.4],
    leaveVelocity: [-1e-9, 2],
    zoneStays: [{ zone: 'till', from: 0, until: 0.1 }],
    appearance: { descriptor: 'd', values: Float32Array.of(9, 0.1, -2).subarray(1) },
    histograms: Float32Array.of(0.25, 0.75),
  });
  const position = { seconds: 1.8e9 + 0.001, ended: true, nextObservationNumber: 1.8e12 };
  const store = open(folder);
  const first = store.recover(NOW_SECONDS);
  store.save({
    ...nothing,
    observations: [stored(2, { final: false }), stored(1, { final: false })],
    learnt: { a: [1] },
  });
  store.save({ observations: [rich], finals: [final('west-2')], position });
  store.close();

  const reopened = open(folder);
  const { incarnation, ...rest } = reopened.recover(NOW_SECONDS);
  expect(reopened.extent().position).toEqual(position);
  expect(rest).toEqual({ learnt: { a: [1] }, observations: [stored(1, { final: false }), rich] });
  expect(incarnation).toBeGreaterThan(first.incarnation);
  expect(reopened.countOutbox(0)).toBe(1);
});

test('a version 1 store opens, and its incarnation grows even when the clock is behind it', () => {
  const folder = scratchFolder();
  runSql(folder, readFileSync(new URL('version-1.sql', import.meta.url), 'utf8').replace(/;\s*$/, ''));
  const store = open(folder);
  const appearance = { descriptor: 'stripes', values: Float32Array.of(1, 2) };
  expect(store.extent().position).toEqual({ seconds: 12.5, ended: false, nextObservationNumber: 8 });
  expect(store.recover(NOW_SECONDS)).toEqual({
    incarnation: 60_000_000_001,
    learnt: { version: 1 },
    observations: [
      {
        observation: {
          id: 'west-7',
          camera: 'west',
          enter: 1.5,
          leave: 4,
          enterBox: [0, 0.5, 0.25, 0.5],
          appearance,
        },
        identity: 'east-2',
        final: true,
        previous: { camera: 'east', id: 'east-2' },
        successor: { camera: 'centre', id: 'centre-9' },
      },
    ],
  });
  expect(store.readOutbox(0, 10)).toEqual([{ serial: 3, json: '{"observation":"west-7"}' }]);
});

test.for(['sqlite', 'volatile'])('the %s outbox keeps order and reuses no serial', (kind) => {
  const store = kind === 'sqlite' ? open(scratchFolder()) : new VolatileStore();
  const read = (after: number, limit = 9) =>
    store.readOutbox(after, limit).map(({ serial, json }) => serial + JSON.parse(json).observation);
  store.save({ ...nothing, finals: [final('a'), final('b'), final('c')] });
  expect([read(0, 2), read(2), store.countOutbox(1)]).toEqual([['1a', '2b'], ['3c'], 2]);
  store.clearOutbox(3);
  store.save({ ...nothing, finals: [final('d')] });
  expect([read(0), read(3), store.countOutbox(0)]).toEqual([['4d'], ['4d'], 1]);
});

test('on a recording, retention forgets old final observations, keeps open ones, and reports dropped events', () => {
  const store = open(scratchFolder());
  const notices: string[] = [];
  const journal = new Journal(store, {
    liveSeconds: undefined,
    retentionDays: 1,
    notify: (_, text) => notices.push(text),
  });
  const quiet = { store: [], messages: [], events: [], notices: [] };
  journal.record({
    ...quiet,
    store: [stored(1), stored(2, { final: false }), stored(5000)],
    events: [final('west-1', 1)],
  });
  journal.position.seconds = 86_400 + 100;
  journal.record(quiet);
  expect(store.recover(NOW_SECONDS).observations.map(({ observation }) => observation.id)).toEqual([
    'west-2',
    'west-5000',
  ]);
  expect(notices).toEqual([expect.stringMatching(/Dropped 1 final/)]);
});

test.for([
  ['is right', NOW_SECONDS, NOW_SECONDS + 1],
  ['reads the same at every boot', 20, 20],
] as const)('a live camera that lost its store reuses no number when its clock %s', ([, first, second]) => {
  const start = (liveSeconds: number) =>
    new Journal(new VolatileStore(), { liveSeconds, retentionDays: 1, notify: () => {} });
  const before = start(first);
  const last = before.position.nextObservationNumber + 20;
  before.noteObservation(stored(last).observation);
  expect(before.position.nextObservationNumber).toBe(last + 1);
  expect(Math.abs(start(second).position.nextObservationNumber - last)).toBeGreaterThan(500);
});

test('a clock that is centuries ahead leaves room for later incarnations', () => {
  const store = open(scratchFolder());
  const { incarnation } = store.recover(1e11);
  expect(store.recover(1e11).incarnation).toBe(incarnation + 1);
});

describe('refuses, and leaves as it is,', () => {
  const damage = (folder: string, change: (bytes: Buffer) => Buffer) => {
    const path = join(folder, 'baton.db');
    writeFileSync(path, change(readFileSync(path)));
  };
  const cases: [string, RegExp, (folder: string) => object | void][] = [
    ["another camera's store", /belongs to camera "west"/, () => ({ camera: 'east' })],
    ["another site's store", /of site "street"/, () => ({ site: 'park' })],
    ["another source's store", /times from a live source, not a.mp4/, () => ({ file: 'a.mp4' })],
    ['a newer store', /newer Baton/, (folder) => runSql(folder, 'PRAGMA user_version = 999')],
    [
      "another program's database",
      /not a Baton store/,
      (folder) => runSql(folder, 'PRAGMA application_id = 7'),
    ],
    ['a file that is no database', /damaged/, (folder) => damage(folder, (bytes) => bytes.fill(7))],
    ['a store cut short', /damaged/, (folder) => damage(folder, (bytes) => bytes.subarray(0, 30_000))],
    [
      'a store with a broken page',
      /damaged/,
      (folder) => damage(folder, (bytes) => bytes.fill(7, 32_768, 36_864)),
    ],
    [
      'a store with a broken record',
      /damaged/,
      (folder) => runSql(folder, "UPDATE observations SET motion = '{'"),
    ],
  ];
  test.for(cases)('%s', ([, message, spoil]) => {
    const [original, folder] = [scratchFolder(), scratchFolder()];
    const store = open(original);
    store.save({ ...nothing, observations: Array.from({ length: 1000 }, (_, at) => stored(at)) });
    store.close();
    writeFileSync(join(folder, 'baton.db'), readFileSync(join(original, 'baton.db')));
    const changes = spoil(folder) ?? {};
    const before = readFileSync(join(folder, 'baton.db'));
    const attempt = () => {
      const spoilt = open(folder, changes);
      try {
        spoilt.recover(NOW_SECONDS);
      } finally {
        spoilt.close();
      }
    };
    expect(attempt).toThrow(message);
    expect(attempt).toThrow(InputError);
    expect(readFileSync(join(folder, 'baton.db')).equals(before)).toBe(true);
  });
});

test('two agents cannot share a state folder', () => {
  const folder = scratchFolder();
  const first = open(folder);
  expect(() => open(folder)).toThrow(/another agent is using it/);
  first.close();
  expect(open(folder).extent().position).toEqual(START);
});

test('when the disk takes no more, the error says so and every earlier save is kept', () => {
  const folder = scratchFolder();
  const script = `
    import { SqliteStore } from '${new URL('../../../dist/agent/store/sqlite-store.js', import.meta.url)}';
    const store = new SqliteStore(process.argv[1], ${JSON.stringify(owner)});
    let saved = 0;
    try {
      for (; saved < 1000; saved++) store.save({ ...${JSON.stringify(nothing)}, finals: [{ leave: saved }, { leave: saved }] });
    } catch (error) {
      store.close();
      console.log(JSON.stringify({ saved, message: error.message }));
    }`;
  // A limit on file size makes writes fail as a full disk does.
  const command = [
    '-c',
    'ulimit -f 400; exec "$@"',
    'sh',
    process.execPath,
    '--input-type=module',
    '-e',
    script,
    folder,
  ];
  const { saved, message } = JSON.parse(spawnSync('sh', command, { encoding: 'utf8' }).stdout);
  expect(message).toMatch(/baton.db: cannot write the store.*disk is full/);
  expect(saved).toBeGreaterThan(0);
  expect(open(folder).countOutbox(0)).toBe(2 * saved);
});

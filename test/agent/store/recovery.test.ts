// What a user does to a state folder, with the real command.
import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'libsql';
import { expect, test } from 'vitest';
import { startAgent, storedRows } from '../../support/agents.js';
import { BATON, baton, scratchFolder } from '../../support/baton.js';
import { recordCorridor, writeSite } from '../../support/corridor.js';
import { needProgram } from '../../support/needs.js';
import { eventually } from '../../support/network.js';

const siteOf = (folder: string, west: object, settings = {}) =>
  writeSite(folder, { cameras: { west }, edges: [], ...settings });
const agentArgs = (folder: string) => [
  ...['agent', join(folder, 'site.json'), '--camera', 'west'],
  ...['--state', join(folder, 'state-west')],
];

test.for([
  ['a pipe that is not there yet', { detections: 'pipe' }, { detections: '-' }],
  ['a variable that is not set', { detections: '${UNSET_ADDRESS}' }, { detections: '-' }],
  ['a misspelt recording', { detections: 'wets.jsonl' }, { detections: 'west.jsonl' }],
] as const)('a first start that failed on %s does not spoil the next', async ([, wrong, right]) => {
  const folder = scratchFolder();
  recordCorridor(folder, 3);
  siteOf(folder, wrong);
  expect(await baton(agentArgs(folder))).toMatchObject({ status: 2 });
  const sitePath = siteOf(folder, right);
  const agent = startAgent(sitePath, 'west');
  agent.child.stdin.end(readFileSync(join(folder, 'west.jsonl')));
  expect([await agent.exited, storedRows(sitePath, 'west').length]).toEqual([0, 3]);
});

test('a recording that was still empty at the first start is read at the next', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'west.jsonl'), '');
  const sitePath = siteOf(folder, { detections: 'west.jsonl' });
  await baton(agentArgs(folder));
  recordCorridor(folder, 3);
  expect(await baton(agentArgs(folder))).toMatchObject({ status: 0 });
  expect(storedRows(sitePath, 'west')).toHaveLength(3);
});

test('a backup made as the docs say is private, and restores over the log that a crash left', async (context) => {
  needProgram(context, 'sqlite3', 'sqlite3');
  const folder = scratchFolder();
  const sitePath = siteOf(folder, recordCorridor(folder, 400).west, { linking: { horizonSeconds: 5 } });
  const docs = readFileSync(new URL('../../../docs/reference/operations.md', import.meta.url), 'utf8');
  const command = /^.*VACUUM INTO.*$/m.exec(docs)![0].replace('state/', 'state-west/');
  const store = join(folder, 'state-west/baton.db');
  const agent = startAgent(sitePath, 'west');
  const hasStored = (rows: number) =>
    eventually(() => expect(storedRows(sitePath, 'west').length).toBeGreaterThan(rows));
  await hasStored(5);
  agent.child.kill('SIGSTOP');
  execFileSync('sh', ['-c', command], { cwd: folder });
  const backedUp = storedRows(sitePath, 'west');
  agent.child.kill('SIGCONT');
  await hasStored(backedUp.length + 30);
  await agent.kill();
  expect(statSync(join(folder, 'backup.db')).mode & 0o077).toBe(0);
  expect(statSync(`${store}-wal`).size).toBeGreaterThan(0);

  // This process has the old folder's files open, so the crash is copied to another.
  const other = scratchFolder();
  mkdirSync(join(other, 'state-west'));
  for (const file of ['site.json', 'west.jsonl', 'state-west/baton.db-wal'])
    copyFileSync(join(folder, file), join(other, file));
  copyFileSync(join(folder, 'backup.db'), join(other, 'state-west/baton.db'));
  expect(await baton(agentArgs(other))).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/is a restored backup/),
  });
  const rows = storedRows(join(other, 'site.json'), 'west');
  expect(rows.map(({ id }) => id)).toEqual(expect.arrayContaining(backedUp.map(({ id }) => id)));
  expect(Math.abs(rows.length - 400)).toBeLessThanOrEqual(2);
});

test.for([
  ['this release', 'this', 0],
  ['the first release', 'first', 200],
] as const)(
  'lowering retentionDays cures a full disk, on a store of %s',
  async ([, release, freeKilobytes], context) => {
    const mounting = ['--user', '--map-root-user', '--mount', 'sh', '-c'];
    if (spawnSync('unshare', [...mounting, 'mount -t tmpfs none /mnt']).status !== 0) {
      if (process.env.CI) throw new Error('No file system can be mounted here.');
      context.skip('it needs unshare, and the right to mount a small file system');
    }
    const folder = scratchFolder();
    const { west } = recordCorridor(folder, 3);
    siteOf(folder, west);
    await baton(agentArgs(folder));
    const database = new Database(join(folder, 'state-west/baton.db'));
    // Twenty days of rows before the recording's own, some 8 MB.
    database.exec(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2000)
    INSERT INTO observations (id, enter, leave, identity, final, motion, descriptor, appearance)
    SELECT 'old' || i, -864 * i, -864 * i, 'old' || i, 1, '{}', 'd', zeroblob(3600) FROM n;
    ${release === 'first' ? 'PRAGMA auto_vacuum = NONE; VACUUM;' : ''} PRAGMA wal_checkpoint(TRUNCATE)`);
    database.close();
    writeFileSync(
      join(folder, 'lower.json'),
      readFileSync(siteOf(scratchFolder(), west, { retentionDays: 1 })),
    );
    const files = release === 'first' || !existsSync(join(folder, 'state-west/reserve')) ? 'baton.db' : '*';
    const agent = (site: string) =>
      `"$0" "$1" agent ${site} --camera west --state disk/state; echo "exit $?"`;
    const script = [
      `mkdir disk && mount -t tmpfs -o size=16m none disk && mkdir disk/state && cp state-west/${files} disk/state`,
      'cat /dev/zero > disk/filler 2>/dev/null',
      // A service manager starts it again and again.
      ...[1, 2, 3].map(() => agent('site.json')),
      `truncate -s -${freeKilobytes}K disk/filler`,
      agent('lower.json'),
      'cp disk/state/baton.db after.db',
    ];
    const { stdout, stderr } = spawnSync(
      'unshare',
      [...mounting, script.join('\n'), process.execPath, BATON],
      {
        cwd: folder,
        encoding: 'utf8',
      },
    );
    expect(stdout.match(/\d+/g), stderr).toEqual(['1', '1', '1', '0']);
    expect(stderr).toMatch(
      release === 'first' ? /disk is full.*free 2 MB/ : /disk is full.*lower retentionDays/,
    );
    const after = new Database(join(folder, 'after.db'));
    expect(after.prepare('SELECT id FROM observations').all()).toHaveLength(3 + 99);
    if (release === 'this') expect(statSync(join(folder, 'after.db')).size).toBeLessThan(1e6);
  },
);

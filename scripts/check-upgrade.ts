// Builds each release from git, runs its agent between two of this build over Mosquitto, and then upgrades it.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import type { IdentityEvent } from '../index.js';
import { auditFinals, auditStore, crossesBothEdges } from '../test/compatibility/support/audit.js';
import { Build, type Started, stopPrograms, thisBuild, until } from '../test/compatibility/support/build.js';
import { listen, startMosquittoIn } from '../test/compatibility/support/bundles.js';
import {
  CAMERAS,
  live,
  reading,
  startAgent,
  startLive,
  writeSite,
} from '../test/compatibility/support/corridor.js';
import { releases } from '../test/compatibility/support/releases.js';
import { storedRows } from '../test/compatibility/support/store.js';
import { freePorts } from '../test/support/mosquitto.js';
import { buildCommit } from './compatibility/build-commit.js';

interface Trial {
  title: string;
  /** With the TLS, the access rules and the bundles that the release's `deploy` writes. */
  deployed: boolean;
  /** How the released agent ends. */
  signal: NodeJS.Signals;
}

const TRIALS: Trial[] = [
  { title: 'an open broker, upgraded after kill -9', deployed: false, signal: 'SIGKILL' },
  { title: "the release's access rules, upgraded after a clean stop", deployed: true, signal: 'SIGTERM' },
];

async function upgradeCentre(
  released: Build,
  cwd: string,
  port: number,
  { deployed, signal }: Trial,
): Promise<string> {
  const current = thisBuild();
  writeSite(join(cwd, 'site.json'), live, { broker: `mqtt://127.0.0.1:${port}` });
  if (deployed) await released.json('deploy site.json --out bundles', { cwd });
  else
    writeFileSync(
      join(cwd, 'mosquitto.conf'),
      `listener ${port} 127.0.0.1\nallow_anonymous true\nset_tcp_nodelay true\n`,
    );
  await startMosquittoIn(deployed ? join(cwd, 'bundles/broker') : cwd);
  const siteOf = (bundle: string): string => (deployed ? `bundles/${bundle}/site.yaml` : 'site.json');
  const start = (build: Build, camera: string): Started =>
    startAgent(build, siteOf(`cameras/${camera}`), camera, { cwd });
  // The listener is the release's too, and so checks every payload as a user's program would.
  const { events, statuses, notices } = await listen(released, siteOf('viewer'), { cwd });
  const { agents, walk } = await startLive(
    (camera) => start(camera === 'centre' ? released : current, camera),
    statuses,
  );
  const rightHandovers = (): IdentityEvent[] => {
    const finals = auditFinals(events());
    return [...finals.values()].filter((event) => {
      const before = finals.get(event.previous ?? '');
      return before !== undefined && walk.isOnePerson(before, event);
    });
  };

  await until('handovers each way across both edges of the released agent', () =>
    crossesBothEdges(rightHandovers()),
  );
  const told = statuses().length;
  await until('a new status of the released agent', () =>
    statuses()
      .slice(told)
      .some(({ camera }) => camera === 'centre'),
  );
  await agents.centre.kill(signal);
  const stored = storedRows(join(cwd, 'state/centre'));
  const known = new Set(events().map(({ observation }) => observation));
  agents.centre = await reading(start(current, 'centre'), 'centre', statuses);
  await until('handovers each way across both edges of the upgraded agent', () =>
    crossesBothEdges(rightHandovers().filter(({ previous }) => !known.has(previous!))),
  );

  walk.end();
  const last = await Promise.all(Object.values(agents).map(async (agent) => JSON.parse(await agent.done())));
  for (const status of [...statuses(), ...last])
    assert(!status.peer?.messagesRejected, `${status.camera} rejected a neighbour's message.`);
  assert.deepEqual(
    notices().filter((text) => /malformed/.test(text)),
    [],
  );
  auditStore(stored, storedRows(join(cwd, 'state/centre')));
  const rows = CAMERAS.flatMap((camera) => storedRows(join(cwd, 'state', camera)));
  await until('every final', () => {
    const finals = auditFinals(events());
    return rows.every(({ id }) => finals.has(id));
  });
  assert.deepEqual(
    new Map([...auditFinals(events())].map(([id, { identity, previous }]) => [id, { identity, previous }])),
    new Map(rows.map(({ id, identity, previous }) => [id, { identity, previous }])),
  );
  const pending = stored.filter(({ final }) => !final).length;
  return `${rows.length} finals, ${rightHandovers().length} right handovers, ${pending} pending at the upgrade`;
}

const { built } = parseArgs({ options: { built: { type: 'string' } } }).values;
const scratch = mkdtempSync(join(tmpdir(), 'baton-upgrade-'));
const seconds = (): string => `${(performance.now() / 1000).toFixed(0)} s in`;
try {
  const builds = built ? [new Build(resolve(built))] : [];
  for (const { version, commit } of built ? [] : releases()) {
    builds.push(await buildCommit(commit, join(scratch, version)));
    console.log(`ok  ${version} builds from its own lock file (${seconds()})`);
  }
  assert(builds.length > 0, 'No release is recorded.');
  for (const released of builds) {
    const ports = await freePorts(TRIALS.length);
    const trials = TRIALS.map(async (trial, at) => {
      const figures = await upgradeCentre(released, mkdtempSync(join(scratch, 'site-')), ports[at], trial);
      console.log(`ok  ${released.version} with ${trial.title}: ${figures} (${seconds()})`);
    });
    await Promise.all(trials);
    await stopPrograms();
  }
} catch (error) {
  console.error(error);
  process.exitCode = 1;
} finally {
  await stopPrograms();
  rmSync(scratch, { recursive: true, force: true });
}
// After a failure, the other trial would wait out its time.
process.exit();

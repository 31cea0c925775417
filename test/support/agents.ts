import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Database from 'libsql';
import { expect, onTestFailed, onTestFinished } from 'vitest';
import type { IdentityEvent } from '../../protocol/identity-event.js';
import { loadSite } from '../../files/load-site.js';
import type { Status } from '../../protocol/status.js';
import { listenToSite } from '../../protocol/transport/listen.js';
import { spawnBaton } from './corridor.js';
import { closedAfterTest } from './network.js';

const stateOf = (sitePath: string, camera: string) => join(dirname(sitePath), `state-${camera}`);

export function startBaton(args: string[], options?: Parameters<typeof spawnBaton>[1]) {
  const started = spawnBaton(args, options);
  onTestFinished(async () => void (await started.kill()));
  onTestFailed(() => console.error(`baton ${args.join(' ')}\n${started.output.stderr}`));
  return started;
}

/** With its store beside the site file. */
export function startAgent(sitePath: string, camera: string, env?: NodeJS.ProcessEnv) {
  return startBaton(['agent', sitePath, '--camera', camera, '--state', stateOf(sitePath, camera)], { env });
}

export function watchSite(sitePath: string) {
  const events: IdentityEvent[] = [];
  const statuses: Record<string, Status> = {};
  const watch = listenToSite(loadSite(sitePath), {
    identity: (event) => events.push(event),
    status: (status) => (statuses[status.camera] = status),
  });
  const finals = () => events.filter(({ state }) => state === 'final');
  return { events, finals, statuses, watch: closedAfterTest(watch) };
}

export function storedRows(sitePath: string, camera: string) {
  const path = join(stateOf(sitePath, camera), 'baton.db');
  if (!existsSync(path)) return [];
  const database = new Database(path, { timeout: 5000 });
  const rows = database.prepare('SELECT id, identity, previous, successor, final FROM observations').all();
  database.close();
  return rows as {
    id: string;
    identity: string;
    previous: string | null;
    successor: string | null;
    final: number;
  }[];
}

/** What a listener was told never conflicts, and is all that the stores hold. */
export function expectGuarantees(events: IdentityEvent[], sitePath: string, cameras: string[]) {
  const finals = new Map<string, Pick<IdentityEvent, 'identity' | 'previous'>>();
  for (const { observation, state, identity, previous } of events) {
    if (finals.has(observation))
      expect({ state, identity, previous }).toEqual({ state: 'final', ...finals.get(observation) });
    if (state === 'final') finals.set(observation, { identity, previous });
  }
  const predecessors = [...finals.values()].flatMap(({ previous }) => previous ?? []);
  expect(new Set(predecessors).size).toBe(predecessors.length);
  expect(events.filter(({ observation }) => !finals.has(observation))).toEqual([]);

  const stored = new Map(
    cameras.flatMap((camera) => storedRows(sitePath, camera)).map((row) => [row.id, row]),
  );
  expect(finals).toEqual(
    new Map([...stored].map(([id, { identity, previous }]) => [id, { identity, previous }])),
  );
  for (const [id, { identity, previous }] of finals) {
    if (previous !== null) expect(stored.get(previous)).toMatchObject({ identity, successor: id });
  }
  return { observations: finals.size, links: predecessors.length };
}

// `baton forget`: has every camera erase one identity.
import { z } from 'zod';
import { InputError, messageOf } from '../../protocol/input-error.js';
import { forgetAnswerSchema } from '../../protocol/questions.js';
import type { Site } from '../../protocol/site/site.js';
import { holdsLogin } from '../../protocol/transport/logins.js';
import { forEachCamera, type MissingCamera } from './each-camera.js';
import { askerOf, NO_FOLDER, openStateFolders } from './sources.js';

/** Two are usual. One more is needed each time that the person is linked to meanwhile. */
const MOST_PASSES = 6;

export interface Forgotten {
  /** The number of observations that each camera erased. */
  erased: Map<string, number>;
  missing: MissingCamera[];
}

/**
 * A camera that has erased a person is sent them again by a neighbour that has not done so yet. So all are asked again,
 * until a pass in which none had any of its own: then there was nothing left to send.
 */
export async function forgetOnAgents(site: Site, identity: string): Promise<Forgotten> {
  if (!holdsLogin(site, 'operator') && (site.viewer ?? site.operator)) {
    throw new InputError(
      "Only the operator's login may forget someone, and this site file does not hold it. Use operator/site.yaml from " +
        '`baton deploy`, or add `operator` to a site with logins of its own.',
    );
  }
  const asker = askerOf(site, 'operator');
  const erased = new Map<string, number>();
  const cameras = Object.keys(site.cameras);
  try {
    // An erasure is waited for long, so first find out who answers at all.
    const missing = await forEachCamera(cameras, async (camera) => {
      await asker.reach(camera);
      await asker.ask(camera, { kind: 'ping' }, z.unknown());
    });
    for (let pass = 1; ; pass++) {
      const failed = new Set(missing.map(({ camera }) => camera));
      const holders: string[] = [];
      const failures = await forEachCamera(
        cameras.filter((camera) => !failed.has(camera)),
        async (camera) => {
          const answer = await asker.ask(camera, { kind: 'forget', identity }, forgetAnswerSchema);
          erased.set(camera, (erased.get(camera) ?? 0) + answer.erased);
          if (answer.erased > 0) holders.push(camera);
        },
      );
      missing.push(...failures);
      if (holders.length + failures.length === 0) return { erased, missing };
      if (pass < MOST_PASSES) continue;
      const reason = 'It goes on finding this identity.';
      return { erased, missing: [...missing, ...holders.map((camera) => ({ camera, reason }))] };
    }
  } finally {
    await asker.close();
  }
}

/** For agents that are stopped. A store holds only its own camera's observations, so one pass is enough. */
export async function forgetInFolders(
  site: Site,
  identity: string,
  folders: readonly string[],
): Promise<Forgotten> {
  const { SqliteStore } = await import('../../agent/store/sqlite-store.js');
  const { FolderInUse } = await import('../../agent/store/open-database.js');
  const found = await openStateFolders(site, folders);
  for (const store of found.values()) store.close();
  const erased = new Map<string, number>();
  const missing = await forEachCamera(Object.keys(site.cameras), async (camera) => {
    const { folder, owner } = found.get(camera) ?? {};
    if (!owner) throw new Error(NO_FOLDER);
    let store: InstanceType<typeof SqliteStore> | undefined;
    try {
      store = new SqliteStore(folder, owner);
      erased.set(camera, store.erase(identity).length);
      store.sweep();
    } catch (error) {
      // One store's fault must not keep the person in the others.
      const inUse = error instanceof FolderInUse;
      throw new Error(inUse ? 'Its agent is running. Stop it, or leave out --state.' : messageOf(error), {
        cause: error,
      });
    } finally {
      store?.close();
    }
  });
  return { erased, missing };
}

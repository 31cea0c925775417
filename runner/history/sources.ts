// Where a site's history comes from: its running agents, or their state folders.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { quote } from '../../files/errors.js';
import { isObservationJson } from '../../files/observation-json.js';
import { InputError } from '../../protocol/input-error.js';
import type { HistoryPage, HistoryQuestion } from '../../protocol/questions.js';
import type { Site } from '../../protocol/site/site.js';
import type { Role } from '../../protocol/topics.js';
import { SiteAsker } from '../../protocol/transport/ask.js';
import { holdsLogin, namesLogins } from '../../protocol/transport/logins.js';
import { networkMode } from '../../protocol/transport/network-mode.js';
import type { ReadOnlyStore } from '../../agent/store/read-only-store.js';

export interface HistorySource {
  /** How many cameras to read at a time, if not the usual number. */
  atOnce?: number;
  /** Throws the reason if the camera gives none, or only a part. An InputError ends the whole export. */
  history(camera: string, question: HistoryQuestion): AsyncIterable<HistoryPage>;
  learnt(camera: string): unknown;
  close(): Promise<void>;
}

export function askerOf(site: Site, role: Role): SiteAsker {
  if (networkMode(site) !== 'none') return new SiteAsker(site, role);
  throw new InputError(
    "The site names no broker and no camera addresses, so there is nobody to ask. Give each agent's folder with --state.",
  );
}

export function runningAgents(site: Site): HistorySource {
  const asker = askerOf(site, holdsLogin(site, 'operator') || !namesLogins(site) ? 'operator' : 'viewer');
  return {
    async *history(camera, question) {
      for await (const page of asker.history(camera, question)) {
        if (
          !page.rows.every(
            ({ observation }) => observation.camera === camera && isObservationJson(observation),
          )
        )
          throw new Error('Its answer cannot be read.');
        yield page;
      }
    },
    learnt: (camera) => asker.learnt.get(camera),
    close: () => asker.close(),
  };
}

/** By camera. Refuses a folder that is not one of this site's, and two of one camera. */
export async function openStateFolders(
  site: Site,
  folders: readonly string[],
): Promise<Map<string, ReadOnlyStore>> {
  const { ReadOnlyStore } = await import('../../agent/store/read-only-store.js');
  const stores = new Map<string, ReadOnlyStore>();
  const opened: ReadOnlyStore[] = [];
  try {
    for (const folder of folders) {
      const store = new ReadOnlyStore(folder);
      opened.push(store);
      const { site: name, camera } = store.owner;
      if (name !== site.name)
        throw new InputError(
          `${folder}: this store belongs to site ${quote(name)}, not to ${quote(site.name)}.`,
        );
      if (!Object.hasOwn(site.cameras, camera))
        throw new InputError(
          `${folder}: this is the store of ${quote(camera)}. Add that camera to the site file, or leave the folder out.`,
        );
      const other = stores.get(camera)?.folder;
      if (other !== undefined)
        throw new InputError(
          `${folder}: ${other} is a store of ${quote(camera)} too. Give one for each camera.`,
        );
      stores.set(camera, store);
    }
    return stores;
  } catch (error) {
    for (const store of opened) store.close();
    throw error;
  }
}

export const NO_FOLDER = 'Its state folder was not given.';

export async function stateFolders(site: Site, folders: readonly string[]): Promise<HistorySource> {
  const stores = await openStateFolders(site, folders);
  return {
    atOnce: 1,
    async *history(camera, question) {
      if (!stores.has(camera)) throw new Error(NO_FOLDER);
      for (const page of stores.get(camera)!.history(question)) {
        yield page;
        // SQLite's cursors and blobs are freed between turns of the event loop.
        await nextTurn();
      }
    },
    learnt: (camera) => stores.get(camera)?.learnt(),
    close: async () => stores.forEach((store) => store.close()),
  };
}

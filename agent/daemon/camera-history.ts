// Reads and erases a running camera's history, for those who ask.
import type { Notify } from '../../protocol/notify.js';
import { type HistoryPage, type HistoryQuestion, identityHash } from '../../protocol/questions.js';
import type { OnlineStatus } from '../../protocol/status.js';
import type { Store } from '../store/store.js';
import type { Answerer } from './answers.js';
import type { PeerDriver } from './peer-driver.js';
import type { Presence } from './presence.js';
import type { StoredPeer } from './stored-peer.js';

/** How many erasures a status tells of, for a live page that was away. */
const ERASURES_IN_STATUS = 32;

interface Parts {
  store: Store;
  storedPeer: StoredPeer;
  driver: PeerDriver<StoredPeer>;
  presence: Presence;
  notify: Notify;
}

export class CameraHistory implements Answerer {
  erased: OnlineStatus['erased'];

  constructor(private readonly parts: Parts) {}

  history(question: HistoryQuestion): HistoryPage {
    const { store, storedPeer, driver } = this.parts;
    driver.flush();
    const page = store.history(question);
    for (const row of page.rows) if (storedPeer.openTracks.isInView(row.observation)) row.inView = true;
    return page;
  }

  forget(identity: string): number {
    const { store, driver, presence, notify } = this.parts;
    let count = 0;
    driver.flush();
    driver.input((peer) => (count = peer.forget(identity)));
    driver.throwIfFailed();
    const hash = identityHash(identity);
    const serial = (this.erased?.at(-1)?.serial ?? 0) + 1;
    const others = (this.erased ?? []).filter((each) => each.hash !== hash);
    this.erased = [...others.slice(1 - ERASURES_IN_STATUS), { hash, serial }];
    presence.announce();
    store.sweep();
    notify('info', `The operator had an identity forgotten. Observations erased: ${count}.`);
    return count;
  }
}

import type { StoredObservation } from '../../coordinator-free/peer/types.js';
import type { IdentityEvent } from '../../protocol/identity-event.js';
import {
  type Changes,
  type Extent,
  nextIncarnation,
  type OutboxEntry,
  type Recovered,
  restampEvent,
  START,
  type Store,
  trackOf,
} from './store.js';
import { shiftObservation } from '../../protocol/observation.js';

const MAX_OUTBOX_ENTRIES = 100_000;

/** For an agent with no state folder: it keeps the outbox, and what its peer would need to start afresh, in memory. */
export class VolatileStore implements Store {
  private outbox: OutboxEntry[] = [];
  private lastSerial = 0;
  /** In the order of their last change. */
  private readonly observations = new Map<string, StoredObservation>();
  private learnt: unknown;
  private incarnation = 0;

  /** Beyond `mostObservations` it drops the oldest final ones. A peer that is never started afresh needs none. */
  constructor(private readonly mostObservations = 0) {}

  extent(): Extent {
    return { position: START, periods: [], newestSeconds: null };
  }

  makeRoom(expire: () => void): void {
    expire();
  }

  recover(wallSeconds: number): Recovered {
    const observations = [...this.observations.values()].sort(
      (a, b) => a.observation.enter - b.observation.enter,
    );
    this.incarnation = nextIncarnation(this.incarnation, wallSeconds);
    return { incarnation: this.incarnation, observations, learnt: this.learnt };
  }

  save({ observations, finals, learnt }: Changes): void {
    for (const event of finals) this.outbox.push({ serial: ++this.lastSerial, json: JSON.stringify(event) });
    if (this.mostObservations === 0) return;
    this.learnt = learnt ?? this.learnt;
    for (const stored of observations) {
      this.observations.delete(stored.observation.id);
      this.observations.set(stored.observation.id, stored);
    }
    for (const [id, { final }] of this.observations) {
      if (this.observations.size <= this.mostObservations) break;
      if (final) this.observations.delete(id);
    }
  }

  history(): never {
    throw new Error('It keeps no history, since its agent has no --state.');
  }

  erase(identity: string): string[] {
    const ids = [...this.observations].flatMap(([id, stored]) => (stored.identity === identity ? [id] : []));
    for (const id of ids) this.observations.delete(id);
    const tracks = new Set(ids.map(trackOf));
    for (const [id, stored] of this.observations) {
      if (tracks.has(trackOf(id)))
        stored.observation = { ...stored.observation, appearance: undefined, histograms: undefined };
    }
    this.outbox = this.outbox.flatMap(({ serial, json }) => {
      const event = JSON.parse(json) as IdentityEvent;
      return event.identity === identity
        ? []
        : { serial, json: JSON.stringify({ ...event, rivals: undefined }) };
    });
    return ids;
  }

  sweep(): void {}

  readOutbox(afterSerial: number, limit: number): OutboxEntry[] {
    const from = this.countUpTo(afterSerial);
    return this.outbox.slice(from, from + limit);
  }

  countOutbox(afterSerial: number): number {
    return this.outbox.length - this.countUpTo(afterSerial);
  }

  clearOutbox(upToSerial: number): void {
    this.outbox.splice(0, this.countUpTo(upToSerial));
  }

  expire(): number {
    return this.outbox.splice(0, Math.max(0, this.outbox.length - MAX_OUTBOX_ENTRIES)).length;
  }

  restamp(isMoved: (observationId: string) => boolean, bySeconds: number): void {
    this.outbox = this.outbox.map(({ serial, json }) => ({
      serial,
      json: restampEvent(json, isMoved, bySeconds),
    }));
    for (const [id, stored] of this.observations)
      if (isMoved(id)) stored.observation = shiftObservation(stored.observation, bySeconds);
  }

  sizeBytes(): number {
    return 0;
  }

  close(): void {}

  private countUpTo(serial: number): number {
    let [low, high] = [0, this.outbox.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.outbox[middle].serial <= serial) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

import {
  type Changes,
  type Extent,
  nextIncarnation,
  type OutboxEntry,
  type Recovered,
  restampEvent,
  START,
  type Store,
} from './store.js';

const MAX_OUTBOX_ENTRIES = 100_000;

/** For an agent with no state folder: it keeps only the outbox, and only in memory. */
export class VolatileStore implements Store {
  private outbox: string[] = [];
  /** How many entries have left the front of the outbox. */
  private cleared = 0;

  extent(): Extent {
    return { position: START, periods: [], newestSeconds: null };
  }

  makeRoom(expire: () => void): void {
    expire();
  }

  recover(wallSeconds: number): Recovered {
    return { incarnation: nextIncarnation(0, wallSeconds), observations: [] };
  }

  save({ finals }: Changes): void {
    for (const event of finals) this.outbox.push(JSON.stringify(event));
  }

  readOutbox(afterSerial: number, limit: number): OutboxEntry[] {
    const from = Math.max(0, afterSerial - this.cleared);
    return this.outbox
      .slice(from, from + limit)
      .map((json, at) => ({ serial: this.cleared + from + at + 1, json }));
  }

  countOutbox(afterSerial: number): number {
    return this.outbox.length - Math.max(0, afterSerial - this.cleared);
  }

  clearOutbox(upToSerial: number): void {
    if (upToSerial <= this.cleared) return;
    this.outbox = this.outbox.slice(upToSerial - this.cleared);
    this.cleared = upToSerial;
  }

  expire(): number {
    const excess = Math.max(0, this.outbox.length - MAX_OUTBOX_ENTRIES);
    this.clearOutbox(this.cleared + excess);
    return excess;
  }

  restamp(isMoved: (observationId: string) => boolean, bySeconds: number): void {
    this.outbox = this.outbox.map((json) => restampEvent(json, isMoved, bySeconds));
  }

  sizeBytes(): number {
    return 0;
  }

  close(): void {}
}

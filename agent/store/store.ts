import type { StoredObservation } from '../../coordinator-free/peer/types.js';
import type { IdentityEvent } from '../../protocol/identity-event.js';

/** How far the camera has got through its source. */
export interface Position {
  /** Every observation that entered before this is stored. Null before the first frame. */
  seconds: number | null;
  /** A file has been read to its end. */
  ended: boolean;
  nextObservationNumber: number;
}

export const START: Position = { seconds: null, ended: false, nextObservationNumber: 1 };

/** What an agent starts from. */
export interface Recovered {
  /** Greater than at any earlier start. */
  incarnation: number;
  position: Position;
  observations: StoredObservation[];
  learnt?: unknown;
}

/** Kept whole or not at all. */
export interface Changes {
  observations: readonly StoredObservation[];
  /** For the outbox. */
  finals: readonly IdentityEvent[];
  learnt?: unknown;
  position: Position;
}

export interface OutboxEntry {
  /** Counts up from 1, and is never reused. */
  serial: number;
  json: string;
}

export interface Store {
  recover(): Recovered;
  /** Returns once the changes are safe. If it throws, nothing that depends on them may be sent. */
  save(changes: Changes): void;
  readOutbox(afterSerial: number, limit: number): OutboxEntry[];
  countOutbox(afterSerial: number): number;
  clearOutbox(upToSerial: number): void;
  /** Forgets what ended before this time, unless it is not final. Returns how many undelivered events went. */
  expire(beforeSeconds: number): number;
  sizeBytes(): number;
  close(): void;
}

const MAX_INCARNATION = 2 ** 36 - 1;

/** It follows the clock, in tenths of a second, so that it grows even when the store is lost. */
export function nextIncarnation(last: number): number {
  return Math.min(Math.max(last + 1, Math.floor(Date.now() / 100)), MAX_INCARNATION);
}

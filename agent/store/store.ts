// What an agent keeps across restarts: observations, what it has learnt, its position in its source, and the outbox of
// final events that the broker has yet to take.
import type { StoredObservation } from '../../coordinator-free/peer/types.js';
import type { IdentityEvent } from '../../protocol/identity-event.js';
import type { HistoryPage, HistoryQuestion } from '../../protocol/questions.js';

/** How far the camera has got through its source. */
export interface Position {
  /** Every observation that entered before this is stored. Null before the first frame. */
  seconds: number | null;
  /** A file has been read to its end. */
  ended: boolean;
  nextObservationNumber: number;
}

export const START: Position = { seconds: null, ended: false, nextObservationNumber: 1 };

export interface TimeRange {
  fromSeconds: number;
  untilSeconds: number;
}

/** A stretch of a live camera's history in which its clock took no step. */
export interface ClockPeriod {
  /** By its own clock. */
  endSeconds: number;
  /** The same moment, after the steps that the clock is known to have taken since. */
  correctedEndSeconds: number;
  /** How much time has certainly passed since it ended. */
  ageSeconds: number;
}

/** What times a store holds. */
export interface Extent {
  position: Position;
  periods: ClockPeriod[];
  /** The latest `leave` of a final observation. */
  newestSeconds: number | null;
}

/** What a peer starts from. */
export interface Recovered {
  /** Numbers this start of the agent, so that neighbours notice a restart. Greater than at any earlier start. */
  incarnation: number;
  observations: StoredObservation[];
  learnt?: unknown;
}

/** Saved in one transaction. */
export interface Changes {
  observations: readonly StoredObservation[];
  /** For the outbox. */
  finals: readonly IdentityEvent[];
  learnt?: unknown;
  position: Position;
  periods?: readonly ClockPeriod[];
}

export interface OutboxEntry {
  /** Counts up from 1, and is never reused. */
  serial: number;
  json: string;
}

export interface Store {
  /** Writes nothing. */
  extent(): Extent;
  /** At a start, before any other write: runs `expire` even on a full disk, and gives back the space. */
  makeRoom(expire: () => void): void;
  recover(wallSeconds: number): Recovered;
  /** Returns once the changes are safe. If it throws, nothing that depends on them may be sent. */
  save(changes: Changes): void;
  history(question: HistoryQuestion): HistoryPage;
  /**
   * Deletes the observations and undelivered finals that have this identity, and returns the observations' ids. Other
   * pieces of their tracks lose their descriptors, which describe a whole track. Other finals lose their rivals, any of
   * which may be this person in another camera.
   */
  erase(identity: string): string[];
  /** Removes every trace of what was erased from the files. If it throws, the store is still sound. */
  sweep(): void;
  readOutbox(afterSerial: number, limit: number): OutboxEntry[];
  countOutbox(afterSerial: number): number;
  clearOutbox(upToSerial: number): void;
  /**
   * Deletes the final observations and events that ended outside `kept`. Returns how many undelivered events that
   * drops.
   */
  expire(kept: readonly TimeRange[]): number;
  /** Moves the times of some observations that were made before the clock was set, and of their finals. */
  restamp(isMoved: (observationId: string) => boolean, bySeconds: number): void;
  sizeBytes(): number;
  close(): void;
}

/** The id of the track that an observation is, or is a piece of. */
export function trackOf(observationId: string): string {
  return observationId.replace(/(~\d+)+$/, '');
}

const MAX_INCARNATION = 2 ** 36 - 1;
/** A clock that is centuries ahead must leave room for the starts that follow. */
const MAX_INCARNATION_BY_CLOCK = MAX_INCARNATION - 2 ** 24;

/** At least the time in tenths of a second, so that it grows even when the store has been lost. */
export function nextIncarnation(last: number, wallSeconds: number): number {
  const byClock = Math.min(Math.floor(10 * wallSeconds), MAX_INCARNATION_BY_CLOCK);
  return Math.min(Math.max(last + 1, byClock), MAX_INCARNATION);
}

/** A final event's JSON, with its times moved if `isMoved` picks its observation. */
export function restampEvent(
  json: string,
  isMoved: (observationId: string) => boolean,
  bySeconds: number,
): string {
  const event = JSON.parse(json) as IdentityEvent;
  if (!isMoved(event.observation)) return json;
  return JSON.stringify({ ...event, enter: event.enter + bySeconds, leave: event.leave + bySeconds });
}

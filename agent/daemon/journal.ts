import type { PeerOutput } from '../../coordinator-free/peer/types.js';
import type { Observation } from '../../protocol/observation.js';
import type { Notify } from '../../protocol/transport/connection.js';
import type { Position, Recovered, Store } from '../store/store.js';

const DAY_SECONDS = 86_400;
/** In the source's time. A file's position is worth a write of its own this often. */
const SAVE_POSITION_SECONDS = 10;
const EXPIRE_EVERY_SECONDS = 600;

export interface JournalOptions {
  live: boolean;
  retentionDays: number;
  notify: Notify;
}

/** Keeps the store in step with the feed and the peer, and applies the retention. */
export class Journal {
  readonly position: Position;
  private saved: Position;
  private expiredAtSeconds = -Infinity;

  constructor(
    private readonly store: Store,
    { position }: Recovered,
    private readonly options: JournalOptions,
  ) {
    this.saved = position;
    this.position = { ...position };
    // Counting from the clock's milliseconds, a camera that lost its store still reuses no number.
    if (options.live)
      this.position.nextObservationNumber = Math.max(position.nextObservationNumber, Date.now());
  }

  noteObservation({ id }: Observation): void {
    const number = Number(/-(\d{1,15})$/.exec(id)?.[1] ?? 0);
    this.position.nextObservationNumber = Math.max(this.position.nextObservationNumber, number + 1);
  }

  record({ store: observations, events, learnt }: PeerOutput): void {
    const { position, saved } = this;
    const seconds = position.seconds ?? -Infinity;
    const finals = events.filter((event) => event.state === 'final');
    const movedOn = !this.options.live && seconds - (saved.seconds ?? -Infinity) >= SAVE_POSITION_SECONDS;
    const changed = observations.length > 0 || finals.length > 0 || learnt !== undefined;
    if (changed || movedOn || position.ended !== saved.ended) {
      this.saved = { ...position };
      this.store.save({ observations, finals, learnt, position: this.saved });
    }
    if (Math.abs(seconds - this.expiredAtSeconds) >= EXPIRE_EVERY_SECONDS) this.expire(seconds);
  }

  private expire(nowSeconds: number): void {
    const { retentionDays, notify } = this.options;
    this.expiredAtSeconds = nowSeconds;
    const dropped = this.store.expire(nowSeconds - retentionDays * DAY_SECONDS);
    if (dropped > 0) notify('warn', `Dropped ${dropped} final events that no broker took in time.`);
  }
}

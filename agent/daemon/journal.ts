// Writes the peer's output and the source's position to the store, and deletes what has expired.
import type { PeerOutput } from '../../coordinator-free/peer/types.js';
import { counted } from '../../protocol/counted.js';
import type { Observation } from '../../protocol/observation.js';
import type { Notify } from '../../protocol/notify.js';
import { EARLIEST_PLAUSIBLE_SECONDS, formatTime } from '../../protocol/wall-clock.js';
import type { Position, Store, TimeRange } from '../store/store.js';
import { Retention } from './retention.js';

const DAY_SECONDS = 86_400;
/** A recording's position is saved this often, in the recording's time, even if nothing else has changed. */
const SAVE_POSITION_SECONDS = 10;
const EXPIRE_EVERY_SECONDS = 600;
/** The highest number that a run's observations may start from. An id has room for 15 digits. */
const MAX_FIRST_NUMBER = 5e14;

export interface JournalOptions {
  /** The agent's time at the start, on a live source. Undefined on a recording. */
  liveSeconds: number | undefined;
  retentionDays: number;
  notify: Notify;
}

export class Journal {
  readonly position: Position;
  private saved: Position;
  private readonly firstNumber: number;
  private readonly retention: Retention | undefined;
  private nowSeconds: number;
  private expiredAtSeconds = -Infinity;

  /** Expires before anything is written, since that may be what makes room on a full disk. */
  constructor(
    private readonly store: Store,
    private readonly options: JournalOptions,
  ) {
    const { liveSeconds, retentionDays, notify } = options;
    const { position, periods, newestSeconds } = store.extent();
    this.saved = position;
    this.position = { ...position };
    this.nowSeconds = liveSeconds ?? position.seconds ?? -Infinity;
    if (liveSeconds !== undefined) {
      const hasLaterRows = (newestSeconds ?? -Infinity) > (position.seconds ?? -Infinity);
      const storedTimes = [position.seconds, hasLaterRows ? newestSeconds : null].filter(
        (seconds) => seconds !== null,
      );
      this.retention = new Retention(retentionDays * DAY_SECONDS, liveSeconds, periods, storedTimes);
      this.position.nextObservationNumber = Math.max(
        position.nextObservationNumber,
        unusedNumber(liveSeconds),
      );
      if (position.seconds !== null && liveSeconds < position.seconds - 1) {
        const [now, then] = [liveSeconds, position.seconds].map(formatTime);
        notify('warn', `The clock says ${now}, but it said ${then} when the store was last written.`);
      }
    }
    this.firstNumber = this.position.nextObservationNumber;
    store.makeRoom(() => this.expire());
  }

  noteObservation({ id }: Observation): void {
    this.position.nextObservationNumber = Math.max(this.position.nextObservationNumber, numberOf(id) + 1);
  }

  /**
   * On a live source, at each tick. `disputed`: the camera has neighbours, and no neighbour's clock agrees with ours.
   */
  noteTime(nowSeconds: number, disputed: boolean): void {
    this.nowSeconds = nowSeconds;
    this.retention?.advance(nowSeconds, disputed);
  }

  /** With `restamp`, the times that this run has stored are moved by the step too. */
  noteClockStep(bySeconds: number, restamp: boolean): void {
    this.nowSeconds += bySeconds;
    this.expiredAtSeconds += bySeconds;
    if (this.position.seconds !== null) this.position.seconds += bySeconds;
    this.retention?.step(bySeconds);
    this.save();
    if (restamp) this.store.restamp((id) => numberOf(id) >= this.firstNumber, bySeconds);
  }

  record(output: PeerOutput): void {
    const { position, saved, retention } = this;
    const finals = output.events.filter((event) => event.state === 'final');
    if (!retention) this.nowSeconds = position.seconds ?? -Infinity;
    const movedOn = !retention && this.nowSeconds - (saved.seconds ?? -Infinity) >= SAVE_POSITION_SECONDS;
    const changed = output.store.length > 0 || finals.length > 0 || output.learnt !== undefined;
    const expiring = Math.abs(this.nowSeconds - this.expiredAtSeconds) >= EXPIRE_EVERY_SECONDS;
    if (changed || movedOn || expiring || position.ended !== saved.ended)
      this.save(output.store, finals, output.learnt);
    if (expiring) this.expire();
  }

  private save(
    observations: PeerOutput['store'] = [],
    finals: PeerOutput['events'] = [],
    learnt?: unknown,
  ): void {
    this.saved = { ...this.position };
    this.store.save({
      observations,
      finals,
      learnt,
      position: this.saved,
      periods: this.retention?.snapshot,
    });
  }

  private expire(): void {
    const { retentionDays, notify } = this.options;
    const fromSeconds = this.nowSeconds - retentionDays * DAY_SECONDS;
    const kept: TimeRange[] = this.retention?.kept() ?? [{ fromSeconds, untilSeconds: Infinity }];
    this.expiredAtSeconds = this.nowSeconds;
    const dropped = this.store.expire(kept);
    if (dropped > 0)
      notify('warn', `Dropped ${counted(dropped, 'final event')} that no broker took in time.`);
  }
}

function numberOf(observationId: string): number {
  return Number(/-(\d{1,15})$/.exec(observationId)?.[1] ?? 0);
}

/**
 * The first observation number of a live run. It is the time in milliseconds, so that a camera that lost its store
 * reuses no number. A clock that has not been set reads the same at every boot, so then it is a random number below
 * those that a set clock gives.
 */
function unusedNumber(nowSeconds: number): number {
  const seconds =
    nowSeconds < EARLIEST_PLAUSIBLE_SECONDS ? Math.random() * EARLIEST_PLAUSIBLE_SECONDS : nowSeconds;
  return Math.min(Math.floor(1000 * seconds), MAX_FIRST_NUMBER);
}

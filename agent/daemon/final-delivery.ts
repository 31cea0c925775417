// Delivers final identity events, or "finals", at least once. They wait in a table of the store, the outbox, until the
// broker has taken them.
import type { DeliveryState } from '../../protocol/status.js';
import { ThrottledWarnings } from '../../protocol/transport/throttled-warnings.js';
import type { Notify } from '../../protocol/notify.js';
import { RefusedError } from '../../protocol/transport/connection.js';
import type { Store } from '../store/store.js';

/** How many finals are sent before waiting for the broker to acknowledge them. */
const BATCH_SIZE = 100;
/** Subscribers may reconnect to a restarted broker later than we do, so the outbox is sent again after this long. */
export const REPEAT_AFTER_MS = 3000;
/** Taken finals are kept this long: a broker can die before passing them on, and we may need 15 s to notice. */
const KEEP_CONFIRMED_MS = 20_000;
const RETRY_REFUSED_MS = 5000;
const ECHO_TIMEOUT_MS = 8000;

/** The part of a connection that finals are sent through. */
export interface EventSender {
  readonly connected: boolean;
  /** If false, the broker acknowledges even a message that its access rules drop, as MQTT 3.1.1 allows. */
  readonly reportsRefusals: boolean;
  /** Calls back once the broker has acknowledged them all, or with the first failure. */
  send(events: readonly string[], done: (failure?: unknown) => void): void;
}

export interface DeliveryOptions {
  /** So that a backlog does not overflow the broker's queue for a listener. */
  finalsPerSecond?: number;
  notify: Notify;
  /** Asks for another `poll` soon. */
  wake(): void;
}

/**
 * Publishes the outbox in order, and clears only what the broker has taken. Where an acknowledgement does not prove
 * that, the proof is an echo: a status that was published after the finals comes back on our own subscription. `poll`
 * throws if the store fails.
 */
export class FinalDelivery {
  state: DeliveryState = 'confirmed';
  /** The last outbox entry that the broker has acknowledged, and the last that it is known to have taken. */
  private acknowledgedSerial = 0;
  private takenSerial = 0;
  private taken: { serial: number; atMs: number }[] = [];
  /** Statuses that have not come back yet, each with what had been acknowledged before it. */
  private echoes: { status: number; serial: number; atMs: number }[] = [];
  private repeatAtMs?: number;
  private sendAtMs = -Infinity;
  /** Counts the times that sending began again from the outbox's start. An earlier batch's acknowledgement is void. */
  private rewinds = 0;
  private sending = false;
  private unsent = true;
  private readonly warnings: ThrottledWarnings;

  constructor(
    private readonly store: Store,
    private readonly sender: EventSender,
    private readonly options: DeliveryOptions,
  ) {
    this.warnings = new ThrottledWarnings(options.notify);
  }

  get undelivered(): number {
    return this.store.countOutbox(this.takenSerial);
  }

  /** The broker has taken everything. */
  get idle(): boolean {
    return !this.sending && !this.unsent && this.takenSerial === this.acknowledgedSerial;
  }

  /** Everything is acknowledged and only an echo is missing, but no status that would serve has been sent. */
  get needsEcho(): boolean {
    const coveredSerial = this.echoes.at(-1)?.serial ?? this.takenSerial;
    return !this.sending && !this.unsent && coveredSerial < this.acknowledgedSerial;
  }

  get repeatIsDue(): boolean {
    return this.repeatAtMs !== undefined;
  }

  noteNewEntries(): void {
    this.unsent = true;
  }

  noteConnect(nowMs: number): void {
    this.rewind();
    this.repeatAtMs = nowMs + REPEAT_AFTER_MS;
  }

  /** `status` is any number that identifies this status message among the agent's own. */
  noteStatusSent(status: number, nowMs: number): void {
    if (this.sender.connected && !this.sender.reportsRefusals)
      this.echoes.push({ status, serial: this.acknowledgedSerial, atMs: nowMs });
  }

  noteStatusHeard(status: number, nowMs: number): void {
    const at = this.echoes.findIndex((echo) => echo.status === status);
    if (at < 0) return;
    const { serial } = this.echoes.splice(0, at + 1)[at];
    // If an earlier status was lost, finals may have been lost with it, so all are sent again.
    if (at > 0 || this.state !== 'confirmed') {
      this.rewind();
      this.noteRecovered();
    } else this.noteTaken(serial, nowMs);
  }

  poll(nowMs: number): void {
    if (!this.sender.connected) {
      this.echoes.length = 0;
      return;
    }
    if (nowMs >= (this.repeatAtMs ?? Infinity)) {
      this.repeatAtMs = undefined;
      this.rewind();
    }
    if (nowMs - this.echoes[0]?.atMs > ECHO_TIMEOUT_MS) {
      this.echoes.shift();
      this.reportProblem(
        'unconfirmed',
        'The broker does not pass on what this camera publishes, or not back to it.',
      );
    }
    // Clearing late lets one write to the store clear many entries.
    if (nowMs - this.taken[0]?.atMs > 1.5 * KEEP_CONFIRMED_MS) this.clearTaken(nowMs - KEEP_CONFIRMED_MS);
    if (this.unsent && !this.sending && nowMs >= this.sendAtMs) this.sendBatch(nowMs);
  }

  clearTaken(beforeMs = Infinity): void {
    const last = this.taken.findLastIndex(({ atMs }) => atMs < beforeMs);
    if (last < 0) return;
    this.store.clearOutbox(this.taken[last].serial);
    this.taken.splice(0, last + 1);
  }

  private rewind(): void {
    this.rewinds++;
    this.acknowledgedSerial = this.takenSerial = 0;
    this.taken = [];
    for (const echo of this.echoes) echo.serial = 0;
    this.unsent = true;
  }

  private sendBatch(nowMs: number): void {
    const entries = this.store.readOutbox(this.acknowledgedSerial, BATCH_SIZE);
    this.unsent = entries.length === BATCH_SIZE;
    if (entries.length === 0) return;
    const { rewinds, sender, options } = this;
    this.sending = true;
    if (this.unsent) this.sendAtMs = nowMs + (1000 * BATCH_SIZE) / (options.finalsPerSecond ?? Infinity);
    sender.send(
      entries.map(({ json }) => json),
      (failure) => {
        this.sending = false;
        if (failure) return this.noteFailure(failure, nowMs);
        if (rewinds !== this.rewinds) return;
        this.acknowledgedSerial = entries[entries.length - 1].serial;
        if (sender.reportsRefusals) {
          this.noteTaken(this.acknowledgedSerial, nowMs);
          this.noteRecovered();
        }
        if (this.unsent) options.wake();
      },
    );
  }

  private noteFailure(failure: unknown, sentAtMs: number): void {
    this.unsent = true;
    if (!(failure instanceof RefusedError)) return;
    this.sendAtMs = sentAtMs + RETRY_REFUSED_MS;
    this.reportProblem('refused', failure.message);
  }

  private noteTaken(serial: number, atMs: number): void {
    if (serial <= this.takenSerial) return;
    this.takenSerial = serial;
    this.taken.push({ serial, atMs });
  }

  private reportProblem(state: DeliveryState, cause: string): void {
    this.state = state;
    this.warnings.warn(
      `${cause} Finals stay in the outbox until it takes them. Check the broker's access rules: ` +
        'after a camera is added, the broker needs its new bundle too.',
    );
  }

  private noteRecovered(): void {
    if (this.state === 'confirmed') return;
    this.state = 'confirmed';
    this.warnings.clear();
    this.options.notify('info', 'The broker is taking finals again.');
  }
}

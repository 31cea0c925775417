import type { DeliveryState } from '../../protocol/status.js';
import { ThrottledWarnings } from '../../protocol/transport/throttled-warnings.js';
import type { Notify } from '../../protocol/notify.js';
import { RefusedError } from '../../protocol/transport/connection.js';
import type { Store } from '../store/store.js';

const WINDOW = 100;
/** Listeners come back to a restarted broker at their own pace, so the outbox goes out again after this. */
export const REPEAT_AFTER_MS = 3000;
/** A broker can die holding what it has confirmed, and noticing that takes the keepalive up to 15 s. */
const KEEP_CONFIRMED_MS = 20_000;
const RETRY_REFUSED_MS = 5000;
const ECHO_TIMEOUT_MS = 8000;

/** The way to the broker, for finals. */
export interface EventSender {
  readonly connected: boolean;
  /** If not, it acknowledges what its rules forbid, as MQTT 3.1.1 allows. */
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
 * Publishes the outbox in order, at least once, and clears only what the broker has taken. Where an
 * acknowledgement does not prove that, the proof is to hear back a status that was published after it.
 * A store's failure is thrown by `poll`.
 */
export class FinalDelivery {
  state: DeliveryState = 'confirmed';
  private acknowledgedSerial = 0;
  private takenSerial = 0;
  private taken: { serial: number; atMs: number }[] = [];
  /** Statuses that have not come back yet, each with what had been acknowledged before it. */
  private echoes: { status: number; serial: number; atMs: number }[] = [];
  private repeatAtMs?: number;
  private sendAtMs = -Infinity;
  /** A window sent before the last rewind no longer counts. */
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

  /** Only a status that comes back is missing, and none is on its way. */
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

  /** `status` is any number that tells it from this agent's others. */
  noteStatusSent(status: number, nowMs: number): void {
    if (this.sender.connected && !this.sender.reportsRefusals)
      this.echoes.push({ status, serial: this.acknowledgedSerial, atMs: nowMs });
  }

  noteStatusHeard(status: number, nowMs: number): void {
    const at = this.echoes.findIndex((echo) => echo.status === status);
    if (at < 0) return;
    const { serial } = this.echoes.splice(0, at + 1)[at];
    // While a status was going missing, finals may have gone the same way.
    if (at > 0 || this.state !== 'confirmed') {
      this.rewind();
      this.noteSound();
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
      this.doubt('unconfirmed', 'The broker does not pass on what this camera publishes, or not back to it.');
    }
    // Waiting for the oldest to be well past its time lets one write clear many.
    if (nowMs - this.taken[0]?.atMs > 1.5 * KEEP_CONFIRMED_MS) this.clearTaken(nowMs - KEEP_CONFIRMED_MS);
    if (this.unsent && !this.sending && nowMs >= this.sendAtMs) this.sendWindow(nowMs);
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

  private sendWindow(nowMs: number): void {
    const entries = this.store.readOutbox(this.acknowledgedSerial, WINDOW);
    this.unsent = entries.length === WINDOW;
    if (entries.length === 0) return;
    const { rewinds, sender, options } = this;
    this.sending = true;
    if (this.unsent) this.sendAtMs = nowMs + (1000 * WINDOW) / (options.finalsPerSecond ?? Infinity);
    sender.send(
      entries.map(({ json }) => json),
      (failure) => {
        this.sending = false;
        if (failure) return this.noteFailure(failure, nowMs);
        if (rewinds !== this.rewinds) return;
        this.acknowledgedSerial = entries[entries.length - 1].serial;
        if (sender.reportsRefusals) {
          this.noteTaken(this.acknowledgedSerial, nowMs);
          this.noteSound();
        }
        if (this.unsent) options.wake();
      },
    );
  }

  private noteFailure(failure: unknown, sentAtMs: number): void {
    this.unsent = true;
    if (!(failure instanceof RefusedError)) return;
    this.sendAtMs = sentAtMs + RETRY_REFUSED_MS;
    this.doubt('refused', failure.message);
  }

  private noteTaken(serial: number, atMs: number): void {
    if (serial <= this.takenSerial) return;
    this.takenSerial = serial;
    this.taken.push({ serial, atMs });
  }

  private doubt(state: DeliveryState, cause: string): void {
    this.state = state;
    this.warnings.warn(
      `${cause} Finals stay in the outbox until it takes them. Check the broker's access rules: ` +
        'after a camera is added, the broker needs its new bundle too.',
    );
  }

  private noteSound(): void {
    if (this.state === 'confirmed') return;
    this.state = 'confirmed';
    this.warnings.clear();
    this.options.notify('info', 'The broker is taking finals again.');
  }
}

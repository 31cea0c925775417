import type { Connection } from '../../protocol/transport/connection.js';
import type { Store } from '../store/store.js';

const WINDOW = 100;
/** Listeners come back to a restarted broker at their own pace, so the outbox goes out again after this. */
export const REPEAT_AFTER_MS = 3000;
/** A broker can die holding what it has confirmed, and noticing that takes the keepalive up to 15 s. */
const KEEP_CONFIRMED_MS = 20_000;

/** Publishes the outbox in order, at least once. A store's failure is thrown by `poll`. */
export class FinalDelivery {
  private confirmedSerial = 0;
  private confirmations: { serial: number; atMs: number }[] = [];
  private repeatAtMs?: number;
  /** A window sent before the last rewind no longer counts. */
  private rewinds = 0;
  private sending = false;
  private unsent = true;

  constructor(
    private readonly store: Store,
    private readonly connection: Connection,
    private readonly topic: string,
    /** Asks for another `poll` soon. */
    private readonly wake: () => void,
  ) {}

  get undelivered(): number {
    return this.store.countOutbox(this.confirmedSerial);
  }

  /** The broker has confirmed everything. */
  get idle(): boolean {
    return !this.sending && !this.unsent;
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

  poll(nowMs: number): void {
    if (!this.connection.connected) return;
    if (nowMs >= (this.repeatAtMs ?? Infinity)) {
      this.repeatAtMs = undefined;
      this.rewind();
    }
    // Waiting for the oldest to be well past its time lets one write clear many.
    if (nowMs - this.confirmations[0]?.atMs > 1.5 * KEEP_CONFIRMED_MS)
      this.clearConfirmed(nowMs - KEEP_CONFIRMED_MS);
    if (this.unsent && !this.sending) this.sendWindow(nowMs);
  }

  clearConfirmed(beforeMs = Infinity): void {
    const last = this.confirmations.findLastIndex(({ atMs }) => atMs < beforeMs);
    if (last < 0) return;
    this.store.clearOutbox(this.confirmations[last].serial);
    this.confirmations.splice(0, last + 1);
  }

  private rewind(): void {
    this.rewinds++;
    this.confirmedSerial = 0;
    this.confirmations = [];
    this.unsent = true;
  }

  private sendWindow(nowMs: number): void {
    const entries = this.store.readOutbox(this.confirmedSerial, WINDOW);
    this.unsent = entries.length === WINDOW;
    if (entries.length === 0) return;
    const { rewinds } = this;
    this.sending = true;
    const sent = entries.map(({ json }) =>
      this.connection.publish(this.topic, Buffer.from(json), { confirm: true }),
    );
    Promise.all(sent).then(
      () => {
        this.sending = false;
        if (rewinds !== this.rewinds) return;
        this.confirmedSerial = entries[entries.length - 1].serial;
        this.confirmations.push({ serial: this.confirmedSerial, atMs: nowMs });
        if (this.unsent) this.wake();
      },
      () => {
        this.sending = false;
        this.unsent = true;
      },
    );
  }
}

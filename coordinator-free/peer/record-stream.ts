import type { PeerRecord } from '../../protocol/peer-message.js';
import { mostBytesOf } from '../../protocol/peer-wire.js';

const MESSAGE_BYTES = 500_000;
/** How much may be on its way unacknowledged. */
const WINDOW_BYTES = 3_000_000;
/** The window after a timeout, until an answer comes: a neighbour that is only busy is not sent it all again. */
const PROBE_BYTES = 50_000;
const LEAST_RESEND_SECONDS = 0.25;
const MOST_RESEND_SECONDS = 4;
const MOST_EARLY_MESSAGES = 32;
const NO_RECORDS: PeerRecord[] = [];

/** Delivers records in order, each once, over messages that may be lost, repeated or reordered. */
export class RecordStream {
  /** Records are numbered from 0 in each direction. */
  received = 0;
  sent = 0;
  resendAtSeconds = Infinity;
  private acknowledged = 0;
  private readonly unacknowledged: PeerRecord[] = [];
  private bytesInFlight = 0;
  private windowBytes = WINDOW_BYTES;
  private resendSeconds = LEAST_RESEND_SECONDS;
  /** When the oldest record in flight left; NaN if it left twice, which makes its round trip unknown. */
  private timedFromSeconds = NaN;
  private readonly early = new Map<number, PeerRecord[]>();

  get flushed(): boolean {
    return this.unacknowledged.length === 0;
  }

  get allSent(): boolean {
    return this.sent === this.acknowledged + this.unacknowledged.length;
  }

  get canSend(): boolean {
    return !this.allSent && this.bytesInFlight < this.windowBytes;
  }

  push(record: PeerRecord): void {
    this.unacknowledged.push(record);
  }

  /** The records for the next message. Their first has the number that `sent` had before. */
  take(nowSeconds: number): PeerRecord[] {
    if (!this.canSend) return NO_RECORDS;
    const start = this.sent - this.acknowledged;
    if (this.resendAtSeconds === Infinity) {
      this.timedFromSeconds = nowSeconds;
      this.resendAtSeconds = nowSeconds + this.resendSeconds;
    }
    let end = start;
    let bytes = 0;
    while (end < this.unacknowledged.length && bytes < Math.min(MESSAGE_BYTES, this.windowBytes))
      bytes += mostBytesOf(this.unacknowledged[end++]);
    this.bytesInFlight += bytes;
    this.sent += end - start;
    return this.unacknowledged.slice(start, end);
  }

  /** Goes back to the first record that was not acknowledged in time. */
  checkResend(nowSeconds: number): void {
    if (nowSeconds < this.resendAtSeconds) return;
    this.sent = this.acknowledged;
    this.bytesInFlight = 0;
    this.windowBytes = PROBE_BYTES;
    this.timedFromSeconds = NaN;
    this.resendSeconds = Math.min(MOST_RESEND_SECONDS, 1.5 * this.resendSeconds);
    this.resendAtSeconds = nowSeconds + this.resendSeconds;
  }

  acknowledge(count: number, nowSeconds: number): void {
    const fresh = count - this.acknowledged;
    if (fresh <= 0 || fresh > this.unacknowledged.length) return;
    const inFlight = Math.min(count, this.sent) - this.acknowledged;
    for (let i = 0; i < inFlight; i++) this.bytesInFlight -= mostBytesOf(this.unacknowledged[i]);
    this.unacknowledged.splice(0, fresh);
    this.acknowledged = count;
    this.windowBytes = WINDOW_BYTES;
    this.sent = Math.max(this.sent, count);
    const roundTripSeconds = nowSeconds - this.timedFromSeconds;
    if (roundTripSeconds >= 0) {
      this.resendSeconds = Math.min(MOST_RESEND_SECONDS, LEAST_RESEND_SECONDS + 2 * roundTripSeconds);
    }
    this.timedFromSeconds = NaN;
    this.resendAtSeconds = this.sent > count ? nowSeconds + this.resendSeconds : Infinity;
  }

  accept(first: number, records: PeerRecord[], deliver: (record: PeerRecord) => void): void {
    if (first > this.received) {
      if (records.length > 0 && this.early.size < MOST_EARLY_MESSAGES) this.early.set(first, records);
      return;
    }
    while (this.received < first + records.length) deliver(records[this.received++ - first]);
    if (this.early.size === 0) return;
    for (const [start, held] of this.early) {
      if (start > this.received) continue;
      this.early.delete(start);
      return this.accept(start, held, deliver);
    }
  }
}

import type { PeerMessage, PeerRecord, Progress } from '../../protocol/peer-message.js';
import { type Clock, ClockOffset } from './clock-offset.js';
import { RecordStream } from './record-stream.js';

const EPOCHS_PER_INCARNATION = 65_536;
/** An acknowledgement waits this long for another message that can carry it. */
const ACKNOWLEDGE_SECONDS = 0.05;
const FIRST_HELLO_SECONDS = 0.25;
const HEARTBEATS_PER_SILENCE = 3;
const UNKNOWN = 0;

export interface ChannelOptions {
  clock: Readonly<Clock>;
  silenceSeconds: number;
  /** Rises at each start of this camera. Undefined in batch mode, where there is one session and it needs no handshake. */
  incarnation: number | undefined;
  /** By this incarnation's earlier channels to the same camera. */
  epochsUsed?: number;
}

export interface ChannelListener {
  /** All that was sent in either direction is void. If a new session is `open`, both sides send their state afresh. */
  onSession(open: boolean): void;
  onRecord(record: PeerRecord): void;
  /** Every record that the neighbour sent before this progress has been delivered. */
  onProgress(progress: Progress): void;
  progress(): Progress;
}

/**
 * The conversation with one neighbour. A session is named by both sides' epochs, and a side's epoch rises
 * whenever it restarts or gives the other up, so nothing from one session is ever taken for another's.
 */
export class Channel {
  readonly offset: ClockOffset;
  readonly heartbeatSeconds: number;
  /** When a message of this session last came. At first, the time of this camera's start. */
  private heardAtSeconds: number;
  private sessionAtSeconds = -Infinity;
  private epoch: number;
  private theirEpoch: number;
  /** The neighbour has shown that it is in this session too. */
  private confirmed: boolean;
  private stream = new RecordStream();
  private heartbeatAtSeconds: number;
  private answerAtSeconds = Infinity;
  private helloSeconds = FIRST_HELLO_SECONDS;
  private progressIsDue = false;
  private readonly deliver = (record: PeerRecord): void => this.listener.onRecord(record);

  constructor(
    private readonly options: ChannelOptions,
    private readonly listener: ChannelListener,
  ) {
    const { clock, incarnation, silenceSeconds } = options;
    this.offset = new ClockOffset(clock);
    this.heartbeatSeconds = silenceSeconds / HEARTBEATS_PER_SILENCE;
    this.heardAtSeconds = clock.monotonicSeconds;
    this.epoch = (incarnation ?? 0) * EPOCHS_PER_INCARNATION + (options.epochsUsed ?? 0) + 1;
    this.confirmed = incarnation === undefined;
    this.theirEpoch = this.confirmed ? this.epoch : UNKNOWN;
    this.heartbeatAtSeconds = clock.monotonicSeconds + (this.confirmed ? this.heartbeatSeconds : 0);
  }

  get epochsUsed(): number {
    return this.epoch - (this.options.incarnation ?? 0) * EPOCHS_PER_INCARNATION;
  }

  get silent(): boolean {
    return this.options.clock.monotonicSeconds >= this.heardAtSeconds + this.options.silenceSeconds;
  }

  get connected(): boolean {
    return this.confirmed && !this.silent;
  }

  /** Nothing is owed in either direction. */
  get flushed(): boolean {
    return this.stream.flushed && this.answerAtSeconds === Infinity;
  }

  get dueSeconds(): number {
    return Math.min(this.heartbeatAtSeconds, this.answerAtSeconds, this.stream.resendAtSeconds);
  }

  /** With no session the record is dropped, since the next session begins by sending the present state. */
  send(record: PeerRecord): void {
    if (this.theirEpoch !== UNKNOWN) this.stream.push(record);
  }

  /** Without waiting for a heartbeat. */
  sendProgressSoon(): void {
    this.progressIsDue = this.theirEpoch !== UNKNOWN;
  }

  /** No more messages are coming that could carry an acknowledgement. */
  answerNow(): void {
    if (this.answerAtSeconds < Infinity) this.answerAtSeconds = this.options.clock.monotonicSeconds;
  }

  /** This camera itself was paused for this long, so that time does not count as the neighbour's silence. */
  discountPause(seconds: number): void {
    this.heardAtSeconds += seconds;
    this.sessionAtSeconds += seconds;
  }

  /** Both sides then send their state afresh. */
  endSession(): void {
    this.epoch++;
    this.startSession(UNKNOWN);
  }

  receive(message: PeerMessage): void {
    const { senderEpoch, receiverEpoch, firstRecord, recordsReceived, records, progress, clock } = message;
    const now = this.options.clock.monotonicSeconds;
    if (senderEpoch < this.theirEpoch || senderEpoch === UNKNOWN) return;
    if (senderEpoch > this.theirEpoch) {
      if (this.options.incarnation === undefined) return;
      this.startSession(senderEpoch);
    }
    const current = receiverEpoch === this.epoch;
    if (clock) this.offset.receive(clock, current);
    if (!current || records.length > 0 || !this.confirmed) {
      this.answerAtSeconds = Math.min(this.answerAtSeconds, now + ACKNOWLEDGE_SECONDS);
    }
    if (!current) return;
    this.progressIsDue ||= !this.confirmed;
    this.confirmed = true;
    this.heardAtSeconds = now;
    this.stream.acknowledge(recordsReceived, now);
    this.stream.accept(firstRecord, records, this.deliver);
    if (progress && firstRecord + records.length === this.stream.received) this.listener.onProgress(progress);
  }

  /** The next message to send, if any is due. */
  next(): PeerMessage | undefined {
    const now = this.options.clock.monotonicSeconds;
    const resending = now >= this.stream.resendAtSeconds;
    if (now < this.dueSeconds && !this.stream.canSend && !(this.progressIsDue && this.stream.allSent)) return;
    this.giveUpIfSilent(now);
    const { stream } = this;
    const heartbeatIsDue = now >= this.heartbeatAtSeconds;
    if (heartbeatIsDue) this.scheduleHeartbeat(now);
    // After a missed heartbeat, ask until answered: a lossy line should not cost a session.
    const missed = this.confirmed && now - this.heardAtSeconds > 1.5 * this.heartbeatSeconds;
    if (heartbeatIsDue && missed && stream.flushed) stream.push({ kind: 'ping' });
    stream.checkResend(now);
    this.answerAtSeconds = Infinity;
    const firstRecord = stream.sent;
    const records = stream.take(now);
    this.progressIsDue ||= heartbeatIsDue || resending;
    const withProgress = this.progressIsDue;
    if (stream.allSent) this.progressIsDue = false;
    const stamped = (withProgress || !this.confirmed) && this.options.incarnation !== undefined;
    return {
      senderEpoch: this.epoch,
      receiverEpoch: this.theirEpoch,
      firstRecord,
      recordsReceived: stream.received,
      records,
      progress: withProgress && stream.allSent ? this.listener.progress() : undefined,
      clock: stamped ? this.offset.stamp() : undefined,
    };
  }

  private giveUpIfSilent(now: number): void {
    const { incarnation, silenceSeconds } = this.options;
    if (incarnation === undefined || this.theirEpoch === UNKNOWN) return;
    if (!this.silent || now < this.sessionAtSeconds + silenceSeconds) return;
    this.endSession();
  }

  private startSession(theirEpoch: number): void {
    this.theirEpoch = theirEpoch;
    this.sessionAtSeconds = this.options.clock.monotonicSeconds;
    this.confirmed = false;
    this.stream = new RecordStream();
    this.helloSeconds = FIRST_HELLO_SECONDS;
    this.heartbeatAtSeconds = this.sessionAtSeconds;
    this.listener.onSession(theirEpoch !== UNKNOWN);
  }

  /** Heartbeats fall on whole multiples of their period, so a camera wakes once for all its neighbours. */
  private scheduleHeartbeat(now: number): void {
    this.heartbeatAtSeconds = (Math.floor(now / this.heartbeatSeconds + 1e-6) + 1) * this.heartbeatSeconds;
    if (this.confirmed) return;
    this.heartbeatAtSeconds = Math.min(this.heartbeatAtSeconds, now + this.helloSeconds);
    this.helloSeconds = Math.min(2 * this.helloSeconds, this.heartbeatSeconds);
  }
}

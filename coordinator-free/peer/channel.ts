import {
  PEER_PROTOCOL_VERSION,
  type PeerMessage,
  type PeerRecord,
  type Progress,
} from '../../protocol/peer-message.js';
import { type Clock, ClockOffset } from './clock-offset.js';
import { RecordStream } from './record-stream.js';

const EPOCHS_PER_INCARNATION = 65_536;
/** An acknowledgement waits this long for a message to ride on. */
const ACKNOWLEDGE_SECONDS = 0.05;
const FIRST_HELLO_SECONDS = 0.25;
const HEARTBEATS_PER_SILENCE = 3;
const UNKNOWN = 0;

export interface ChannelOptions {
  clock: Readonly<Clock>;
  silenceSeconds: number;
  /** Undefined on a recording, where there is one session and it needs no greeting. */
  incarnation: number | undefined;
}

export interface ChannelListener {
  /** All that was said either way is void. If a new session is `open`, both sides send their state afresh. */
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
  /** When a message of this session last came. At first a neighbour has the benefit of the doubt. */
  private heardAtSeconds: number;
  private sessionAtSeconds = -Infinity;
  private epoch: number;
  private theirEpoch: number;
  /** The neighbour has shown that it is in this session too. */
  private confirmed: boolean;
  private stream = new RecordStream();
  private beatAtSeconds: number;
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
    this.epoch = (incarnation ?? 0) * EPOCHS_PER_INCARNATION + 1;
    this.confirmed = incarnation === undefined;
    this.theirEpoch = this.confirmed ? this.epoch : UNKNOWN;
    this.beatAtSeconds = clock.monotonicSeconds + (this.confirmed ? this.heartbeatSeconds : 0);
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
    return Math.min(this.beatAtSeconds, this.answerAtSeconds, this.stream.resendAtSeconds);
  }

  /** With no session the record is dropped: the next session starts from state, not from history. */
  send(record: PeerRecord): void {
    if (this.theirEpoch !== UNKNOWN) this.stream.push(record);
  }

  /** Without waiting for a heartbeat. */
  tellProgress(): void {
    this.progressIsDue = this.theirEpoch !== UNKNOWN;
  }

  /** No more messages are coming for an acknowledgement to ride on. */
  answerNow(): void {
    if (this.answerAtSeconds < Infinity) this.answerAtSeconds = this.options.clock.monotonicSeconds;
  }

  /** This camera was not running for so long, which says nothing about the neighbour. */
  excuse(seconds: number): void {
    this.heardAtSeconds += seconds;
    this.sessionAtSeconds += seconds;
  }

  /** Both sides then send their state afresh. */
  endSession(): void {
    this.epoch++;
    this.startSession(UNKNOWN);
  }

  receive([, sender, receiver, first, acknowledged, records, progress, stamp]: PeerMessage): void {
    const now = this.options.clock.monotonicSeconds;
    if (sender < this.theirEpoch || sender === UNKNOWN) return;
    if (sender > this.theirEpoch) {
      if (this.options.incarnation === undefined) return;
      this.startSession(sender);
    }
    const current = receiver === this.epoch;
    if (stamp) this.offset.hear(stamp, current);
    if (!current || records.length > 0 || !this.confirmed) {
      this.answerAtSeconds = Math.min(this.answerAtSeconds, now + ACKNOWLEDGE_SECONDS);
    }
    if (!current) return;
    this.progressIsDue ||= !this.confirmed;
    this.confirmed = true;
    this.heardAtSeconds = now;
    this.stream.acknowledge(acknowledged, now);
    this.stream.accept(first, records, this.deliver);
    if (progress && first + records.length === this.stream.received) this.listener.onProgress(progress);
  }

  /** The next message to send, if any is due. */
  next(): PeerMessage | undefined {
    const now = this.options.clock.monotonicSeconds;
    const resending = now >= this.stream.resendAtSeconds;
    if (now < this.dueSeconds && !this.stream.canSend && !(this.progressIsDue && this.stream.allSent)) return;
    this.giveUpIfSilent(now);
    const { stream } = this;
    const beating = now >= this.beatAtSeconds;
    if (beating) this.scheduleBeat(now);
    // After a missed beat, ask until answered: a lossy line should not cost a session.
    const missed = this.confirmed && now - this.heardAtSeconds > 1.5 * this.heartbeatSeconds;
    if (beating && missed && stream.flushed) stream.push(['nudge']);
    stream.checkResend(now);
    this.answerAtSeconds = Infinity;
    const first = stream.sent;
    const records = stream.take(now);
    this.progressIsDue ||= beating || resending;
    const fully = this.progressIsDue;
    if (stream.allSent) this.progressIsDue = false;
    return [
      PEER_PROTOCOL_VERSION,
      this.epoch,
      this.theirEpoch,
      first,
      stream.received,
      records,
      fully && stream.allSent ? this.listener.progress() : null,
      (fully || !this.confirmed) && this.options.incarnation !== undefined ? this.offset.stamp() : null,
    ];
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
    this.beatAtSeconds = this.sessionAtSeconds;
    this.listener.onSession(theirEpoch !== UNKNOWN);
  }

  /** Beats fall on whole multiples of their period, so a camera wakes once for all its neighbours. */
  private scheduleBeat(now: number): void {
    this.beatAtSeconds = (Math.floor(now / this.heartbeatSeconds + 1e-6) + 1) * this.heartbeatSeconds;
    if (this.confirmed) return;
    this.beatAtSeconds = Math.min(this.beatAtSeconds, now + this.helloSeconds);
    this.helloSeconds = Math.min(2 * this.helloSeconds, this.heartbeatSeconds);
  }
}

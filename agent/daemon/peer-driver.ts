// Runs a peer, which has no clock or socket of its own, on real timers and a real transport.
import type { PeerOutput } from '../../coordinator-free/peer/types.js';
import { messageOf } from '../../protocol/input-error.js';
import { peerFilter, peerTopic } from '../../protocol/topics.js';
import type { Transport } from '../../protocol/transport.js';
import { ThrottledWarnings } from '../../protocol/transport/throttled-warnings.js';
import type { Notify } from '../../protocol/notify.js';
import { type MessageRate, RateLimit } from './rate-limit.js';

/** The peer is ticked at least this often, so that `onOutput` can run timers of its own. */
const LONGEST_SLEEP_MS = 250;

/** As much of a peer as a driver needs. */
export interface DrivenPeer {
  readonly finished: boolean;
  readonly dueSeconds: number;
  tick(monotonicSeconds: number, wallSeconds: number): void;
  receive(fromCamera: string, payload: Uint8Array): void;
  drain(): PeerOutput;
}

export interface DriverOptions {
  /** The site's name. */
  site: string;
  camera: string;
  neighbours: readonly string[];
  /** The neighbours are a whole large site, so one subscription serves them all. */
  subscribesOnce?: boolean;
  /** Called before the output's messages are sent. If it throws they never are, and the driver fails. */
  onOutput?: (output: PeerOutput) => void;
  notify?: Notify;
  /** Messages beyond it are dropped, and the neighbour's peer sends them again. */
  rate?: MessageRate;
}

export class PeerDriver<Peer extends DrivenPeer = DrivenPeer> {
  /** Resolves when the peer has finished, though it goes on answering until `stop`. Rejects on a failure. */
  readonly finished: Promise<void>;
  messagesOverRate = 0;
  private finish!: () => void;
  private fail!: (error: unknown) => void;
  private readonly topics: Map<string, string>;
  private timer?: NodeJS.Timeout;
  private timerAtMs = Infinity;
  private scheduledDrain?: NodeJS.Immediate;
  private stopped = false;
  private failure?: unknown;

  constructor(
    readonly peer: Peer,
    private readonly transport: Transport,
    private readonly options: DriverOptions,
  ) {
    const { site, camera, neighbours } = options;
    this.topics = new Map(neighbours.map((to) => [to, peerTopic(site, camera, to)]));
    this.finished = new Promise((resolve, reject) => ([this.finish, this.fail] = [resolve, reject]));
    this.finished.catch(() => {});
  }

  /** When every driver of a network listens before any starts, no first message has to be sent twice. */
  async listen(): Promise<void> {
    const { site, camera, neighbours, subscribesOnce } = this.options;
    const senders = new Map(
      neighbours.map((from) => [peerTopic(site, from, camera), { from, admits: this.rateLimiterFor(from) }]),
    );
    const onMessage = (topic: string, payload: Uint8Array): void => {
      const sender = senders.get(topic);
      if (sender?.admits(payload.length)) this.input((peer) => peer.receive(sender.from, payload));
    };
    const filters = subscribesOnce ? [peerFilter(site, camera)] : [...senders.keys()];
    await Promise.all(filters.map((filter) => this.transport.subscribe(filter, onMessage)));
  }

  start(): void {
    this.input();
  }

  /**
   * Ticks the peer, calls `give` with it, and schedules a drain. Inputs in one turn of the event loop share a drain.
   */
  input(give?: (peer: Peer) => void): void {
    this.guarded(() => {
      if (!this.scheduledDrain) {
        this.scheduledDrain = setImmediate(() => this.flush());
        this.peer.tick(performance.now() / 1000, Date.now() / 1000);
      }
      give?.(this.peer);
    });
  }

  /** Drains now, if any input is waiting. */
  flush(): void {
    if (!this.scheduledDrain) return;
    clearImmediate(this.scheduledDrain);
    this.scheduledDrain = undefined;
    this.guarded(() => {
      const { onOutput, notify } = this.options;
      const output = this.peer.drain();
      for (const { level, text } of output.notices) notify?.(level, text);
      onOutput?.(output);
      for (const { to, payload } of output.messages) {
        const topic = this.topics.get(to);
        if (topic === undefined) throw new Error(`The peer wrote to "${to}", which is not a neighbour.`);
        this.transport.publish(topic, payload).catch((error) => notify?.('warn', messageOf(error)));
      }
      if (this.peer.finished) this.finish();
      this.setTimer();
    });
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
    clearImmediate(this.scheduledDrain);
  }

  /** For a failure after `finished` has resolved. */
  throwIfFailed(): void {
    if (this.failure) throw this.failure;
  }

  /** Keeps a timer that will fire sooner anyway, so that most drains need no new one. */
  private setTimer(): void {
    const nowMs = performance.now();
    const atMs = Math.min(1000 * this.peer.dueSeconds, nowMs + LONGEST_SLEEP_MS);
    if (atMs >= this.timerAtMs) return;
    clearTimeout(this.timer);
    this.timerAtMs = atMs;
    this.timer = setTimeout(
      () => {
        this.timerAtMs = Infinity;
        this.input();
      },
      Math.max(1, Math.ceil(atMs - nowMs)),
    );
  }

  private guarded(work: () => void): void {
    if (this.stopped) return;
    try {
      work();
    } catch (error) {
      this.stop();
      this.fail((this.failure = error));
    }
  }

  private rateLimiterFor(from: string): (bytes: number) => boolean {
    const { rate, notify } = this.options;
    if (!rate) return () => true;
    const limit = new RateLimit(rate);
    const warnings = new ThrottledWarnings(notify);
    return (bytes) => {
      if (limit.admits(bytes, performance.now() / 1000)) return true;
      this.messagesOverRate++;
      warnings.warn(`Rejected messages from "${from}": they exceed the rate limit.`);
      return false;
    };
  }
}

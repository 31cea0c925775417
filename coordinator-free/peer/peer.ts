import type { Observation } from '../../protocol/observation.js';
import {
  decodePeerMessage,
  encodePeerMessage,
  observationFromWire,
  type PeerRecord,
} from '../../protocol/peer-message.js';
import { IN, NONE } from '../solver/graph-node.js';
import { BatchLinking } from './batch-linking.js';
import { Candidates } from './candidates.js';
import { Channel } from './channel.js';
import type { Clock } from './clock-offset.js';
import { needsFromSeconds } from './forgetting.js';
import { Ledger } from './ledger.js';
import type { Linking, PeerParts } from './linking.js';
import { Neighbour } from './neighbour.js';
import { Notices } from './notices.js';
import { OnlineLinking } from './online-linking.js';
import { loadShare, type ProblemShare } from './share.js';
import type { BatchResult, PeerHealth, PeerOptions, PeerOutput } from './types.js';

/** In the source's time: a file that is read fast does not wait for a heartbeat to say how far it is. */
const PROGRESS_EVERY_SECONDS = 30;
/** More than a clock is likely to be corrected by in the ordinary way. */
const FUTURE_SECONDS = 10;

/**
 * One camera's side of the network, as a pure state machine. Give it observations, messages and ticks, and
 * `drain` what it wants stored, sent and published. It knows only what its neighbours tell it.
 */
export class Peer {
  private readonly clock: Clock = { monotonicSeconds: 0, wallSeconds: 0 };
  private readonly byCamera = new Map<string, Neighbour>();
  private readonly toSelf: PeerRecord[] = [];
  private readonly notices = new Notices(this.clock);
  private readonly parts: PeerParts;
  private readonly linking: Linking;
  private ticked = false;
  private learnt = false;
  private progressToldSeconds = -Infinity;
  private messagesSent = 0;
  private bytesSent = 0;
  private indexOfEnd: number[] | undefined;

  constructor(private readonly options: PeerOptions) {
    const { camera, costs, linking, mode } = options;
    const candidates = new Candidates(costs, linking.energy === 'quadratic');
    const { graph } = candidates;
    // They are three times the size of all else in an observation, and only the paper's costs read them.
    const histograms = linking.costs === 'paper';
    const self = new Neighbour(camera, graph, histograms, this.toSelf);
    const neighbours = options.neighbours.map((name) => this.meet(new Neighbour(name, graph, histograms)));
    const everyone = [self, ...neighbours];
    const { clock } = this;
    const ledger = new Ledger(everyone, clock);
    const onLearnt = (): void => void (this.learnt = true);
    this.parts = { options, costs, clock, ledger, candidates, self, neighbours, everyone, onLearnt };
    this.linking = mode === 'batch' ? new BatchLinking(this.parts) : new OnlineLinking(this.parts);
    if (mode === 'online' && linking.method !== 'admm') this.notices.warn('Online linking always uses admm.');
    for (const stored of options.stored ?? []) ledger.restore(stored);
  }

  /** The source has ended, every identity is final, and no neighbour needs this camera any more. */
  get finished(): boolean {
    const { self, ledger, neighbours } = this.parts;
    if (!self.ended || ledger.pending.size > 0) return false;
    const batch = this.options.mode === 'batch';
    if (batch && !this.linking.result) return false;
    return neighbours.every(({ channel, needsFromSeconds, parted }) => {
      if (parted && !batch) return true;
      const needed = needsFromSeconds <= ledger.lastLeaveSeconds;
      return channel!.silent ? !(batch && needed) : !needed && channel!.flushed;
    });
  }

  /** On the monotonic clock: when it next needs a tick and a drain, if nothing else happens first. */
  get dueSeconds(): number {
    let seconds = this.linking.dueSeconds;
    for (const { channel } of this.parts.neighbours) seconds = Math.min(seconds, channel!.dueSeconds);
    return seconds;
  }

  get rounds(): number {
    return this.linking.rounds;
  }

  /** How far the nearest of the neighbours' clocks is from this one. Infinity if none is heard, 0 if it has none. */
  get clockDisagreementSeconds(): number {
    let least = Infinity;
    for (const { channel } of this.parts.neighbours) {
      if (channel!.connected) least = Math.min(least, Math.abs(channel!.offset.aheadSeconds ?? Infinity));
    }
    return this.parts.neighbours.length > 0 ? least : 0;
  }

  /** May be called again with the same id while the person is in view. */
  observe(observation: Observation, inView: boolean): void {
    const stay = this.parts.ledger.observe(observation, inView);
    this.linking.onObserve();
    if (!inView) for (const neighbour of this.parts.everyone) neighbour.tellOf(stay);
  }

  /** Every observation that entered before this time has been given. Infinity ends the source. */
  advance(reportedUpToSeconds: number): void {
    const { self, ledger, neighbours } = this.parts;
    if (self.ended) return;
    self.reportedUpToSeconds = reportedUpToSeconds;
    if (self.ended) {
      for (const stay of ledger.stays.values()) if (stay.inView) this.observe(stay.stamped, false);
      for (const neighbour of neighbours) neighbour.send(['nudge']);
    } else if (this.options.mode === 'batch') return;
    if (reportedUpToSeconds < this.progressToldSeconds + PROGRESS_EVERY_SECONDS) return;
    this.progressToldSeconds = reportedUpToSeconds;
    for (const { channel } of neighbours) channel!.tellProgress();
  }

  /** In batch mode, in place of observations: this camera's part of a problem with costs of its own. */
  load(share: ProblemShare): void {
    const { candidates, self, everyone } = this.parts;
    if (!(this.linking instanceof BatchLinking)) throw new Error('Only a batch peer takes a problem.');
    this.indexOfEnd = loadShare(share, candidates.graph, (name) => (this.byCamera.get(name) ?? self).lane);
    for (const neighbour of everyone) {
      neighbour.reportedUpToSeconds = neighbour.needsFromSeconds = Infinity;
      neighbour.released = true;
    }
    this.linking.solve();
  }

  /** Never throws: what cannot be used is counted and noticed. */
  receive(fromCamera: string, payload: Uint8Array): void {
    const neighbour = this.byCamera.get(fromCamera);
    const message = neighbour ? decodePeerMessage(payload) : 'it is not a neighbour';
    if (typeof message === 'string') this.notices.reject(fromCamera, message);
    else neighbour!.channel!.receive(message);
  }

  tick(monotonicSeconds: number, wallSeconds: number): void {
    const { clock, parts } = this;
    const gapSeconds = monotonicSeconds - clock.monotonicSeconds;
    if (!this.ticked || gapSeconds > this.options.linking.silenceSeconds / 2) {
      for (const { channel } of parts.neighbours) channel!.excuse(gapSeconds);
      for (const stay of parts.ledger.pending) stay.seenAtSeconds += gapSeconds;
    }
    clock.monotonicSeconds = monotonicSeconds;
    clock.wallSeconds = wallSeconds;
    if (!this.ticked) this.tellOfThePast(parts.self);
    this.ticked = true;
  }

  /**
   * Online, between a tick and any other input: the wall clock was stepped. Every session starts afresh, since a
   * neighbour could not tell which clock a time in flight is by. Observations keep the times that they were
   * published with, unless `restamp`.
   */
  stepClock(bySeconds: number, restamp = false): void {
    const { self, ledger, costs, neighbours } = this.parts;
    this.clock.wallSeconds += bySeconds;
    this.progressToldSeconds += bySeconds;
    self.reportedUpToSeconds += bySeconds;
    ledger.stepClock(bySeconds, restamp);
    costs.shiftTimes(bySeconds);
    this.linking.onClockStep(bySeconds);
    for (const neighbour of neighbours) {
      neighbour.channel!.offset.stepClock(bySeconds);
      neighbour.channel!.endSession();
      neighbour.needsFromSeconds += bySeconds;
      // Its observations are forgotten, so nothing may be committed until it has sent them again.
      if (neighbour.channel!.silent) neighbour.reportedUpToSeconds += bySeconds;
      else neighbour.reportedUpToSeconds = -Infinity;
    }
    this.startSession(self, false);
    this.toSelf.length = 0;
    this.tellOfThePast(self);
  }

  drain(): PeerOutput {
    const { self, ledger, costs, neighbours } = this.parts;
    do {
      for (const record of this.toSelf) this.hear(self, record);
      this.toSelf.length = 0;
      this.linking.work();
    } while (this.toSelf.length > 0);
    const output: PeerOutput = { store: [], messages: [], events: [], notices: [] };
    for (const neighbour of neighbours) {
      this.release(neighbour);
      if (this.linking.result) neighbour.channel!.answerNow();
      this.notices.watch(neighbour, this.options.mode === 'batch' && this.linking.result === undefined);
      for (let message; (message = neighbour.channel!.next());) {
        const payload = encodePeerMessage(message);
        this.messagesSent++;
        this.bytesSent += payload.length;
        output.messages.push({ to: neighbour.camera, payload });
      }
    }
    ledger.drainInto(output);
    if (this.learnt) output.learnt = costs.snapshot();
    this.learnt = false;
    output.notices = this.notices.take(costs.takeNotices());
    return output;
  }

  /** Undefined until a batch has been solved. */
  result(): BatchResult | undefined {
    return this.linking.result;
  }

  /** After `load`: the indices of the chosen links into this camera. */
  chosenLinks(): number[] {
    const ends = [...this.parts.candidates.graph.nodes].map(({ chosen }) => chosen[IN]);
    return ends.filter((end) => end !== NONE).map((end) => this.indexOfEnd![end]);
  }

  health(): PeerHealth {
    const { neighbours, ledger, candidates } = this.parts;
    const { energy, lowerBound } = this.linking.certificate();
    return {
      energy,
      lowerBound,
      neighbours: neighbours.map(({ camera, channel }) => ({
        camera,
        connected: channel!.connected,
        clockOffsetSeconds: channel!.offset.aheadSeconds,
      })),
      pending: ledger.pending.size,
      openLinks: this.linking.result ? 0 : candidates.graph.endCount,
      rounds: this.rounds,
      messagesSent: this.messagesSent,
      bytesSent: this.bytesSent,
      messagesRejected: this.notices.rejected,
    };
  }

  private meet(neighbour: Neighbour): Neighbour {
    const { mode, incarnation = 0, linking } = this.options;
    const { clock } = this;
    const { silenceSeconds } = linking;
    neighbour.channel = new Channel(
      { clock, silenceSeconds, incarnation: mode === 'online' ? incarnation : undefined },
      {
        onSession: (open) => this.startSession(neighbour, open),
        onRecord: (record) => this.hear(neighbour, record),
        onProgress: ([reported, needed]) => {
          const aheadSeconds = this.aheadSeconds(neighbour);
          if (!neighbour.ended) neighbour.reportedUpToSeconds = reported - aheadSeconds;
          neighbour.needsFromSeconds = Math.max(neighbour.needsFromSeconds, needed - aheadSeconds);
        },
        progress: () => {
          const { reportedUpToSeconds } = this.parts.self;
          if (neighbour.released) return [reportedUpToSeconds, Infinity];
          if (mode === 'batch') return [reportedUpToSeconds, -Infinity];
          return [reportedUpToSeconds, needsFromSeconds(this.parts, neighbour, reportedUpToSeconds)];
        },
      },
    );
    this.byCamera.set(neighbour.camera, neighbour);
    return neighbour;
  }

  /** `open` is false when the neighbour has been given up, and what it last reported still stands. */
  private startSession(neighbour: Neighbour, open: boolean): void {
    this.linking.onSession(neighbour);
    neighbour.clear();
    if (!open) return;
    neighbour.reportedUpToSeconds = neighbour.needsFromSeconds = -Infinity;
    // No link can reach these any more, but a neighbour that restarted has nothing else to learn from.
    for (const old of this.parts.costs.historyFor(neighbour.camera))
      if (!this.parts.ledger.stays.has(old.id)) neighbour.tellOfPast(old);
    this.tellOfThePast(neighbour);
    if (this.parts.self.ended) neighbour.send(['nudge']);
  }

  /** A stored observation that lies in the future was timed by another clock, and would only mislead. */
  private tellOfThePast(neighbour: Neighbour): void {
    const latestSeconds = this.options.liveClock ? this.clock.wallSeconds + FUTURE_SECONDS : Infinity;
    for (const stay of this.parts.ledger.stays.values()) {
      if (!stay.inView && !(stay.restored && stay.observation.leave > latestSeconds)) neighbour.tellOf(stay);
    }
  }

  private hear(from: Neighbour, record: PeerRecord): void {
    const { ledger } = this.parts;
    if (record[0] === 'stay') {
      const own = from.channel ? undefined : ledger.stays.get(record[1][0])?.observation;
      const observation = own ?? observationFromWire(record[1], from.camera, this.aheadSeconds(from));
      return this.linking.onStay(from.note(observation, record[2]));
    }
    if (record[0] === 'claim') ledger.hearClaim(from, record[1], record[2]);
    if (record[0] === 'label') {
      const far = from.stays.get(record[1]);
      if (far) ledger.hearLabel(far, record[2], record[3]);
    }
    this.linking.onRecord(from, record);
  }

  /** Tells a neighbour, as soon as it is so, that nothing here can follow anything there any more. */
  private release(neighbour: Neighbour): void {
    const { self, ledger } = this.parts;
    const channel = neighbour.channel!;
    if (neighbour.released) {
      neighbour.parted ||= neighbour.needsFromSeconds === Infinity && channel.flushed;
      return;
    }
    const free = self.ended
      ? ledger.pending.size === 0
      : neighbour.ended &&
        this.options.mode === 'online' &&
        needsFromSeconds(this.parts, neighbour, self.reportedUpToSeconds) > neighbour.lastLeaveSeconds;
    if (!free) return;
    neighbour.released = true;
    neighbour.send(['nudge']);
    channel.tellProgress();
  }

  private aheadSeconds({ channel }: Neighbour): number {
    return this.options.liveClock ? (channel?.offset.correctionSeconds ?? 0) : 0;
  }
}

import { CONFIDENCE } from '../costs/tuning.js';
import type { GroupedObservation, Observation } from '../../protocol/observation.js';
import type { PeerRecord } from '../../protocol/peer-message.js';
import { decodePeerMessage, encodePeerMessage } from '../../protocol/peer-wire.js';
import { ShortGapCosts } from '../overlap/short-gap-costs.js';
import { IN, NONE } from '../solver/sides.js';
import { BatchGrouping } from './grouping/batch-grouping.js';
import type { Grouping, GroupingResult } from './grouping/grouping.js';
import { OnlineGrouping } from './grouping/online-grouping.js';
import { BatchLinking } from './batch-linking.js';
import { Candidates } from './candidates.js';
import { Channel } from './channel.js';
import type { Clock } from './clock-offset.js';
import { needsFromSeconds } from './forgetting.js';
import { Ledger } from './ledger.js';
import { LinkOdds } from './link-odds.js';
import type { Linking, PeerParts } from './linking.js';
import { Neighbour } from './neighbour.js';
import { Notices } from './notices.js';
import { receivedObservation } from './observations.js';
import { OnlineLinking } from './online-linking.js';
import { loadShare, type ProblemShare } from './problem-share.js';
import type { BatchResult } from '../solver/certificate.js';
import type { PeerHealth, PeerOptions, PeerOutput } from './types.js';

/** Progress is sent this often in the source's time too. Heartbeats alone would lag behind a file that is read fast. */
const PROGRESS_EVERY_SECONDS = 30;
/** A stored time counts as in the future beyond this, which is more than a routine correction of the clock. */
const FUTURE_SECONDS = 10;

/**
 * One camera's side of the network, as a pure state machine. Give it observations, messages and ticks, and
 * `drain` what it wants stored, sent and published. It knows only what its neighbours tell it.
 */
export class Peer {
  private readonly clock: Clock = { monotonicSeconds: 0, wallSeconds: 0 };
  /** This camera itself, then the neighbours. */
  private readonly byCamera = new Map<string, Neighbour>();
  private readonly toSelf: PeerRecord[] = [];
  private readonly notices = new Notices(this.clock);
  private readonly parts: PeerParts;
  private readonly linking: Linking;
  private readonly grouping: Grouping;
  private ticked = false;
  private hasLearnt = false;
  private progressSentSeconds = -Infinity;
  private messagesSent = 0;
  private bytesSent = 0;
  private linkOfCopy: number[] | undefined;

  constructor(private readonly options: PeerOptions) {
    const { camera, linking, mode } = options;
    const costs =
      linking.costs === 'paper' ? options.costs : new ShortGapCosts(options.costs, () => this.grouping);
    const candidates = new Candidates(costs, this.byCamera, linking.energy === 'quadratic');
    const { graph } = candidates;
    // Histograms are three times the size of all else in an observation, and only the paper's costs read them.
    const histograms = linking.costs === 'paper';
    const self = new Neighbour(camera, graph, histograms, this.toSelf);
    this.byCamera.set(camera, self);
    const neighbours = options.neighbours.map((name) => this.connect(new Neighbour(name, graph, histograms)));
    const everyone = [self, ...neighbours];
    const { clock } = this;
    const ledger = new Ledger(this.byCamera, clock);
    const leastConfidence = (): number =>
      linking.minConfidence ??
      (mode === 'online' && costs.isLearnt?.() === false ? CONFIDENCE.leastWhileLearning : 0);
    const odds = new LinkOdds(candidates, this.byCamera, costs.virtualCost, leastConfidence);
    const onLearnt = (): void => void (this.hasLearnt = true);
    const isGrouped = (): boolean => this.grouping.isGrouped;
    this.parts = {
      options,
      costs,
      clock,
      ledger,
      candidates,
      odds,
      self,
      neighbours,
      everyone,
      onLearnt,
      isGrouped,
    };
    this.linking = mode === 'batch' ? new BatchLinking(this.parts) : new OnlineLinking(this.parts);
    this.grouping = new (mode === 'batch' ? BatchGrouping : OnlineGrouping)(
      this.parts,
      this.linking,
      this.notices,
    );
    if (mode === 'batch') for (const neighbour of neighbours) neighbour.saidHello = true;
    if (mode === 'online' && linking.method !== 'admm') this.notices.warn('Online linking always uses admm.');
    for (const stored of options.stored ?? []) ledger.restore(stored);
  }

  /** The source has ended, every identity is final, and no neighbour needs this camera any more. */
  get finished(): boolean {
    const { self, ledger, neighbours } = this.parts;
    if (!self.ended || ledger.pending.size > 0 || !this.grouping.isGrouped) return false;
    const batch = this.options.mode === 'batch';
    if (batch && !this.linking.result) return false;
    return neighbours.every(({ channel, needsFromSeconds, parted }) => {
      if (parted && !batch) return true;
      const needed = needsFromSeconds <= ledger.lastLeaveSeconds;
      return channel!.silent ? !(batch && needed) : !needed && channel!.flushed;
    });
  }

  /** Every observation so far is final, and has been published whole. */
  get isIdle(): boolean {
    return this.parts.ledger.pending.size === 0 && this.grouping.isGrouped;
  }

  /** On the monotonic clock: when it next needs a tick and a drain, if nothing else happens first. */
  get dueSeconds(): number {
    let seconds = Math.min(this.linking.dueSeconds, this.grouping.dueSeconds);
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

  /** May be called again with the same id while the person is in view. Its path need then hold only the new rows. */
  observe(observation: Observation, inView: boolean): void {
    this.grouping.observe(observation, inView);
    this.linking.onObserve();
  }

  /** Every observation that entered before this time has been given. Infinity ends the source. */
  advance(reportedUpToSeconds: number): void {
    const { self, neighbours } = this.parts;
    if (self.ended) return;
    self.reportedUpToSeconds = reportedUpToSeconds;
    if (self.ended) {
      this.grouping.endSource();
      this.linking.onObserve();
      for (const neighbour of neighbours) neighbour.send({ kind: 'ping' });
    } else if (this.options.mode === 'batch') return;
    if (reportedUpToSeconds < this.progressSentSeconds + PROGRESS_EVERY_SECONDS) return;
    this.progressSentSeconds = reportedUpToSeconds;
    for (const { channel } of neighbours) channel!.sendProgressSoon();
  }

  /** In batch mode, in place of observations: this camera's part of a problem with costs of its own. */
  load(share: ProblemShare): void {
    const { candidates, everyone } = this.parts;
    if (!(this.linking instanceof BatchLinking)) throw new Error('Only a batch peer takes a problem.');
    this.linkOfCopy = loadShare(share, candidates.graph, (name) => this.byCamera.get(name)!.commonLinks);
    for (const neighbour of everyone) {
      neighbour.reportedUpToSeconds = neighbour.needsFromSeconds = Infinity;
      neighbour.released = true;
    }
    this.linking.solve();
  }

  /** Never throws: a message that cannot be used is counted and logged. */
  receive(fromCamera: string, payload: Uint8Array): void {
    const channel = this.byCamera.get(fromCamera)?.channel;
    const message = channel ? decodePeerMessage(payload) : 'it is not a neighbour';
    if (typeof message === 'string') this.notices.reject(fromCamera, message);
    else channel!.receive(message);
  }

  tick(monotonicSeconds: number, wallSeconds: number): void {
    const { clock, parts } = this;
    const gapSeconds = monotonicSeconds - clock.monotonicSeconds;
    if (!this.ticked || gapSeconds > this.options.linking.silenceSeconds / 2) {
      for (const { channel } of parts.neighbours) channel!.discountPause(gapSeconds);
      for (const own of parts.ledger.pending) own.seenAtSeconds += gapSeconds;
    }
    clock.monotonicSeconds = monotonicSeconds;
    clock.wallSeconds = wallSeconds;
    if (!this.ticked) this.sendStoredObservations(parts.self);
    this.ticked = true;
  }

  /**
   * Online, between a tick and any other input: the wall clock was stepped. Every session starts afresh, since a
   * neighbour could not tell whether a time in flight was read before or after the step. Observations keep the times
   * that they were published with, unless `restamp`.
   */
  stepClock(bySeconds: number, restamp = false): void {
    const { self, ledger, costs, neighbours } = this.parts;
    this.clock.wallSeconds += bySeconds;
    this.progressSentSeconds += bySeconds;
    self.reportedUpToSeconds += bySeconds;
    ledger.stepClock(bySeconds, restamp);
    this.grouping.stepClock(bySeconds, restamp);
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
    this.sendStoredObservations(self);
  }

  drain(): PeerOutput {
    const { self, ledger, costs, neighbours } = this.parts;
    do {
      for (const record of this.toSelf) this.handle(self, record);
      this.toSelf.length = 0;
      this.grouping.work();
      this.linking.work();
    } while (this.toSelf.length > 0);
    const output: PeerOutput = {
      store: [],
      ended: this.grouping.takeEnded(),
      messages: [],
      events: [],
      notices: [],
    };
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
    if (this.hasLearnt) output.learnt = this.learnt();
    this.hasLearnt = false;
    output.notices = this.notices.take(costs.takeNotices());
    return output;
  }

  /** The cost model's snapshot and the floor maps, as versioned JSON for the store, the summary and the page. */
  learnt(): unknown {
    const [snapshot, overlaps] = [this.parts.costs.snapshot(), this.grouping.learntMaps()];
    return overlaps.length > 0 ? { ...(snapshot as object), overlaps } : snapshot;
  }

  groupingResult(): GroupingResult {
    return this.grouping.result();
  }

  /** Undefined until a batch has been solved. */
  result(): BatchResult | undefined {
    return this.linking.result;
  }

  /** After `load`: the indices of the chosen links into this camera. */
  chosenLinks(): number[] {
    const copies = [...this.parts.candidates.graph.subproblems].map(({ chosen }) => chosen[IN]);
    return copies.filter((copy) => copy !== NONE).map((copy) => this.linkOfCopy![copy]);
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
      openLinks: this.linking.result ? 0 : candidates.graph.copyCount,
      rounds: this.rounds,
      messagesSent: this.messagesSent,
      bytesSent: this.bytesSent,
      messagesRejected: this.notices.rejected,
    };
  }

  private connect(neighbour: Neighbour): Neighbour {
    const { mode, incarnation = 0, linking } = this.options;
    const { clock } = this;
    const { silenceSeconds } = linking;
    neighbour.channel = new Channel(
      { clock, silenceSeconds, incarnation: mode === 'online' ? incarnation : undefined },
      {
        onSession: (open) => this.startSession(neighbour, open),
        onRecord: (record) => this.handle(neighbour, record),
        onProgress: ({ reportedUpToSeconds: reported, needsFromSeconds: needed }) => {
          const aheadSeconds = this.aheadSeconds(neighbour);
          if (!neighbour.ended) neighbour.reportedUpToSeconds = reported - aheadSeconds;
          neighbour.needsFromSeconds = Math.max(neighbour.needsFromSeconds, needed - aheadSeconds);
        },
        progress: () => {
          const reportedUpToSeconds = Math.min(
            this.parts.self.reportedUpToSeconds,
            this.grouping.heldFromSeconds,
          );
          if (neighbour.released) return { reportedUpToSeconds, needsFromSeconds: Infinity };
          if (mode === 'batch') return { reportedUpToSeconds, needsFromSeconds: -Infinity };
          return {
            reportedUpToSeconds,
            needsFromSeconds: needsFromSeconds(this.parts, neighbour, reportedUpToSeconds),
          };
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
    this.grouping.onSession(neighbour);
    if (!open) return;
    neighbour.send({ kind: 'hello' });
    neighbour.reportedUpToSeconds = neighbour.needsFromSeconds = -Infinity;
    this.sendPast(neighbour);
    if (this.parts.self.ended) neighbour.send({ kind: 'ping' });
  }

  private sendPast(neighbour: Neighbour, wanted?: (observation: GroupedObservation) => boolean): void {
    // No link can reach these any more, but a neighbour that restarted has nothing else to learn from.
    for (const old of this.parts.costs.historyFor(neighbour.camera))
      if (!this.parts.ledger.observations.has(old.id) && (wanted?.(old) ?? true))
        neighbour.sendOldObservation(old);
    this.sendStoredObservations(neighbour, wanted);
  }

  /** A stored observation that lies in the future was timed by another clock, and would only mislead. */
  private sendStoredObservations(
    neighbour: Neighbour,
    wanted?: (observation: GroupedObservation) => boolean,
  ): void {
    const latestSeconds = this.options.liveClock ? this.clock.wallSeconds + FUTURE_SECONDS : Infinity;
    for (const own of this.parts.ledger.observations.values()) {
      if (own.inView || own.held || (own.restored && own.observation.leave > latestSeconds)) continue;
      if (wanted?.(own.observation) ?? true) neighbour.sendObservation(own);
    }
  }

  private handle(from: Neighbour, record: PeerRecord): void {
    const { ledger } = this.parts;
    if (record.kind === 'observation') {
      const own = from.channel ? undefined : ledger.observations.get(record.observation.id)?.observation;
      const observation =
        own ?? receivedObservation(record.observation, from.camera, this.aheadSeconds(from));
      return this.linking.onObservation(from.note(observation, record.inView));
    }
    if (record.kind === 'hello' && !from.saidHello) {
      from.saidHello = true;
      // These went without their marks, which it might not have understood.
      this.sendPast(from, ({ joined, outlasted }) => Boolean(joined || outlasted));
    }
    if (this.grouping.receive(from, record, this.aheadSeconds(from))) return;
    if (record.kind === 'follow') ledger.sendFollowed(from, record.observation);
    if (record.kind === 'followed' && from.parents.has(record.observation))
      from.parents.set(record.observation, record);
    if (record.kind === 'claim') ledger.receiveClaim(from, record.predecessor, record.successor);
    if (record.kind === 'identity') {
      const remote = from.observations.get(record.observation);
      if (remote) ledger.receiveIdentity(remote, record);
    }
    this.linking.onRecord(from, record);
  }

  /** Tells a neighbour, as soon as it is so, that none of its observations can precede one of ours any more. */
  private release(neighbour: Neighbour): void {
    const { self, ledger } = this.parts;
    const channel = neighbour.channel!;
    if (neighbour.released) {
      neighbour.parted ||= neighbour.needsFromSeconds === Infinity && channel.flushed;
      return;
    }
    const free = self.ended
      ? ledger.pending.size === 0 && this.grouping.isGrouped
      : neighbour.ended &&
        this.options.mode === 'online' &&
        needsFromSeconds(this.parts, neighbour, self.reportedUpToSeconds) > neighbour.lastLeaveSeconds;
    if (!free) return;
    neighbour.released = true;
    neighbour.send({ kind: 'ping' });
    channel.sendProgressSoon();
  }

  private aheadSeconds({ channel }: Neighbour): number {
    return this.options.liveClock ? (channel?.offset.correctionSeconds ?? 0) : 0;
  }
}

import type { Observation } from '../../protocol/observation.js';
import type { PeerRecord } from '../../protocol/peer-message.js';
import { decodePeerMessage, encodePeerMessage } from '../../protocol/peer-wire.js';
import type { BatchResult } from '../solver/certificate.js';
import { IN, NONE } from '../solver/sides.js';
import { BatchLinking } from './batch-linking.js';
import type { Clock } from './clock-offset.js';
import { createParts } from './create-parts.js';
import { BatchGrouping } from './grouping/batch-grouping.js';
import type { Grouping, GroupingResult } from './grouping/grouping.js';
import { OnlineGrouping } from './grouping/online-grouping.js';
import type { Linking, PeerParts } from './linking.js';
import { Notices } from './notices.js';
import { OnlineLinking } from './online-linking.js';
import { loadShare, type ProblemShare } from './problem-share.js';
import { Sessions } from './sessions.js';
import { Trials, triesInTurn } from './trials.js';
import type { PeerHealth, PeerOptions, PeerOutput } from './types.js';

/** Progress is sent this often in the source's time too. Heartbeats alone would lag behind a file that is read fast. */
const PROGRESS_EVERY_SECONDS = 30;

/**
 * One camera's side of the network, as a pure state machine. Give it observations, messages and ticks, and
 * `drain` what it wants stored, sent and published. It knows only what its neighbours tell it.
 */
export class Peer {
  private readonly clock: Clock = { monotonicSeconds: 0, wallSeconds: 0 };
  private readonly toSelf: PeerRecord[] = [];
  private readonly notices = new Notices(this.clock);
  private readonly parts: PeerParts;
  private readonly linking: Linking;
  private readonly grouping: Grouping;
  private readonly sessions: Sessions;
  private readonly trials: Trials | undefined;
  private ticked = false;
  private hasLearnt = false;
  private progressSentSeconds = -Infinity;
  private messagesSent = 0;
  private bytesSent = 0;
  private linkOfCopy: number[] | undefined;

  constructor(private readonly options: PeerOptions) {
    const { linking, mode } = options;
    const onLearnt = (): void => void (this.hasLearnt = true);
    this.parts = createParts(options, this.clock, this.toSelf, () => this.grouping, onLearnt);
    const { neighbours, ledger } = this.parts;
    this.linking = mode === 'batch' ? new BatchLinking(this.parts) : new OnlineLinking(this.parts);
    this.grouping = new (mode === 'batch' ? BatchGrouping : OnlineGrouping)(
      this.parts,
      this.linking,
      this.notices,
    );
    this.sessions = new Sessions(this.parts, this.linking, this.grouping);
    if (triesInTurn(options)) this.trials = new Trials(this.parts, this.sessions, this.grouping);
    if (mode === 'batch') for (const neighbour of neighbours) neighbour.saidHello = true;
    if (mode === 'online' && linking.method !== 'admm') this.notices.warn('Online linking always uses admm.');
    for (const stored of options.stored ?? []) ledger.restore(stored);
  }

  /** The source has ended, every identity is final, and no neighbour needs this camera any more. */
  get finished(): boolean {
    const { self, ledger, neighbours } = this.parts;
    if (!self.ended || !this.isIdle) return false;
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
    const { candidates, everyone, byCamera } = this.parts;
    if (!(this.linking instanceof BatchLinking)) throw new Error('Only a batch peer takes a problem.');
    this.linkOfCopy = loadShare(share, candidates.graph, (name) => byCamera.get(name)!.commonLinks);
    for (const neighbour of everyone) {
      neighbour.reportedUpToSeconds = neighbour.needsFromSeconds = Infinity;
      neighbour.released = true;
    }
    this.linking.solve();
  }

  /** Never throws: a message that cannot be used is counted and logged. */
  receive(fromCamera: string, payload: Uint8Array): void {
    const channel = this.parts.byCamera.get(fromCamera)?.channel;
    const mayTalk = channel !== undefined || this.trials?.isInSite(fromCamera);
    const message = mayTalk ? decodePeerMessage(payload) : 'it is not a neighbour';
    if (typeof message === 'string') this.notices.reject(fromCamera, message);
    else (channel ?? this.trials!.admit(fromCamera))?.receive(message);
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
    if (!this.ticked) this.sessions.sendStoredObservations(parts.self);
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
    this.sessions.startSession(self, false);
    this.toSelf.length = 0;
    this.sessions.sendStoredObservations(self);
  }

  drain(): PeerOutput {
    const { self, ledger, costs, neighbours } = this.parts;
    this.trials?.work();
    do {
      for (const record of this.toSelf) this.sessions.handle(self, record);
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
      this.sessions.release(neighbour);
      if (this.linking.result) neighbour.channel!.answerNow();
      const isAwaited = this.options.mode === 'batch' && this.linking.result === undefined;
      if (!neighbour.onTrial) this.notices.watch(neighbour, isAwaited);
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
    for (const text of this.options.costs.discovery?.takeNews() ?? []) this.notices.inform(text);
    if (this.parts.odds.hasLeftOutForTimesAlone) this.notices.tellOfTimesAlone();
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
      neighbours: neighbours
        .filter(({ onTrial }) => !onTrial)
        .map(({ camera, channel }) => ({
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
}

import type { PeerRecord, RecordOf } from '../../protocol/peer-message.js';
import { REFITS } from '../learning/tuning.js';
import { OnlineSolver } from '../solver/online-solver.js';
import { OUT } from '../solver/sides.js';
import { Commits } from './commits.js';
import { forgetOldObservations } from './forgetting.js';
import { isOpenToSuccessor, type LedgerListener } from './ledger.js';
import type { Linking, PeerParts } from './linking.js';
import type { Neighbour } from './neighbour.js';
import type { RemoteObservation, OwnObservation } from './observations.js';
import type { Certificate } from '../solver/certificate.js';

/** In the source's time. */
const FORGET_EVERY_SECONDS = 120;
/** An observation that is further in the future is not learnt from. */
const MOST_AHEAD_SECONDS = 60;

/** Links people as they pass. The graph holds only the links that are still open, and keeps their multipliers. */
export class OnlineLinking implements Linking, LedgerListener {
  readonly result = undefined;
  private readonly solver: OnlineSolver;
  private readonly commits: Commits;
  private committedEnergy = 0;
  /** Own observations that entered in this time have new candidates. */
  private repriceFromSeconds = Infinity;
  private repriceUntilSeconds = -Infinity;
  /** Something other than time has happened since the last `work`. */
  private changed = true;
  private mayLearn = false;
  private learntAll = false;
  /** In the source's time: when the site counts as quiet, unless another observation comes first. */
  private lullAtSeconds = Infinity;
  private forgotAtSeconds = -Infinity;

  constructor(private readonly parts: PeerParts) {
    const { options, candidates, self, neighbours, ledger } = parts;
    this.solver = new OnlineSolver(options.camera, candidates.graph, self, neighbours);
    this.commits = new Commits(parts, this.solver);
    ledger.listener = this;
  }

  get rounds(): number {
    return this.solver.rounds;
  }

  get dueSeconds(): number {
    return this.commits.dueSeconds;
  }

  onCostsChanged(): void {
    this.markForPricing(-Infinity, Infinity);
  }

  onObserve(): void {
    this.changed = true;
  }

  onObservation({ observation, inView, possibleSuccessors }: RemoteObservation): void {
    if (inView) return;
    const { costs, options, clock } = this.parts;
    // One stamped by a clock that was ahead would always count as the latest, and crowd out today's.
    if (!options.liveClock || observation.enter < clock.wallSeconds + MOST_AHEAD_SECONDS)
      costs.remember(observation);
    this.mayLearn = true;
    for (const successor of possibleSuccessors)
      this.markForPricing(successor.observation.enter, successor.observation.enter);
    const window = costs.window(observation.camera);
    if (window)
      this.markForPricing(observation.leave + window.minSeconds, observation.leave + window.maxSeconds);
  }

  onRecord(from: Neighbour, record: PeerRecord): void {
    const { candidates } = this.parts;
    if (record.kind === 'odds') return this.parts.odds.receive(from, record);
    this.changed = true;
    if (record.kind === 'round' || record.kind === 'partOfRound') this.solver.receive(from, record);
    else if (record.kind === 'links') this.acceptLinks(from, record);
    else if (record.kind === 'drop') {
      for (const linkNumber of record.linkNumbers) {
        const copy = from.commonLinks.copyOf(2 * linkNumber + OUT);
        if (copy !== undefined) candidates.remove(copy);
      }
    } else if (record.kind === 'identity' && record.granted) {
      const remote = from.observations.get(record.observation);
      for (const own of remote?.possibleSuccessors ?? []) {
        this.parts.odds.noteLossOfRival(own);
        candidates.remove(own.candidates.get(remote!)!);
      }
    }
  }

  onSession(neighbour: Neighbour): void {
    const { candidates, ledger } = this.parts;
    for (const copy of neighbour.commonLinks.copies()) candidates.remove(copy);
    for (const own of ledger.pending) {
      own.claimants = own.claimants.filter(({ camera }) => camera !== neighbour.camera);
      // Its links are about to be solved again.
      own.committableAtSeconds = Infinity;
    }
    this.solver.forget(neighbour);
    this.changed = true;
  }

  onClockStep(bySeconds: number): void {
    for (const neighbour of this.parts.neighbours)
      if (neighbour.downSinceSeconds !== undefined) neighbour.downSinceSeconds += bySeconds;
    this.forgotAtSeconds += bySeconds;
    this.lullAtSeconds += bySeconds;
  }

  onFinal(own: OwnObservation, from: RemoteObservation | undefined): void {
    const { candidates, costs } = this.parts;
    const copy = from && own.candidates.get(from);
    // A link takes the place of this observation's virtual predecessor and the other's virtual successor.
    this.committedEnergy += copy === undefined ? 2 * costs.virtualCost : candidates.at(copy).cost;
    candidates.closeIn(own);
  }

  onGrant(own: OwnObservation, to: RemoteObservation | undefined): void {
    this.committedEnergy += this.parts.candidates.onwardCost(own, to);
    this.parts.candidates.closeOut(own);
  }

  work(): void {
    const { candidates, self } = this.parts;
    this.noteOutages();
    this.learn();
    if (this.changed) this.reprice();
    // A link within this camera must have both its copies before the solver runs.
    if (self.hasUnreadRecords) return;
    if (candidates.changed.size > 0) {
      for (const [neighbour, record] of this.parts.odds.takeUpdates()) neighbour.send(record);
      if (self.hasUnreadRecords) return;
    }
    if (this.changed) this.solver.step();
    if (this.changed || this.commits.due) this.commits.review();
    this.changed = false;
    if (candidates.graph.unsolved.length > 0 && !self.hasUnreadRecords) this.solver.step();
    const nowSeconds = this.commits.ownTimeSeconds;
    if (!self.ended && Math.abs(nowSeconds - this.forgotAtSeconds) >= FORGET_EVERY_SECONDS) {
      this.forgotAtSeconds = nowSeconds;
      forgetOldObservations(this.parts, nowSeconds);
    }
  }

  /** Since this run began: what is committed, and what is open. */
  certificate(): Certificate {
    const { energy, lowerBound } = this.solver.certificate();
    const fixed = this.committedEnergy + 2 * this.parts.costs.virtualCost * this.parts.ledger.pending.size;
    return { energy: fixed + energy, lowerBound: fixed + lowerBound };
  }

  private reprice(): void {
    const { ledger, candidates } = this.parts;
    for (const own of ledger.pending) {
      const { enter } = own.observation;
      own.needsPricing ||= enter >= this.repriceFromSeconds && enter <= this.repriceUntilSeconds;
      if (own.needsPricing && !own.claimed) candidates.price(own);
    }
    this.repriceFromSeconds = Infinity;
    this.repriceUntilSeconds = -Infinity;
  }

  private acceptLinks(from: Neighbour, { successor, offers }: RecordOf<'links'>): void {
    const { ledger, candidates } = this.parts;
    const remote = from.observations.get(successor);
    for (const { linkNumber, predecessor, cost } of offers) {
      const own = ledger.observations.get(predecessor);
      if (!own || !from.follows.has(own)) ledger.sendIdentity(from, predecessor);
      if (own && remote && isOpenToSuccessor(own)) candidates.accept({ own, remote, cost }, linkNumber);
    }
  }

  private learn(): void {
    const { costs, everyone, options } = this.parts;
    const complete = !this.learntAll && this.parts.isGrouped() && everyone.every(({ ended }) => ended);
    const nowSeconds = this.commits.ownTimeSeconds;
    if (this.mayLearn) this.lullAtSeconds = nowSeconds + REFITS.lullSeconds;
    // A camera that is still learning does not leave its last people unused while it commits their links.
    const isLull = nowSeconds >= this.lullAtSeconds && costs.isLearnt?.() === false;
    if (nowSeconds >= this.lullAtSeconds) this.lullAtSeconds = Infinity;
    if (!this.mayLearn && !complete && !isLull) return;
    this.mayLearn = false;
    this.learntAll ||= complete;
    const costsChanged = costs.learn(complete, isLull);
    if (costsChanged) this.markForPricing(-Infinity, Infinity);
    if (costsChanged || (options.liveClock && costs.checkpoint())) this.parts.onLearnt();
  }

  private noteOutages(): void {
    const { costs, neighbours } = this.parts;
    const nowSeconds = this.commits.ownTimeSeconds;
    if (nowSeconds === -Infinity) return;
    for (const neighbour of neighbours) {
      const down = this.commits.isDown(neighbour);
      let since = neighbour.downSinceSeconds;
      if (down === (since !== undefined)) continue;
      since ??= Math.min(nowSeconds, Math.max(0, neighbour.reportedUpToSeconds, neighbour.lastLeaveSeconds));
      neighbour.downSinceSeconds = down ? since : undefined;
      costs.noteOutage(neighbour.camera, since, down ? Infinity : nowSeconds);
      this.markForPricing(since, Infinity);
    }
  }

  private markForPricing(fromSeconds: number, untilSeconds: number): void {
    this.changed = true;
    this.repriceFromSeconds = Math.min(this.repriceFromSeconds, fromSeconds - 1e-6);
    this.repriceUntilSeconds = Math.max(this.repriceUntilSeconds, untilSeconds + 1e-6);
  }
}

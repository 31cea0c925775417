import type { PeerRecord, RecordOf } from '../../protocol/peer-message.js';
import { OUT } from '../solver/graph-node.js';
import { OnlineSolver } from '../solver/online-solver.js';
import { Commits } from './commits.js';
import { forgetThePast } from './forgetting.js';
import type { LedgerListener } from './ledger.js';
import type { Linking, PeerParts } from './linking.js';
import type { Neighbour } from './neighbour.js';
import type { FarStay, OwnStay } from './stays.js';
import type { Certificate } from './types.js';

/** In the source's time. */
const FORGET_EVERY_SECONDS = 120;
const MOST_AHEAD_SECONDS = 60;

/** Links people as they pass: the graph holds a sliding horizon, and its multipliers stay warm. */
export class OnlineLinking implements Linking, LedgerListener {
  readonly result = undefined;
  private readonly solver: OnlineSolver;
  private readonly commits: Commits;
  private committedEnergy = 0;
  /** Own observations that entered in this time have new candidates. */
  private staleFromSeconds = Infinity;
  private staleUntilSeconds = -Infinity;
  /** Something other than time has happened since the last `work`. */
  private stirred = true;
  private mayLearn = false;
  private learntAll = false;
  private forgotAtSeconds = -Infinity;
  /** Since when each neighbour that is down has seen nothing. */
  private readonly outages = new Map<Neighbour, number>();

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

  onObserve(): void {
    this.stirred = true;
  }

  onStay({ observation, inView, neighbour, suitors }: FarStay): void {
    if (inView) return;
    const { costs, options, clock } = this.parts;
    // One stamped by a clock that was ahead would stay the latest, and keep today's out of memory.
    if (!options.liveClock || observation.enter < clock.wallSeconds + MOST_AHEAD_SECONDS)
      costs.remember(observation);
    this.mayLearn = true;
    for (const suitor of suitors) this.markStale(suitor.observation.enter, suitor.observation.enter);
    const window = costs.window(neighbour.camera);
    if (window) this.markStale(observation.leave + window.minSeconds, observation.leave + window.maxSeconds);
  }

  onRecord(from: Neighbour, record: PeerRecord): void {
    const { candidates } = this.parts;
    this.stirred = true;
    if (record[0] === 'round' || record[0] === 'moves')
      this.solver.hear(from, record[1], record[0] === 'round');
    else if (record[0] === 'links') this.acceptLinks(from, record);
    else if (record[0] === 'drop') {
      for (const linkNumber of record[1]) {
        const end = from.lane.endOf(2 * linkNumber + OUT);
        if (end !== undefined) candidates.remove(end);
      }
    } else if (record[0] === 'label' && record[3] !== false) {
      const far = from.stays.get(record[1]);
      for (const suitor of far?.suitors ?? []) candidates.remove(suitor.candidates.get(far!)!);
    }
  }

  onSession(neighbour: Neighbour): void {
    const { candidates, ledger } = this.parts;
    for (const end of neighbour.lane.ends()) candidates.remove(end);
    for (const stay of ledger.pending) {
      if (stay.claimant?.neighbour === neighbour) stay.claimant = undefined;
      // Its links are about to be argued over again.
      stay.ripeAtSeconds = Infinity;
    }
    this.solver.forget(neighbour);
    this.stirred = true;
  }

  onClockStep(bySeconds: number): void {
    for (const [neighbour, sinceSeconds] of this.outages)
      this.outages.set(neighbour, sinceSeconds + bySeconds);
    this.forgotAtSeconds += bySeconds;
  }

  onFinal(stay: OwnStay, from: FarStay | undefined): void {
    const { candidates, costs } = this.parts;
    const end = from && stay.candidates.get(from);
    // A link takes the place of this observation's virtual predecessor and the other's virtual successor.
    this.committedEnergy += end === undefined ? 2 * costs.virtualCost : candidates.at(end).cost;
    candidates.closeIn(stay);
  }

  onGrant(stay: OwnStay, to: FarStay | undefined): void {
    this.committedEnergy += this.parts.candidates.onwardCost(stay, to);
    this.parts.candidates.closeOut(stay);
  }

  work(): void {
    const { candidates, self } = this.parts;
    this.noteOutages();
    this.learn();
    if (this.stirred) this.reprice();
    // A link within this camera must have both its ends before either speaks of it.
    if (self.hasMail) return;
    if (this.stirred) this.solver.step();
    if (this.stirred || this.commits.due) this.commits.review();
    this.stirred = false;
    if (candidates.graph.unsolved.length > 0 && !self.hasMail) this.solver.step();
    const nowSeconds = this.commits.ownTimeSeconds;
    if (!self.ended && Math.abs(nowSeconds - this.forgotAtSeconds) >= FORGET_EVERY_SECONDS) {
      this.forgotAtSeconds = nowSeconds;
      forgetThePast(this.parts, nowSeconds);
    }
  }

  /** Since this run began: what is committed, and what is open. */
  certificate(): Certificate {
    const { energy, lowerBound } = this.solver.certificate();
    const fixed = this.committedEnergy + 2 * this.parts.costs.virtualCost * this.parts.ledger.pending.size;
    return { energy: fixed + energy, lowerBound: fixed + lowerBound };
  }

  private reprice(): void {
    const { ledger, candidates, everyone } = this.parts;
    for (const stay of ledger.pending) {
      const { enter } = stay.observation;
      stay.stale ||= enter >= this.staleFromSeconds && enter <= this.staleUntilSeconds;
      if (stay.stale && !stay.claimed) candidates.price(stay, everyone);
    }
    [this.staleFromSeconds, this.staleUntilSeconds] = [Infinity, -Infinity];
  }

  private acceptLinks(from: Neighbour, [, farId, rows]: RecordOf<'links'>): void {
    const { ledger, candidates } = this.parts;
    const far = from.stays.get(farId);
    for (const [linkNumber, ownId, cost] of rows) {
      const own = ledger.stays.get(ownId);
      if (!own || !from.follows.has(own)) ledger.label(from, ownId);
      if (own && far && !own.successor) candidates.accept({ own, far, cost }, linkNumber);
    }
  }

  private learn(): void {
    const { costs, everyone, options } = this.parts;
    const complete = !this.learntAll && everyone.every(({ ended }) => ended);
    if (!this.mayLearn && !complete) return;
    this.mayLearn = false;
    this.learntAll ||= complete;
    const repriced = costs.learn(complete);
    if (repriced) this.markStale(-Infinity, Infinity);
    if (repriced || (options.liveClock && costs.checkpoint())) this.parts.onLearnt();
  }

  private noteOutages(): void {
    const { costs, neighbours } = this.parts;
    const nowSeconds = this.commits.ownTimeSeconds;
    if (nowSeconds === -Infinity) return;
    for (const neighbour of neighbours) {
      const down = this.commits.isDown(neighbour);
      if (!down && this.outages.size === 0) continue;
      let since = this.outages.get(neighbour);
      if (down === (since !== undefined)) continue;
      since ??= Math.min(nowSeconds, Math.max(0, neighbour.reportedUpToSeconds, neighbour.lastLeaveSeconds));
      if (down) this.outages.set(neighbour, since);
      else this.outages.delete(neighbour);
      costs.noteOutage(neighbour.camera, since, down ? Infinity : nowSeconds);
      this.markStale(since, Infinity);
    }
  }

  private markStale(fromSeconds: number, untilSeconds: number): void {
    this.stirred = true;
    this.staleFromSeconds = Math.min(this.staleFromSeconds, fromSeconds - 1e-6);
    this.staleUntilSeconds = Math.max(this.staleUntilSeconds, untilSeconds + 1e-6);
  }
}

import { HORIZON } from '../costs/tuning.js';
import type { OnlineSolver } from '../solver/online-solver.js';
import { IN, NONE } from '../solver/sides.js';
import { lastRivalSeconds, longestHorizonSeconds, mayCommitEarly } from './horizon.js';
import type { PeerParts } from './linking.js';
import type { Neighbour } from './neighbour.js';
import { type Origin, originAt, type RemoteObservation, type OwnObservation } from './observations.js';

// These are on the monotonic clock.
/** A first identity waits this long at most for the neighbours' answer, and a revision for them to agree. */
const FIRST_WAIT_SECONDS = 0.1;
const REVISION_WAIT_SECONDS = 1;
/** A commit waits for the camera's solver to have been idle this long, but no longer than the two limits below. */
const IDLE_SECONDS = 0.2;
const CONVERGED_WAIT_SECONDS = 3;
const UNCONVERGED_WAIT_SECONDS = 20;
/** How often an observation that waits for its parent checks that the parent's camera is still there. */
const PARENT_CHECK_SECONDS = 5;
/** Reviews are spaced by the work that they take, so a long backlog does not slow each message. */
const REVIEW_SECONDS_PER_OBSERVATION = 1e-4;
const UNSPACED_OBSERVATIONS = 200;
/** A link that is still fractional is taken if both its primal variables are above this. */
const LEAST_PRIMAL = 0.3;

/** Decides when a provisional identity is published, and when a link is committed. */
export class Commits {
  dueSeconds = Infinity;
  /** In the source's time: when the next horizon passes. */
  private nextHorizonSeconds = Infinity;
  private reviewedAtSeconds = -Infinity;
  private busyAtSeconds = -Infinity;
  private roundsSeen = 0;

  constructor(
    private readonly parts: PeerParts,
    private readonly solver: OnlineSolver,
  ) {}

  /** How far this camera has got in its source. On a live one time passes even when the stream is down. */
  get ownTimeSeconds(): number {
    const { self, ledger, options, clock } = this.parts;
    if (options.liveClock) return clock.wallSeconds;
    return self.ended ? ledger.lastLeaveSeconds : self.reportedUpToSeconds;
  }

  /** Enough time has passed that a review has something to do. */
  get due(): boolean {
    return (
      this.parts.clock.monotonicSeconds >= this.dueSeconds ||
      this.knownUpToSeconds() >= this.nextHorizonSeconds
    );
  }

  /** The neighbour is silent, or on a live site it answers but its video has stopped advancing. */
  isDown({ channel, ended, reportedUpToSeconds }: Neighbour): boolean {
    const { options, clock } = this.parts;
    if (ended) return false;
    if (channel!.silent) return true;
    if (!options.liveClock || reportedUpToSeconds === -Infinity) return false;
    return reportedUpToSeconds < clock.wallSeconds - 2 * options.linking.silenceSeconds;
  }

  /** Goes through the observations that are not final, and publishes or commits those that are ready. */
  review(): void {
    const { ledger, clock } = this.parts;
    const now = clock.monotonicSeconds;
    if (this.solver.rounds !== this.roundsSeen || !this.solver.idle) this.busyAtSeconds = now;
    this.roundsSeen = this.solver.rounds;
    this.dueSeconds = this.nextHorizonSeconds = Infinity;
    if (ledger.pending.size === 0) return;
    const spacing = Math.max(0, ledger.pending.size - UNSPACED_OBSERVATIONS) * REVIEW_SECONDS_PER_OBSERVATION;
    if (!this.hasCome(this.reviewedAtSeconds + spacing)) return;
    this.reviewedAtSeconds = now;
    const horizonSeconds = longestHorizonSeconds(this.parts);
    const isEarly = mayCommitEarly(this.parts);
    const knownUpToSeconds = this.knownUpToSeconds();
    // A neighbour whose session has just begun is about to send its observations again, so wait twice as long.
    const deadlines = this.parts.neighbours.every(isHeardOrSilent) ? 1 : 2;
    for (const own of ledger.pending) {
      const horizonEndSeconds = this.horizonEndSeconds(own, horizonSeconds, isEarly, knownUpToSeconds);
      const passed = knownUpToSeconds >= horizonEndSeconds;
      if (!passed) this.nextHorizonSeconds = Math.min(this.nextHorizonSeconds, horizonEndSeconds);
      this.publishProvisional(own);
      if (own.parent) this.followParent(own, passed, horizonSeconds);
      else if (own.ungrouped && !this.isOverdue(own, 3, horizonSeconds)) continue;
      else if (own.claimed) {
        // Clocks that disagree can make two observations each wait for the other.
        if (this.isOverdue(own, 3, horizonSeconds)) ledger.finalise(own, undefined);
      } else if (passed || this.isOverdue(own, deadlines, horizonSeconds)) this.commitWhenIdle(own);
    }
  }

  /** It is final as soon as its parent is. A parent whose camera has gone is waited for only until the horizon. */
  private followParent(own: OwnObservation, horizonPassed: boolean, horizonSeconds: number): void {
    const { ledger, neighbours } = this.parts;
    const parent = ledger.parentOf(own);
    const holder = neighbours.find(({ camera }) => camera === own.parent!.camera);
    const isGone = !holder || holder.channel!.silent || (isHeardOrSilent(holder) && !holder.saidHello);
    if (parent?.final && !own.ungrouped) ledger.finalise(own, parent);
    else if (this.isOverdue(own, 3, horizonSeconds) || (isGone && horizonPassed))
      ledger.finalise(own, undefined);
    else if (horizonPassed) this.hasCome(this.parts.clock.monotonicSeconds + PARENT_CHECK_SECONDS);
  }

  private publishProvisional(own: OwnObservation): void {
    const { ledger } = this.parts;
    const predecessor = own.parent ? undefined : (own.claimed ?? this.provisionalPredecessor(own));
    if (!own.parent && isPublishedAfter(own, predecessor)) return void (own.outdatedAtSeconds = Infinity);
    const origin = own.parent ? ledger.parentOf(own) : originAt(predecessor);
    // What was published stands until the parent's camera has answered.
    if (own.parent && !origin && own.published) return;
    const from = ledger.admitted(own, origin);
    if (own.published && !differs(own, from)) {
      own.outdatedAtSeconds = Infinity;
      return;
    }
    // After a restart, what was published stands until the neighbours have been heard again.
    if (own.previous && !from && !this.parts.neighbours.every(isHeardOrSilent)) {
      this.nextHorizonSeconds = -Infinity;
      return;
    }
    own.outdatedAtSeconds = Math.min(own.outdatedAtSeconds, this.parts.clock.monotonicSeconds);
    const waitSeconds = own.published ? REVISION_WAIT_SECONDS : FIRST_WAIT_SECONDS;
    const converged = !own.subproblem || this.solver.hasConverged(own.subproblem);
    if (!converged && !this.hasCome(own.outdatedAtSeconds + waitSeconds)) return;
    own.outdatedAtSeconds = Infinity;
    if (!own.claimed) this.parts.odds.sureEnough(own, predecessor);
    ledger.publish(own, from);
  }

  /** The likeliest answer so far. Only a `minConfidence` that the user has set holds it back, since that is asked for. */
  private provisionalPredecessor(own: OwnObservation): RemoteObservation | undefined {
    const best = this.bestPredecessor(own);
    return best && this.parts.options.linking.minConfidence ? this.parts.odds.sureEnough(own, best) : best;
  }

  private commitWhenIdle(own: OwnObservation): void {
    const { ledger, clock } = this.parts;
    own.committableAtSeconds = Math.min(own.committableAtSeconds, clock.monotonicSeconds);
    if (own.subproblem) {
      const converged = this.solver.hasConverged(own.subproblem);
      const idleAt = this.solver.idle ? this.busyAtSeconds + IDLE_SECONDS : Infinity;
      const longestWaitSeconds = converged ? CONVERGED_WAIT_SECONDS : UNCONVERGED_WAIT_SECONDS;
      if (
        !this.hasCome(Math.min(converged ? idleAt : Infinity, own.committableAtSeconds + longestWaitSeconds))
      )
        return;
    }
    const from = this.parts.odds.sureEnough(own, this.bestPredecessor(own));
    if (from) ledger.claim(own, from);
    else ledger.finalise(own, undefined);
  }

  private bestPredecessor({ subproblem }: OwnObservation): RemoteObservation | undefined {
    const { candidates } = this.parts;
    const { sent, received } = candidates.graph.columns;
    let best = NONE;
    let most = LEAST_PRIMAL;
    for (const copy of subproblem?.copies[IN] ?? []) {
      const primal = Math.min(sent[copy], received[copy]);
      if (primal <= most) continue;
      best = copy;
      most = primal;
    }
    return best === NONE ? undefined : candidates.at(best).remote;
  }

  /**
   * Whether `own` has waited `times` as long as a commit should ever take. This uses the monotonic clock, so that
   * neither a jump of a wall clock nor a dead stream can hold a live link open for ever.
   */
  private isOverdue(own: OwnObservation, times: number, horizonSeconds: number): boolean {
    const { liveClock, linking } = this.parts.options;
    const allowedSeconds = 2 * horizonSeconds + 2 * linking.silenceSeconds;
    return liveClock === true && this.hasCome(own.seenAtSeconds + times * allowedSeconds);
  }

  private knownUpToSeconds(): number {
    let seconds = this.parts.self.reportedUpToSeconds;
    for (const neighbour of this.parts.neighbours) {
      if (neighbour.reportedUpToSeconds < seconds && !this.isDown(neighbour))
        seconds = neighbour.reportedUpToSeconds;
    }
    return seconds;
  }

  /** In the source's time. Someone who stays in view waits two horizons from entry. */
  private horizonEndSeconds(
    own: OwnObservation,
    longestSeconds: number,
    isEarly: boolean,
    knownUpToSeconds: number,
  ): number {
    const { enter } = own.observation;
    const leave = own.inView ? Infinity : own.observation.leave;
    const latestSeconds = Math.min(leave, enter + longestSeconds) + longestSeconds;
    if (!isEarly) return latestSeconds;
    const soonestSeconds = Math.min(
      latestSeconds,
      Math.min(leave, enter + HORIZON.inViewSeconds) + HORIZON.leastSeconds,
    );
    const from = knownUpToSeconds >= soonestSeconds ? this.bestPredecessor(own) : undefined;
    if (!from) return soonestSeconds;
    if (own.rivalled?.from !== from)
      own.rivalled = { from, untilSeconds: lastRivalSeconds(this.parts, own, from) };
    return Math.min(latestSeconds, Math.max(soonestSeconds, own.rivalled.untilSeconds));
  }

  /** If the time has not come, asks to be woken then. */
  private hasCome(monotonicSeconds: number): boolean {
    if (monotonicSeconds <= this.parts.clock.monotonicSeconds) return true;
    this.dueSeconds = Math.min(this.dueSeconds, monotonicSeconds);
    return false;
  }
}

function isHeardOrSilent({ channel, reportedUpToSeconds }: Neighbour): boolean {
  return channel!.silent || (channel!.connected && reportedUpToSeconds > -Infinity);
}

/** Whether following `from` is not what was last published for `own`. */
function differs(own: OwnObservation, from: Origin | undefined): boolean {
  return (
    (from?.identity ?? own.observation.id) !== own.identity ||
    from?.id !== (own.previous ?? own.alongside)?.id
  );
}

/** A quick form of `differs`, for the usual case that nothing has changed. */
function isPublishedAfter(own: OwnObservation, predecessor: RemoteObservation | undefined): boolean {
  if (!own.published || own.alongside || predecessor?.observation.id !== own.previous?.id) return false;
  return (predecessor?.identity ?? own.observation.id) === own.identity;
}

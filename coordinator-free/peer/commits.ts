import { IN, NONE } from '../solver/graph-node.js';
import type { OnlineSolver } from '../solver/online-solver.js';
import type { PeerParts } from './linking.js';
import type { Neighbour } from './neighbour.js';
import type { FarStay, OwnStay } from './stays.js';

/** The default horizon, in longest travel times: time enough for every rival for a link to have turned up. */
const HORIZON_WINDOWS = 1.5;
const LEAST_HORIZON_SECONDS = 20;
const MOST_HORIZON_SECONDS = 900;

// The rest are on the monotonic clock.
/** A first identity waits this long at most for the neighbours' answer, and a revision for them to agree. */
const FIRST_WAIT_SECONDS = 0.1;
const REVISION_WAIT_SECONDS = 1;
/** A commit waits for the camera's solver to have been quiet this long, but only with so much patience. */
const QUIET_SECONDS = 0.2;
const PATIENCE_SECONDS = 3;
const LAST_PATIENCE_SECONDS = 20;
/** Reviews are spaced by the work that they take, so a long backlog does not slow each message. */
const REVIEW_SECONDS_PER_STAY = 1e-4;
const UNSPACED_STAYS = 200;
/** A link that its cameras cannot make up their minds about is still taken if both want this much of it. */
const LEAST_WISH = 0.3;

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

  /** Time alone has given a review something to do. */
  get due(): boolean {
    return (
      this.parts.clock.monotonicSeconds >= this.dueSeconds ||
      this.knownUpToSeconds() >= this.nextHorizonSeconds
    );
  }

  /** It is silent, or on a live site it answers but sees nothing. */
  isDown({ channel, ended, reportedUpToSeconds }: Neighbour): boolean {
    const { options, clock } = this.parts;
    if (ended) return false;
    if (channel!.silent) return true;
    if (!options.liveClock || reportedUpToSeconds === -Infinity) return false;
    return reportedUpToSeconds < clock.wallSeconds - 2 * options.linking.silenceSeconds;
  }

  review(): void {
    const { ledger, clock } = this.parts;
    const now = clock.monotonicSeconds;
    if (this.solver.rounds !== this.roundsSeen || !this.solver.idle) this.busyAtSeconds = now;
    this.roundsSeen = this.solver.rounds;
    this.dueSeconds = this.nextHorizonSeconds = Infinity;
    if (ledger.pending.size === 0) return;
    const spacing = Math.max(0, ledger.pending.size - UNSPACED_STAYS) * REVIEW_SECONDS_PER_STAY;
    if (!this.hasCome(this.reviewedAtSeconds + spacing)) return;
    this.reviewedAtSeconds = now;
    const horizonSeconds = this.horizonSeconds();
    const knownUpToSeconds = this.knownUpToSeconds();
    // A neighbour whose session has just begun is about to send its observations again.
    const deadlines = this.parts.neighbours.every(isHeardOrSilent) ? 1 : 2;
    for (const stay of ledger.pending) {
      const { enter, leave } = stay.observation;
      const decisiveSeconds =
        Math.min(stay.inView ? Infinity : leave, enter + horizonSeconds) + horizonSeconds;
      const passed = knownUpToSeconds >= decisiveSeconds;
      if (!passed) this.nextHorizonSeconds = Math.min(this.nextHorizonSeconds, decisiveSeconds);
      this.publishProvisional(stay);
      if (stay.claimed) {
        // Clocks that disagree can make two observations each wait for the other.
        if (this.isOverdue(stay, 3, horizonSeconds)) ledger.finalise(stay, undefined);
      } else if (passed || this.isOverdue(stay, deadlines, horizonSeconds)) this.commitWhenQuiet(stay);
    }
  }

  private publishProvisional(stay: OwnStay): void {
    const from = stay.claimed ?? this.favourite(stay);
    if (stay.published && !differs(stay, from)) {
      stay.doubtedAtSeconds = Infinity;
      return;
    }
    // After a restart, what was published stands until the neighbours have been heard again.
    if (stay.previous && !from && !this.parts.neighbours.every(isHeardOrSilent)) {
      this.nextHorizonSeconds = -Infinity;
      return;
    }
    stay.doubtedAtSeconds = Math.min(stay.doubtedAtSeconds, this.parts.clock.monotonicSeconds);
    const waitSeconds = stay.published ? REVISION_WAIT_SECONDS : FIRST_WAIT_SECONDS;
    const settled = !stay.node || this.solver.isSettled(stay.node);
    if (!settled && !this.hasCome(stay.doubtedAtSeconds + waitSeconds)) return;
    stay.doubtedAtSeconds = Infinity;
    this.parts.ledger.publish(stay, from);
  }

  private commitWhenQuiet(stay: OwnStay): void {
    const { ledger, clock } = this.parts;
    stay.ripeAtSeconds = Math.min(stay.ripeAtSeconds, clock.monotonicSeconds);
    if (stay.node) {
      const settled = this.solver.isSettled(stay.node);
      const quietAt = this.solver.idle ? this.busyAtSeconds + QUIET_SECONDS : Infinity;
      const patience = settled ? PATIENCE_SECONDS : LAST_PATIENCE_SECONDS;
      if (!this.hasCome(Math.min(settled ? quietAt : Infinity, stay.ripeAtSeconds + patience))) return;
    }
    const from = this.favourite(stay);
    if (from) ledger.claim(stay, from);
    else ledger.finalise(stay, undefined);
  }

  private favourite({ node }: OwnStay): FarStay | undefined {
    const { candidates } = this.parts;
    const { told, heard } = candidates.graph.columns;
    let best = NONE;
    let most = LEAST_WISH;
    for (const end of node?.ends[IN] ?? []) {
      const wish = Math.min(told[end], heard[end]);
      if (wish > most) [best, most] = [end, wish];
    }
    return best === NONE ? undefined : candidates.at(best).far;
  }

  /** On a live site no step of any wall clock, and no stream that is down, holds a link open for ever. */
  private isOverdue(stay: OwnStay, times: number, horizonSeconds: number): boolean {
    const { liveClock, linking } = this.parts.options;
    const allowedSeconds = 2 * horizonSeconds + 2 * linking.silenceSeconds;
    return liveClock === true && this.hasCome(stay.seenAtSeconds + times * allowedSeconds);
  }

  private knownUpToSeconds(): number {
    let seconds = this.parts.self.reportedUpToSeconds;
    for (const neighbour of this.parts.neighbours) {
      if (neighbour.reportedUpToSeconds < seconds && !this.isDown(neighbour))
        seconds = neighbour.reportedUpToSeconds;
    }
    return seconds;
  }

  private horizonSeconds(): number {
    const { options, costs, everyone } = this.parts;
    if (options.linking.horizonSeconds) return options.linking.horizonSeconds;
    let longest = 0;
    for (const { camera } of everyone) longest = Math.max(longest, costs.window(camera)?.maxSeconds ?? 0);
    return Math.min(MOST_HORIZON_SECONDS, Math.max(LEAST_HORIZON_SECONDS, HORIZON_WINDOWS * longest));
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

/** Whether following `from` is not what was last published for `stay`. */
function differs(stay: OwnStay, from: FarStay | undefined): boolean {
  return (
    (from?.identity ?? stay.observation.id) !== stay.identity || from?.observation.id !== stay.previous?.id
  );
}

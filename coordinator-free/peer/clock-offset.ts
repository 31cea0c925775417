import type { ClockStamp } from '../../protocol/peer-message.js';

/** Each later sample makes the kept one count as this much less exact, so that drift is followed. */
const AGEING_SECONDS = 0.002;

/** Both of a peer's clocks, as of its last tick. */
export interface Clock {
  monotonicSeconds: number;
  wallSeconds: number;
}

/** How far a neighbour's wall clock is ahead of ours, from echoed time stamps, as in NTP. */
export class ClockOffset {
  aheadSeconds: number | null = null;
  private errorSeconds = Infinity;
  private theirStamp: number | null = null;
  private heardAtSeconds = 0;

  constructor(private readonly clock: Readonly<Clock>) {}

  /** The offset, unless it is too small to be told from none. */
  get correctionSeconds(): number {
    return Math.abs(this.aheadSeconds ?? 0) > this.errorSeconds ? this.aheadSeconds! : 0;
  }

  /** Our own clock was stepped. */
  stepClock(bySeconds: number): void {
    if (this.aheadSeconds !== null) this.aheadSeconds -= bySeconds;
  }

  stamp(): ClockStamp {
    const { monotonicSeconds, wallSeconds } = this.clock;
    return {
      monotonicSeconds,
      wallSeconds,
      echoedSeconds: this.theirStamp,
      heldSeconds: monotonicSeconds - this.heardAtSeconds,
    };
  }

  /** `echoIsOurs` is false when the sender may be echoing an earlier run of this camera. */
  receive(theirs: ClockStamp, echoIsOurs: boolean): void {
    const { echoedSeconds, heldSeconds } = theirs;
    const { monotonicSeconds, wallSeconds } = this.clock;
    this.theirStamp = theirs.monotonicSeconds;
    this.heardAtSeconds = monotonicSeconds;
    if (echoedSeconds === null || !echoIsOurs) return;
    const oneWaySeconds = Math.max(0, monotonicSeconds - echoedSeconds - heldSeconds) / 2;
    const ahead = theirs.wallSeconds + oneWaySeconds - wallSeconds;
    this.errorSeconds += AGEING_SECONDS;
    const stepped = Math.abs(ahead - (this.aheadSeconds ?? 0)) > oneWaySeconds + this.errorSeconds;
    if (oneWaySeconds > this.errorSeconds && !stepped) return;
    this.aheadSeconds = ahead;
    this.errorSeconds = oneWaySeconds + AGEING_SECONDS;
  }
}

// A replay skips the hours in which no camera sees anyone and every link is final, so its cost follows the people.

/** Turns the recording's time into the virtual network's, which leaves the idle times out, and back. */
export class IdleTimes {
  /** In order: from this time of the network on, the recording is so far ahead of it. */
  private readonly skips: { networkSeconds: number; aheadSeconds: number }[] = [];

  /** `busy` is when people were in view. A skip begins `settleSeconds` after the last of them. */
  constructor(busy: readonly { enter: number; leave: number }[], settleSeconds: number) {
    let [untilSeconds, aheadSeconds] = [Infinity, 0];
    for (const { enter, leave } of busy.toSorted((a, b) => a.enter - b.enter)) {
      const idleSeconds = Math.floor(enter - untilSeconds - 2 * settleSeconds);
      if (idleSeconds > 0) {
        const networkSeconds = Math.ceil(untilSeconds + settleSeconds - aheadSeconds);
        this.skips.push({ networkSeconds, aheadSeconds: (aheadSeconds += idleSeconds) });
      }
      untilSeconds = untilSeconds === Infinity ? leave : Math.max(untilSeconds, leave);
    }
  }

  toRecording(networkSeconds: number): number {
    return networkSeconds + this.aheadAt((skip) => skip.networkSeconds <= networkSeconds);
  }

  /** For a time that is not skipped. */
  toNetwork(seconds: number): number {
    return seconds - this.aheadAt((skip) => skip.networkSeconds + skip.aheadSeconds <= seconds);
  }

  private aheadAt(hasPassed: (skip: IdleTimes['skips'][number]) => boolean): number {
    let [low, high] = [0, this.skips.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (hasPassed(this.skips[middle])) low = middle + 1;
      else high = middle;
    }
    return this.skips[low - 1]?.aheadSeconds ?? 0;
  }
}

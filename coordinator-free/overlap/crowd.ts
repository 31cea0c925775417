// Everyone whom one camera saw in some period, by tick. A map is fitted to two of these.
import type { Homography } from '../../math/homography.js';
import { FOOTPRINT_LENGTH, type Footprints, footprintsOf, speedAt, X } from './footprints.js';
import type { Period, Track } from './track.js';
import { SEARCH } from './tuning.js';

export class Crowd {
  /** Each track's footprints, which are parts of `values`. */
  readonly tracks: Footprints[];
  /** Where each track's part begins. */
  readonly starts: number[] = [];
  readonly values: Float64Array;
  /** By footprint, which is its place in `values` over FOOTPRINT_LENGTH. */
  readonly trackOf: Int32Array;
  /** The places in `values` of those who are seen at each tick. */
  readonly byTick = new Map<number, number[]>();
  /** The ticks at which someone walks, in order. */
  readonly busyTicks: number[];

  constructor(
    tracks: readonly Track[],
    readonly toGround: Homography,
    period: Period,
  ) {
    this.tracks = tracks.map((track) => footprintsOf(track, toGround, period));
    this.values = new Float64Array(this.tracks.reduce((sum, { values }) => sum + values.length, 0));
    this.trackOf = new Int32Array(this.values.length / FOOTPRINT_LENGTH);
    const busy = new Set<number>();
    let at = 0;
    this.tracks.forEach((track, index) => {
      this.starts.push(at);
      this.values.set(track.values, at);
      track.values = this.values.subarray(at, at + track.values.length);
      for (let tick = track.firstTick; tick < track.endTick; tick++, at += FOOTPRINT_LENGTH) {
        this.trackOf[at / FOOTPRINT_LENGTH] = index;
        if (Number.isNaN(this.values[at + X])) continue;
        const seen = this.byTick.get(tick);
        if (seen) seen.push(at);
        else this.byTick.set(tick, [at]);
        if (this.isWalking(at)) busy.add(tick);
      }
    });
    this.busyTicks = [...busy].sort((a, b) => a - b);
  }

  isWalking(at: number): boolean {
    return speedAt(this.values, at) >= SEARCH.leastSpeed;
  }

  /** Evenly spread busy ticks that hold about this many footprints, or all of them. */
  sampleTicks(footprints: number): number[] {
    const total = this.busyTicks.reduce((sum, tick) => sum + this.byTick.get(tick)!.length, 0);
    const step = Math.max(1, Math.round(total / footprints));
    return this.busyTicks.filter((_, i) => i % step === 0);
  }
}

/** Bounds memory. */
const MOST_PER_CAMERA = 32;
/** A gap may be empty or negative, so a shorter one is stretched to this. */
const LEAST_SPAN_SECONDS = 1;

/** The latest spans of time, in seconds, in which each neighbour was down. */
export class Outages {
  private readonly byCamera = new Map<string, { since: number; until: number }[]>();

  /** A new report of an outage that is still open, or that began at the same time, replaces the earlier. */
  note(camera: string, since: number, until: number): void {
    const earlier = (this.byCamera.get(camera) ?? []).filter(
      (span) => span.since !== since && span.until < Infinity,
    );
    this.byCamera.set(camera, [...earlier, { since, until }].slice(-MOST_PER_CAMERA));
  }

  shiftTimes(seconds: number): void {
    for (const span of [...this.byCamera.values()].flat()) {
      span.since += seconds;
      span.until += seconds;
    }
  }

  /** The share of the time from `start` to `end` in which `camera` was down. */
  shareOf(camera: string, start: number, end: number): number {
    const spans = this.byCamera.get(camera);
    if (!spans) return 0;
    const last = Math.max(end, start + LEAST_SPAN_SECONDS);
    let seconds = 0;
    for (const { since, until } of spans)
      seconds += Math.max(0, Math.min(until, last) - Math.max(since, start));
    return Math.min(1, seconds / (last - start));
  }
}

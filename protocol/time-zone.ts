// The arithmetic of time zones. A local time is what a clock on the wall shows, counted in seconds as if it were UTC.

export const DAY_SECONDS = 86_400;

/** Intl takes other abbreviations too, in ways that few expect: BST is Bangladesh, and EST has no summer time. */
const UNCLEAR_NAME = /^(?!UTC|GMT|[CEW]ET)[a-z]{3}$|^[+\u2212-]/i;
const OFFSET = /([+\u2212-])(\d\d):(\d\d)(?::(\d\d))?$/;

/** Live cameras count from 1970, and recordings from their start. No recording is three years long. */
export function isWallTime(seconds: number): boolean {
  return seconds > 1e8 && seconds < 1e11;
}

export function isTimeZone(name: string): boolean {
  try {
    new TimeZone(name);
    return !UNCLEAR_NAME.test(name);
  } catch {
    return false;
  }
}

/** The rules of one zone, such as Europe/Berlin. The machine's own zone plays no part. */
export class TimeZone {
  private readonly format: Intl.DateTimeFormat;
  /** Intl is slow, so it is asked once for each midnight in UTC, and more only on a day when the clocks change. */
  private readonly midnightOffsets = new Map<number, number>();

  constructor(readonly name = 'UTC') {
    this.format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
  }

  /** The local time at an instant. Its day is `Math.floor(localSeconds / DAY_SECONDS)`. */
  localSecondsAt(seconds: number): number {
    return seconds + this.offsetAt(seconds);
  }

  /** ISO 8601 to the millisecond, with the offset, which tells apart the two hours when the clocks go back. */
  isoAt(seconds: number): string {
    const ms = Math.round(1000 * seconds);
    const minutes = Math.round(this.offsetAt(ms / 1000) / 60);
    const local = new Date(ms + 60_000 * minutes).toISOString();
    if (this.name === 'UTC') return local;
    const parts = [Math.floor(Math.abs(minutes) / 60), Math.abs(minutes) % 60];
    return `${local.slice(0, -1)}${minutes < 0 ? '-' : '+'}${parts.map((part) => String(part).padStart(2, '0')).join(':')}`;
  }

  /** The instants with this local time, earliest first: none if the clocks skip it, and two if they repeat it. */
  instantsOf(localSeconds: number): number[] {
    const day = Math.floor(localSeconds / DAY_SECONDS);
    const [before, after] = [this.offsetAtMidnight(day - 1), this.offsetAtMidnight(day + 2)];
    if (before === after) return [localSeconds - before];
    return [before, after]
      .filter((offset) => this.offsetAt(localSeconds - offset) === offset)
      .map((offset) => localSeconds - offset);
  }

  private offsetAt(seconds: number): number {
    const day = Math.floor(seconds / DAY_SECONDS);
    const offset = this.offsetAtMidnight(day);
    return offset === this.offsetAtMidnight(day + 1) ? offset : this.lookUpOffset(seconds);
  }

  private offsetAtMidnight(day: number): number {
    if (!this.midnightOffsets.has(day)) this.midnightOffsets.set(day, this.lookUpOffset(day * DAY_SECONDS));
    return this.midnightOffsets.get(day)!;
  }

  private lookUpOffset(seconds: number): number {
    const [, sign = '+', hours = 0, minutes = 0, rest = 0] =
      OFFSET.exec(this.format.format(1000 * Math.floor(seconds))) ?? [];
    return (sign === '+' ? 1 : -1) * (3600 * Number(hours) + 60 * Number(minutes) + Number(rest));
  }
}

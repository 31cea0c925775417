// Reads times, written as seconds or in ISO 8601.
import { InputError } from '../protocol/input-error.js';
import { quote } from './errors.js';

const ISO_TIME =
  /^(\d{4})[-/]?(\d\d)[-/]?(\d\d)[T ]\s*(\d\d?):?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)? ?(?:(Z|UTC|GMT)|(?:UTC|GMT)?([+\u2212-])(\d\d)(?::?(\d\d))?)?$/i;

/** A number this large is seconds since 1970, so it may stand beside dates. */
export const LEAST_EPOCH_SECONDS = 1e8;
/** The year 5138. Anything later was meant as milliseconds. */
const MOST_SECONDS = 1e11;

/** Seconds since 1970. A time with no zone is read as UTC. Undefined if `text` is no real ISO 8601 time. */
export function parseIsoTime(text: string): { seconds: number; zoned: boolean } | undefined {
  const match = ISO_TIME.exec(text);
  if (!match) return undefined;
  const [year, month, day, hour, minute, second] = match.slice(1, 7).map((part) => Number(part ?? 0));
  const [fraction = '0', utc, sign, zoneHours = '0', zoneMinutes = '0'] = match.slice(7);
  const midnight = new Date(Date.UTC(year, month - 1, day));
  if (midnight.getUTCMonth() !== month - 1 || midnight.getUTCFullYear() !== year) return undefined;
  if (minute > 59 || second > 60 || hour > (minute + second === 0 ? 24 : 23)) return undefined;
  if (Number(zoneHours) > 23 || Number(zoneMinutes) > 59) return undefined;
  const offset = (sign === '+' ? 60 : -60) * (60 * Number(zoneHours) + Number(zoneMinutes));
  const whole = midnight.getTime() / 1000 + 3600 * hour + 60 * minute + second - offset;
  // Parsed as one decimal, so that it rounds exactly as the same time written in seconds does.
  const seconds = whole >= 0 ? Number(`${whole}.${fraction}`) : whole + Number(`0.${fraction}`);
  return { seconds, zoned: Boolean(utc ?? sign) };
}

/** Reads one file's times, and refuses a mix of kinds that cannot be put on one clock. */
export class TimeReader {
  private firstKind: string | undefined;

  read(value: number | string, name: string): number {
    if (typeof value === 'number') {
      if (Math.abs(value) > MOST_SECONDS) {
        throw new InputError(`${name} is ${value}, too large for seconds. Divide milliseconds by 1000.`);
      }
      this.expect(value >= LEAST_EPOCH_SECONDS ? 'an absolute time' : 'seconds from a start', name);
      return value;
    }
    const time = parseIsoTime(value);
    if (!time) {
      throw new InputError(
        `${name} is ${value ? quote(value) : 'empty'}. ` +
          'Write seconds, such as 12.5, or an ISO 8601 time, such as 2025-03-01T09:30:12.5+01:00.',
      );
    }
    this.expect(time.zoned ? 'an absolute time' : 'a date with no time zone', name);
    return time.seconds;
  }

  private expect(kind: string, name: string): void {
    this.firstKind ??= kind;
    if (kind === this.firstKind) return;
    throw new InputError(
      `${name} is ${kind}, but the file's first time is ${this.firstKind}. Write every time the same way.`,
    );
  }
}

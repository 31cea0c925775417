// Reads a camera's `start`, or an end of an export's period, which may be written in the site's local time.
import { z } from 'zod';
import { InputError } from '../protocol/input-error.js';
import { TimeZone } from '../protocol/time-zone.js';
import { parseDate } from './dates.js';
import { quote } from './errors.js';
import { unquoted } from './loose-json.js';
import { MOST_SECONDS } from './times.js';

const zonedSchema = z.iso.datetime({ offset: true });
const EXAMPLE = 'such as 2025-03-01T09:00:00+01:00';

/** Seconds, or an ISO 8601 time with its zone. */
export function readStart(written: string, timezone: string | undefined): number | string {
  if (zonedSchema.safeParse(written).success) return written;
  const text = written.trim();
  const seconds = unquoted(text);
  if (typeof seconds === 'number') return seconds;
  const date = parseDate(text);
  if (!date) throw new InputError(`expected seconds, or an ISO 8601 time ${EXAMPLE}.`);
  const readings = [date.seconds, date.monthFirstSeconds ?? NaN].filter((time) => !Number.isNaN(time));
  if (new Set(readings).size > 1 && !date.isDotted)
    throw new InputError(`in ${quote(text)} the day or the month may come first. Write a time ${EXAMPLE}.`);
  if (!date.zoned && timezone === undefined)
    throw new InputError(`expected an ISO 8601 time with its zone, ${EXAMPLE}. Or give the site a timezone.`);
  const instants = date.zoned ? [readings[0]] : new TimeZone(timezone).instantsOf(readings[0]);
  if (instants.length === 1) return new Date(Math.round(1000 * instants[0])).toISOString();
  throw new InputError(
    `the clock change in ${timezone} ${instants.length > 1 ? 'repeats' : 'skips'} ${quote(text)}. ` +
      `Write the time with its offset, ${EXAMPLE}.`,
  );
}

/** An end of a period, in seconds. A date alone means its start, and a time with no zone is in `timezone` or UTC. */
export function readTime(written: string, timezone = 'UTC'): number {
  const text = written.trim();
  const midnight = /^\d{4}-\d\d-\d\d$/.test(text) ? parseDate(`${text}T00:00:00`) : undefined;
  if (midnight) {
    const zone = new TimeZone(timezone);
    // Where the clocks skip midnight, the day starts when the one before ends.
    return zone.instantsOf(midnight.seconds)[0] ?? zone.instantsOf(midnight.seconds - 1).at(-1)! + 1;
  }
  const time = readStart(text, timezone);
  if (typeof time === 'string') return Date.parse(time) / 1000;
  if (Math.abs(time) <= MOST_SECONDS) return time;
  throw new InputError(`${text} is too large for seconds. Divide milliseconds by 1000.`);
}

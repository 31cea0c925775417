// Reads a camera's `start`, which may be written in the site's local time.
import { z } from 'zod';
import { InputError } from '../protocol/input-error.js';
import { TimeZone } from '../protocol/time-zone.js';
import { parseDate } from './dates.js';
import { quote } from './errors.js';
import { unquoted } from './loose-json.js';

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

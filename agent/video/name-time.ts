// Reads the time that a recorder has written in a file's name.
import { basename, sep } from 'node:path';
import type { TimeZone } from '../../protocol/time-zone.js';

const YEAR = String.raw`(?<year>(?:19|20)\d\d)`;
const DATE = String.raw`(?<!\d)${YEAR}\D?(?<month>\d\d)\D?(?<day>\d\d)`;
const CLOCK = String.raw`(?<hour>\d\d)\D?(?<minute>\d\d)`;
const TIME = String.raw`${CLOCK}\D?(?<second>\d\d)`;
/** As people write it, with the hour perhaps in one digit. */
const SPELT_TIME = String.raw`\D{1,4}(?<hour>\d\d?)\D(?<minute>\d\d)\D(?<second>\d\d)(?!\d)(?:\W?(?<half>[AaPp])[Mm]\b)?`;
const YEAR_LAST = new RegExp(String.raw`(?<!\d)(?<day>\d\d?)[-._](?<month>\d\d?)[-._]${YEAR}${SPELT_TIME}`);
/** Where a name gives the end too, that comes second. */
const IN_NAME = [
  // 2025-03-01T09-00-00-0500. Without the T, what follows a dash is more likely a counter.
  String.raw`${DATE}T${TIME}(?<offset>-\d\d:?[03]0)(?!\d)`,
  // Door 2025-03-01 at 9.00.00 AM
  String.raw`${DATE}${SPELT_TIME}(?![Z+]|\D\d\d(?!\d))`,
  // cam_20250301_090000
  String.raw`${DATE}\D{0,4}${TIME}(?<offset>Z|(?:\+\d\d:?|-\d\d:)[03]0(?!\d))?`,
  // A250301_090000_090015.264. In any other form, six digits could be a time or a date with the day first.
  String.raw`^[A-Z](?<year>\d\d)(?<month>\d\d)(?<day>\d\d)_${TIME}_\d{6}\.`,
].map((form) => new RegExp(form));
/** As in 2025-03-01/001/dav/09/09.00.00-09.01.00.dav, and in 2025-03-01/09/door/00.00.mp4. */
const IN_FOLDERS = [
  String.raw`${DATE}/(?:[^/]+/){0,3}(?:[^/]*?[^\d/])??${TIME}(?!\d)[^/]*$`,
  String.raw`${DATE}/?(?<hour>\d\d)/(?:[^/]+/)?(?<minute>\d\d)\D(?<second>\d\d)(?!\d)[^/]*$`,
].map((form) => new RegExp(form));
/** In seconds or milliseconds. */
const UNIX_TIME = /(?<!\d)(1[2-9]\d{8})(\d{3})?(?!\d)/;
const TO_THE_MINUTE = new RegExp(String.raw`${DATE}\D{0,4}${CLOCK}(?!\d)`);

type Parts = Record<string, string | undefined>;

function instantsOf(parts: Parts | undefined, zone: TimeZone): number[] | undefined {
  if (!parts) return undefined;
  const { year = '', month, day, hour, minute, second = 0, half, offset } = parts;
  const fullHour = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : hour;
  const [date, time] = [
    [month, day],
    [fullHour, minute, second],
  ].map((numbers) => numbers.map((number) => `${number}`.padStart(2, '0')));
  const seconds =
    Date.parse(`${year.padStart(4, '20')}-${date.join('-')}T${time.join(':')}${offset ?? 'Z'}`) / 1000;
  if (Number.isNaN(seconds)) return undefined;
  return offset ? [seconds] : zone.instantsOf(seconds);
}

/** Whether names such as 3-1-2025 have the month first. Unless a day above 12 tells, the day is the part that varies. */
export function haveMonthFirst(paths: string[]): boolean {
  const dates = paths
    .map((path) => YEAR_LAST.exec(basename(path))?.groups)
    .filter((date) => date !== undefined);
  const [firsts, seconds] = ['day', 'month'].map((part) => [...new Set(dates.map((date) => +date[part]))]);
  return Math.max(...firsts) <= 12 && (Math.max(...seconds) > 12 || seconds.length > firsts.length);
}

/** The instants that it may mean, earliest first: none, one, or two in the hour that a clock change repeats. */
export function timesInName(path: string, zone: TimeZone, isMonthFirst = false): number[] {
  const [name, slashed] = [basename(path), path.replaceAll(sep, '/')];
  const yearLast = YEAR_LAST.exec(name)?.groups;
  for (const parts of [
    ...IN_NAME.map((form) => form.exec(name)?.groups),
    yearLast && isMonthFirst ? { ...yearLast, day: yearLast.month, month: yearLast.day } : yearLast,
    ...IN_FOLDERS.map((form) => form.exec(slashed)?.groups),
  ]) {
    const instants = instantsOf(parts, zone);
    if (instants) return instants;
  }
  const unix = UNIX_TIME.exec(name);
  return unix ? [Number(`${unix[1]}.${unix[2] ?? 0}`)] : [];
}

/** The same for a name that has no seconds, as in door_2025-03-01_09-00.mp4. */
export function minutesInName(path: string, zone: TimeZone): number[] {
  return instantsOf(TO_THE_MINUTE.exec(basename(path))?.groups, zone) ?? [];
}

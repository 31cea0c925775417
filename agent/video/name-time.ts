// Reads the time that a recorder has written in a file's name.
import { basename, sep } from 'node:path';
import type { TimeZone } from '../../protocol/time-zone.js';

const DATE = String.raw`(?<!\d)((?:19|20)\d\d)\D?(\d\d)\D?(\d\d)`;
const TIME = String.raw`(\d\d)\D?(\d\d)\D?(\d\d)`;
/** As in cam_20250301_090000.mp4. Where a name gives the end too, that comes second. */
const IN_NAME = new RegExp(String.raw`${DATE}\D{0,4}${TIME}(Z|[+-]\d\d:?[03]0(?!\d))?`);
/** As in 2025-03-01/001/dav/09/09.00.00-09.01.00.dav, and in 2025-03-01/09/door/00.00.mp4. */
const IN_FOLDERS = [
  new RegExp(String.raw`${DATE}/(?:[^/]+/){0,3}(?:[^/]*[^\d/])??${TIME}(?!\d)[^/]*$`),
  new RegExp(String.raw`${DATE}/?(\d\d)/(?:[^/]+/)?(\d\d)\D(\d\d)(?!\d)[^/]*$`),
];
/** In seconds or milliseconds. */
const UNIX_TIME = /(?<!\d)(1[2-9]\d{8})(\d{3})?(?!\d)/;

/** The instants that it may mean, earliest first: none, one, or two in the hour that a clock change repeats. */
export function timesInName(path: string, zone: TimeZone): number[] {
  const [name, slashed] = [basename(path), path.replaceAll(sep, '/')];
  for (const match of [IN_NAME.exec(name), ...IN_FOLDERS.map((form) => form.exec(slashed))]) {
    if (!match) continue;
    const [, year, month, day, hour, minute, second, offset] = match;
    const seconds = Date.parse(`${year}-${month}-${day}T${hour}:${minute}:${second}${offset ?? 'Z'}`) / 1000;
    if (!Number.isNaN(seconds)) return offset ? [seconds] : zone.instantsOf(seconds);
  }
  const unix = UNIX_TIME.exec(name);
  return unix ? [Number(`${unix[1]}.${unix[2] ?? 0}`)] : [];
}

// Formats and parses times. A time is in seconds, since 1970 on live cameras and since the start on a
// recording.

import { DAY_SECONDS, isWallTime, TimeZone } from '../../protocol/time-zone.js';

export { isWallTime };

const TICK_SECONDS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200];

export interface Range {
  from: number;
  until: number;
}

const two = (value: number): string => String(value).padStart(2, '0');

let zone: TimeZone | undefined;

/** Clock times are in this zone from now on. By default they are in the browser's. */
export function setTimeZone(name = Intl.DateTimeFormat().resolvedOptions().timeZone): TimeZone {
  return zone?.name === name ? zone : (zone = new TimeZone(name));
}

const localAt = (seconds: number): number => (zone ?? setTimeZone()).localSecondsAt(seconds);
const localText = (seconds: number): string => new Date(1000 * localAt(seconds)).toISOString();

/** The first instant with this local time. For one that the clocks skip, an hour later. */
function instantOf(localSeconds: number): number {
  const rules = zone ?? setTimeZone();
  return rules.instantsOf(localSeconds)[0] ?? rules.instantsOf(localSeconds + 3600)[0];
}

export function startOfDay(seconds: number): number {
  return instantOf(Math.floor(localAt(seconds) / DAY_SECONDS) * DAY_SECONDS);
}

/** The time of day, or the time since the start. */
export function formatTime(seconds: number): string {
  if (isWallTime(seconds)) return localText(seconds).slice(11, 19);
  const whole = Math.floor(Math.abs(seconds));
  const sign = seconds <= -1 ? '-' : '';
  return `${sign}${Math.floor(whole / 3600)}:${two(Math.floor(whole / 60) % 60)}:${two(whole % 60)}`;
}

function formatDate(seconds: number): string {
  return isWallTime(seconds) ? localText(seconds).slice(0, 10) : '';
}

/** `parseTime` reads it back. */
export function formatFullTime(seconds: number): string {
  return isWallTime(seconds) ? `${formatDate(seconds)} ${formatTime(seconds)}` : formatTime(seconds);
}

/** With its date, unless that is the date of `latestSeconds`. */
export function formatRecentTime(seconds: number, latestSeconds: number): string {
  return formatDate(seconds) === formatDate(latestSeconds) ? formatTime(seconds) : formatFullTime(seconds);
}

export function formatDuration(seconds: number): string {
  if (Math.abs(seconds) < 9.95) return `${(Math.round(10 * seconds) / 10 + 0).toFixed(1)} s`;
  if (seconds < 300) return `${Math.round(seconds)} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  return seconds < 2 * DAY_SECONDS
    ? `${(seconds / 3600).toFixed(1)} h`
    : `${Math.round(seconds / DAY_SECONDS)} days`;
}

/** A time of day means its last occurrence up to `latestSeconds`. Undefined for what is not a time. */
export function parseTime(typed: string, latestSeconds: number): number | undefined {
  const text = typed.trim();
  if (/^\d+(\.\d+)?$/.test(text)) return Number(text);
  if (/^\d+(:[0-5]?\d){1,2}$/.test(text)) {
    const parts = text.split(':').map(Number);
    if (!isWallTime(latestSeconds)) return parts.reduce((total, part) => 60 * total + part);
    if (parts[0] > 23) return undefined;
    const midnight = Math.floor(localAt(latestSeconds) / DAY_SECONDS) * DAY_SECONDS;
    const today = midnight + 3600 * parts[0] + 60 * parts[1] + (parts[2] ?? 0);
    // A minute's grace, so that rounding the last moment up does not mean yesterday.
    return instantOf(instantOf(today) > latestSeconds + 60 ? today - DAY_SECONDS : today);
  }
  if (!/^\d{4}-\d\d-\d\d[ T]\d\d:\d\d/.test(text)) return undefined;
  const hasZone = /(Z|[+-]\d\d:?\d\d)$/i.test(text);
  const seconds = Date.parse(`${text.replace(' ', 'T')}${hasZone ? '' : 'Z'}`) / 1000;
  if (!seconds) return undefined;
  return hasZone ? seconds : instantOf(seconds);
}

/** The last multiple of `stepSeconds` on the local clock. */
export function floorTime(seconds: number, stepSeconds: number): number {
  const zoneSeconds = isWallTime(seconds) ? Math.round(seconds - localAt(seconds)) : 0;
  return Math.floor((seconds - zoneSeconds) / stepSeconds) * stepSeconds + zoneSeconds;
}

/** At most about `most` round times in the range, with their labels. */
export function ticksOf({ from, until }: Range, most: number): { seconds: number; label: string }[] {
  const least = (until - from) / Math.max(1, most);
  const step = TICK_SECONDS.find((each) => each >= least) ?? Math.ceil(least / DAY_SECONDS) * DAY_SECONDS;
  const first = floorTime(from, step);
  return Array.from({ length: Math.ceil((until - from) / step) + 2 }, (_, at) => first + at * step)
    .filter((seconds) => seconds >= from && seconds <= until)
    .map((seconds) => {
      const time = formatTime(seconds);
      if (!isWallTime(seconds)) return { seconds, label: time };
      const isDay = step >= DAY_SECONDS || time === '00:00:00';
      // Noon, so that a change of the clocks within the range does not change the date.
      return {
        seconds,
        label: isDay ? formatDate(seconds + DAY_SECONDS / 2) : step >= 60 ? time.slice(0, 5) : time,
      };
    });
}

// Formats and parses times. A time is in seconds, since 1970 on live cameras and since the start on a
// recording.

const DAY_SECONDS = 86_400;
const TICK_SECONDS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200];

export interface Range {
  from: number;
  until: number;
}

const two = (value: number): string => String(value).padStart(2, '0');

/** Live cameras count from 1970, and recordings from their start. No recording is three years long. */
export function isWallTime(seconds: number): boolean {
  return seconds > 1e8 && seconds < 1e12;
}

/** The time of day in the browser's zone, or the time since the start. */
export function formatTime(seconds: number): string {
  if (isWallTime(seconds)) {
    const date = new Date(1000 * seconds);
    return [date.getHours(), date.getMinutes(), date.getSeconds()].map(two).join(':');
  }
  const whole = Math.floor(Math.abs(seconds));
  const sign = seconds <= -1 ? '-' : '';
  return `${sign}${Math.floor(whole / 3600)}:${two(Math.floor(whole / 60) % 60)}:${two(whole % 60)}`;
}

function formatDate(seconds: number): string {
  const date = new Date(1000 * seconds);
  return `${date.getFullYear()}-${two(date.getMonth() + 1)}-${two(date.getDate())}`;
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
    const date = new Date(1000 * latestSeconds);
    date.setHours(parts[0], parts[1], parts[2] ?? 0, 0);
    // A minute's grace, so that rounding the last moment up does not mean yesterday.
    if (date.getTime() > 1000 * (latestSeconds + 60)) date.setDate(date.getDate() - 1);
    return date.getTime() / 1000;
  }
  if (!/^\d{4}-\d\d-\d\d[ T]\d\d:\d\d/.test(text)) return undefined;
  return Date.parse(text.replace(' ', 'T')) / 1000 || undefined;
}

/** The last multiple of `stepSeconds` on the local clock. */
export function floorTime(seconds: number, stepSeconds: number): number {
  const zoneSeconds = isWallTime(seconds) ? 60 * new Date(1000 * seconds).getTimezoneOffset() : 0;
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

// Reads one date with its time of day: in ISO 8601, with a month's name, or in numbers alone.

/** The languages whose month names are known. No name or abbreviation means different months in two of them. */
const LANGUAGES = ['en', 'de', 'fr', 'es', 'it', 'pt', 'nl', 'sv', 'da'];

const ZONE = String.raw` ?(?:(Z|UTC|GMT)|(?:UTC|GMT)?([+\u2212-])(\d\d?)(?::?(\d\d))?)?`;
const ISO_TIME = new RegExp(
  String.raw`^(\d{4})[-/]?(\d\d)[-/]?(\d\d)[T ]\s*(\d\d?):?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)? ?(?:(Z|UTC|GMT)|(?:UTC|GMT)?([+\u2212-])(\d\d)(?::?(\d\d))?)?$`,
  'i',
);
const TIME_OF_DAY = new RegExp(
  String.raw`(?:,? (?:at |um |à )?|T)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?: ?([ap])\.? ?m\.?)?${ZONE}( \d{4}| \([^()]*\))?$`,
  'i',
);
const YEAR_FIRST = /^(\d{4})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[.日]?$/;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})$/;
const MONTH_NAMED = [
  /^(?:\p{L}+\.?,? )?(?<day>\d\d?)(?:\.|st|nd|rd|th|er)?(?: de | of |[ /-])?(?<month>\p{L}+)\.?,?(?: de |[ /-])?(?<year>\d{4}|\d\d)$/iu,
  /^(?:\p{L}+\.?,? )?(?<month>\p{L}+)\.?[ /-](?<day>\d\d?)(?:st|nd|rd|th)?,?[ /-](?<year>\d{4})$/iu,
  /^(?<year>\d{4})[ /-](?<month>\p{L}+)\.?[ /-](?<day>\d\d?)$/iu,
];
const LONGEST_DATE_CHARACTERS = 100;

export interface WrittenDate {
  /** Since 1970, as if in UTC when no zone is written. NaN if only `monthFirstSeconds` is a real date. */
  seconds: number;
  zoned: boolean;
  /** Only for a date such as 01/02/2025, where `seconds` takes the day to come first. NaN if this is no real date. */
  monthFirstSeconds?: number;
  /** Such a date is written with dots, which are used only where the day comes first. */
  isDotted?: boolean;
}

/** Hour, minute, second and its fraction; then UTC, or the offset's sign, hours and minutes. */
type TimeParts = (string | undefined)[];

/** Undefined if `text` is no real date with a time. */
export function parseDate(text: string): WrittenDate | undefined {
  const iso = ISO_TIME.exec(text);
  const date = iso ? dateOf(iso[1], iso[2], iso[3], iso.slice(4)) : parseOtherDate(text);
  return date && Number.isNaN(date.seconds) && !date.monthFirstSeconds ? undefined : date;
}

function parseOtherDate(written: string): WrittenDate | undefined {
  if (written.length > LONGEST_DATE_CHARACTERS) return undefined;
  const text = written.normalize('NFC').replace(/\s+/g, ' ');
  const match = TIME_OF_DAY.exec(text);
  if (!match) return undefined;
  const [, hour, minute, second, fraction, half, utc, sign, zoneHours, zoneMinutes, tail = ''] = match;
  if (half && Number(hour) > 12) return undefined;
  const fullHour = half ? `${(Number(hour) % 12) + (/p/i.test(half) ? 12 : 0)}` : hour;
  const time = [fullHour, minute, second, fraction, utc, sign, zoneHours, zoneMinutes];
  // The `date` command puts the year after the time, and JavaScript the zone's name.
  const date = text.slice(0, match.index) + (tail.endsWith(')') ? '' : tail);

  const yearFirst = YEAR_FIRST.exec(date);
  if (yearFirst) return dateOf(yearFirst[1], yearFirst[2], yearFirst[3], time);
  const [, first, separator, middle, last] = YEAR_LAST.exec(date) ?? [];
  if (last) {
    const monthFirstSeconds = dateOf(last, first, middle, time).seconds;
    return { ...dateOf(last, middle, first, time), monthFirstSeconds, isDotted: separator === '.' };
  }
  const named = MONTH_NAMED.map((pattern) => pattern.exec(date)?.groups).find(Boolean);
  return named && dateOf(named.year.padStart(4, '20'), monthNumberOf(named.month), named.day, time);
}

function dateOf(year: string, month: string | number, day: string, time: TimeParts): WrittenDate {
  const [hour, minute, second] = time.slice(0, 3).map((part) => Number(part ?? 0));
  const [fraction = '0', utc, sign, zoneHours = '0', zoneMinutes = '0'] = time.slice(3);
  const zoned = Boolean(utc ?? sign);
  const midnight = new Date(Date.UTC(Number(year), Number(month) - 1, Number(day)));
  const isReal =
    midnight.getUTCMonth() === Number(month) - 1 &&
    midnight.getUTCFullYear() === Number(year) &&
    hour <= (minute + second === 0 ? 24 : 23) &&
    minute <= 59 &&
    second <= 60 &&
    Number(zoneHours) <= 23 &&
    Number(zoneMinutes) <= 59;
  if (!isReal) return { seconds: NaN, zoned };
  const offset = (sign === '+' ? 60 : -60) * (60 * Number(zoneHours) + Number(zoneMinutes));
  const whole = midnight.getTime() / 1000 + 3600 * hour + 60 * minute + second - offset;
  // Parsed as one decimal, so that it rounds exactly as the same time written in seconds does.
  return { seconds: whole >= 0 ? Number(`${whole}.${fraction}`) : whole + Number(`0.${fraction}`), zoned };
}

let monthNumbers: Map<string, number> | undefined;

/** From 1, or NaN. */
function monthNumberOf(name: string): number {
  monthNumbers ??= new Map([
    ...LANGUAGES.flatMap(monthNamesIn),
    // Excel's German abbreviation.
    ['mrz', 3],
  ]);
  return monthNumbers.get(name.toLowerCase()) ?? NaN;
}

function monthNamesIn(language: string): [name: string, month: number][] {
  return (['long', 'short'] as const).flatMap((month) => {
    const format = new Intl.DateTimeFormat(language, { month, timeZone: 'UTC' });
    return Array.from({ length: 12 }, (_, index): [string, number] => [
      format.format(Date.UTC(2025, index)).toLowerCase().replace('.', ''),
      index + 1,
    ]);
  });
}

// Reads the times of a file's stays. One row often cannot tell what its times mean, so all are read together.
import { InputError } from '../protocol/input-error.js';
import { DAY_SECONDS, TimeZone } from '../protocol/time-zone.js';
import { findClockChange, resolveLocalTimes, type Stay } from './clock-change.js';
import { parseDate, type WrittenDate } from './dates.js';
import { lineError, quote } from './errors.js';

/** A number this large is seconds since 1970, so it may stand beside dates. */
export const LEAST_EPOCH_SECONDS = 1e8;
/** The year 5138. Anything later was meant as milliseconds. */
export const MOST_SECONDS = 1e11;

/** A spreadsheet's day numbers for 1970, and for the years that are believed: 1982 to 2119. */
const [DAY_NUMBER_OF_1970, LEAST_DAY_NUMBER, MOST_DAY_NUMBER] = [25_569, 30_000, 80_000];
/** A usual stay is shorter than this in days (29 minutes), and longer in seconds (one frame at 50 a second). */
const LONGEST_STAY_DAYS = 0.02;
/** Day numbers with no more decimals than this have lost over 0.01 s. */
const COARSE_DAY_DECIMALS = 6;

const NAMES = ['enter', 'leave'] as const;
type TimeName = (typeof NAMES)[number];
type Kind = 'an absolute time' | 'seconds from a start' | 'a date with no time zone';

export interface TimeOptions {
  /** The zone of times that name none. By default they are UTC. */
  timezone?: string;
  warn?(text: string): void;
}

/** Takes each row's times as written, and then gives them all in seconds. */
export class TimeReader {
  private readonly stays: Stay[] = [];
  /** Dates such as 01/02/2025. */
  private readonly unordered: { stay: Stay; name: TimeName; text: string; date: WrittenDate }[] = [];
  private firstKind: Kind | undefined;

  constructor(
    private readonly path: string,
    private readonly options: TimeOptions = {},
  ) {}

  /** An error from here does not name the file and line. */
  add(line: number, camera: string, enter: number | string, leave: number | string): void {
    const stay = { line, camera, enter: 0, leave: 0, enterIsLocal: false, leaveIsLocal: false };
    this.read(stay, 'enter', enter);
    this.read(stay, 'leave', leave);
    this.stays.push(stay);
  }

  /** The rows' times, in the order that they were added. */
  finish(): readonly Pick<Stay, 'line' | TimeName>[] {
    const { path, stays } = this;
    const { timezone, warn } = this.options;
    if (this.unordered.length > 0) this.orderDayAndMonth();
    if (this.firstKind === 'seconds from a start' && areDayNumbers(stays)) readDayNumbers(path, stays);
    const hasLocal = stays.some((stay) => stay.enterIsLocal || stay.leaveIsLocal);
    if (hasLocal && timezone) resolveLocalTimes(path, stays, new TimeZone(timezone));
    const mayNeedZone = hasLocal && !timezone;
    const backward = stays.find(({ enter, leave }) => leave < enter);
    if (backward) {
      const seconds = Number((backward.enter - backward.leave).toPrecision(6));
      const advice =
        (mayNeedZone && clockChangeAdvice([backward])?.text) || 'Swap them, or check their time zones.';
      throw lineError(path, backward.line, `leave is ${seconds} s before enter. ${advice}`);
    }
    const change = mayNeedZone && warn && clockChangeAdvice(stays);
    if (change) warn(`${path}, line ${change.line}: times with no zone are read as UTC. ${change.text}`);
    return stays;
  }

  private read(stay: Stay, name: TimeName, value: number | string): void {
    if (typeof value === 'number') {
      if (Math.abs(value) > MOST_SECONDS) {
        throw new InputError(`${name} is ${value}, too large for seconds. Divide milliseconds by 1000.`);
      }
      this.expect(value >= LEAST_EPOCH_SECONDS ? 'an absolute time' : 'seconds from a start', name);
      stay[name] = value;
      return;
    }
    const date = parseDate(value);
    if (!date) {
      throw new InputError(
        `${name} is ${value ? quote(value) : 'empty'}. ` +
          'Write seconds, such as 12.5, or an ISO 8601 time, such as 2025-03-01T09:30:12.5+01:00.',
      );
    }
    this.expect(date.zoned || this.options.timezone ? 'an absolute time' : 'a date with no time zone', name);
    stay[name] = date.seconds;
    stay[`${name}IsLocal`] = !date.zoned;
    if (date.monthFirstSeconds !== undefined) this.unordered.push({ stay, name, text: value, date });
  }

  /** Refuses a mix of kinds that cannot be put on one clock. */
  private expect(kind: Kind, name: string): void {
    this.firstKind ??= kind;
    if (kind === this.firstKind) return;
    throw new InputError(
      `${name} is ${kind}, but the file's first time is ${this.firstKind}. Write every time the same way.`,
    );
  }

  /** A day above 12 anywhere in the file shows whether days or months come first. */
  private orderDayAndMonth(): void {
    const { path, unordered } = this;
    const refuse = ({ stay, name, text }: (typeof unordered)[number], problem: string): never => {
      const advice = 'Write ISO 8601 times (in a spreadsheet, the format yyyy-mm-dd hh:mm:ss.000).';
      throw lineError(path, stay.line, `${name} is ${quote(text)}, ${problem}. ${advice}`);
    };
    const dayFirst = unordered.find(({ date }) => Number.isNaN(date.monthFirstSeconds));
    const monthFirst = unordered.find(({ date }) => Number.isNaN(date.seconds));
    if (dayFirst && monthFirst)
      refuse(monthFirst, `with the month first, but line ${dayFirst.stay.line} has the day first`);
    const unclear = unordered.find(({ date }) => !date.isDotted && date.seconds !== date.monthFirstSeconds);
    if (unclear && !dayFirst && !monthFirst) refuse(unclear, 'where the day or the month may come first');
    // A spreadsheet saves what it shows, and by default it shows no seconds.
    if (!unordered.some(({ text }) => / \d\d?:\d\d:/.test(text))) refuse(unordered[0], 'with no seconds');
    if (monthFirst) for (const { stay, name, date } of unordered) stay[name] = date.monthFirstSeconds!;
  }
}

function clockChangeAdvice(stays: Stay[]): { line: number; text: string } | undefined {
  const change = findClockChange(stays);
  if (!change) return undefined;
  const text = `Some places have a clock change just then. If these are local times, give the site a timezone, such as ${change.zoneName}.`;
  return { line: change.stay.line, text };
}

const isNearWhole = (value: number, tolerance: number): boolean =>
  Math.abs(value - Math.round(value)) < tolerance;

/** The same numbers could be seconds since midnight, but then most stays would be over within a frame. */
function areDayNumbers(stays: Stay[]): boolean {
  if (!stays.every(({ enter, leave }) => enter > LEAST_DAY_NUMBER && leave < MOST_DAY_NUMBER)) return false;
  const lengths = stays.map(({ enter, leave }) => Math.abs(leave - enter)).filter((length) => length > 0);
  if (lengths.length > 0)
    return 2 * lengths.filter((length) => length < LONGEST_STAY_DAYS).length > lengths.length;
  // Stays with no length show it by long fractions that all come to whole seconds.
  return (
    stays.every(({ enter }) => isNearWhole(enter * DAY_SECONDS, 1e-3)) &&
    stays.some(({ enter }) => !isNearWhole(enter * 10 ** COARSE_DAY_DECIMALS, 1e-3))
  );
}

function readDayNumbers(path: string, stays: Stay[]): void {
  const allWhole = (scale: number): boolean =>
    stays.every((stay) => NAMES.every((name) => isNearWhole(stay[name] * scale, 1e-3)));
  if (allWhole(10 ** COARSE_DAY_DECIMALS) && !allWhole(DAY_SECONDS)) {
    throw lineError(
      path,
      stays[0].line,
      `enter is ${stays[0].enter}. The times seem to be a spreadsheet's day numbers, with too few decimals to keep ` +
        'the seconds. Give those columns the format yyyy-mm-dd hh:mm:ss.000, and save the file again.',
    );
  }
  for (const stay of stays) {
    for (const name of NAMES)
      stay[name] = Math.round((stay[name] - DAY_NUMBER_OF_1970) * DAY_SECONDS * 1000) / 1000;
    stay.enterIsLocal = stay.leaveIsLocal = true;
  }
}

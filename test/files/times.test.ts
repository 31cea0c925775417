import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createSite } from '../../files/load-site.js';
import { readObservations } from '../../files/observations.js';
import { TimeZone } from '../../protocol/time-zone.js';
import { fileOf, refusal } from '../support/files.js';

const cameras = { west: {}, east: {} };
const secondsOf = (iso: string) => Date.parse(iso) / 1000;
/** Each row is a camera, an enter and a leave. The answer is in the rows' order. */
function timesOf(rows: (string | number)[][], timezone?: string, warn?: (text: string) => void) {
  const lines = rows.map((cells, id) => `${id};${cells.join(';')}\n`);
  const path = fileOf('o.csv', `id;camera;enter;leave\n${lines.join('')}`);
  return readObservations(path, { cameras, timezone }, { warn })
    .sort((a, b) => Number(a.id) - Number(b.id))
    .map(({ enter, leave }) => [enter, leave]);
}
const entersOf = (times: (string | number)[], timezone?: string) =>
  timesOf(
    times.map((time) => ['west', time, time]),
    timezone,
  ).map(([enter]) => enter);
/** Swedish dates are in ISO order. */
const wallClockIn = (timeZone: string) => {
  const format = new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short', timeStyle: 'medium' });
  return (seconds: number) => format.format(1000 * seconds);
};

test.each([
  '1 Mar 2025 21:00:05',
  '01-MAR-2025 21:00:05',
  '01-Mar-25 21:00:05',
  '1st March 2025, 9:00:05 pm',
  'Mar 1, 2025 9:00:05\u202fPM',
  'Saturday, March 1, 2025 at 9:00:05 PM',
  'Sat, 01 Mar 2025 22:00:05 +0100',
  'Sat Mar  1 21:00:05 UTC 2025',
  'Sat Mar 01 2025 22:00:05 GMT+0100 (Central European Standard Time)',
  '1. März 2025 21:00:05',
  '1 de marzo de 2025 21:00:05',
  '2025-Mar-01 21:00:05',
  '2025/3/1 21:00:05',
  '2025-03-01 09:00:05 PM',
  '01.03.2025 21:00:05',
])('%s has one meaning', (time) => {
  expect(entersOf([time])).toEqual([secondsOf('2025-03-01T21:00:05Z')]);
});

test('every month is known by each of its names', () => {
  for (const language of ['en', 'en-GB', 'de', 'fr', 'es', 'it', 'pt', 'nl', 'sv', 'da']) {
    for (const month of ['long', 'short'] as const) {
      const firsts = Array.from({ length: 12 }, (_, index) => Date.UTC(2025, index));
      const format = new Intl.DateTimeFormat(language, { month, timeZone: 'UTC' });
      const times = firsts.map((ms) => `1 ${format.format(ms)} 2025 12:00:00 AM`);
      expect(entersOf(times)).toEqual(firsts.map((ms) => ms / 1000));
    }
  }
});

test('one day above 12 shows the order of day and month for the whole file', () => {
  const expected = ['2025-03-01T09:00:00Z', '2025-03-13T09:00:00Z'].map(secondsOf);
  expect(entersOf(['01/03/2025 09:00:00', '13/03/2025 09:00:00'])).toEqual(expected);
  expect(entersOf(['3/1/2025 9:00:00 AM', '3/13/2025 9:00:00 AM'])).toEqual(expected);
});

test.each([
  [['01/03/2025 09:00:00', '02/03/2025 09:00:00'], /line 2: .*the day or the month may come first/],
  [['13/03/2025 09:00:00', '03/14/2025 09:00:00'], /line 3: .*line 2 has the day first/],
  [['13/03/2025 09:00'], /line 2: .*with no seconds/],
  [['31 Apr 2025 09:00:00'], /line 2: enter is "31 Apr/],
])('refuses %j', (times, message) => {
  expect(refusal(() => entersOf(times))).toMatch(message);
});

describe("a spreadsheet's day numbers", () => {
  const rows = [
    ['west', 45717.375, 45717.375150463],
    ['east', 45718.5972800926, 45718.5974189815],
  ];

  test('are local times', () => {
    expect(timesOf(rows, 'Asia/Kolkata')).toEqual([
      ['2025-03-01T09:00:00+05:30', '2025-03-01T09:00:13+05:30'].map(secondsOf),
      ['2025-03-02T14:20:05+05:30', '2025-03-02T14:20:17+05:30'].map(secondsOf),
    ]);
    expect(entersOf([45717.375, 45717.375150463])[1]).toBe(secondsOf('2025-03-01T09:00:13Z'));
  });

  test('are refused once rounding has cost them their seconds', () => {
    expect(refusal(() => timesOf([['west', 45717.375, 45717.3752]]))).toMatch(/day numbers, with too few/);
  });

  test('are not seen in seconds since midnight', () => {
    expect(timesOf([['west', 45717.375, 45717.415]])).toEqual([[45717.375, 45717.415]]);
    expect(entersOf([45717.375, 45720])).toEqual([45717.375, 45720]);
  });
});

test.each(['Europe/Berlin', 'America/Santiago', 'Australia/Lord_Howe', 'Asia/Kathmandu'])(
  'the local times of %s agree with Intl, both ways',
  (name) => {
    const [zone, wallClock] = [new TimeZone(name), wallClockIn(name)];
    // Every 20 minutes of the weekends on which these zones change.
    for (const day of ['2025-03-29', '2025-04-05', '2025-09-06', '2025-10-04', '2025-10-25']) {
      for (let seconds = secondsOf(day); seconds < secondsOf(day) + 2 * 86_400; seconds += 1200) {
        const local = zone.localSecondsAt(seconds);
        expect(local).toBe(secondsOf(`${wallClock(seconds)}Z`));
        const alike = [-3600, -1800, 0, 1800, 3600].map((shift) => seconds + shift);
        expect(zone.instantsOf(local)).toEqual(alike.filter((at) => wallClock(at) === wallClock(seconds)));
      }
    }
  },
);

describe.each([
  ['Europe/Berlin', '2025-10-26T01:00:00Z'],
  ['America/New_York', '2025-11-02T06:00:00Z'],
])('when the clocks go back in %s', (timezone, change) => {
  const wallClock = wallClockIn(timezone);
  const staysAt = (offsets: number[]) =>
    offsets.map((offset, index) => {
      const enter = secondsOf(change) + offset;
      return { camera: index % 2 ? 'east' : 'west', times: [enter, enter + 5] };
    });
  type Stays = ReturnType<typeof staysAt>;
  const read = (stays: Stays, zone?: string, warn?: (text: string) => void) =>
    timesOf(
      stays.map(({ camera, times }) => [camera, ...times.map(wallClock)]),
      zone,
      warn,
    );
  // One of these stays spans the change.
  const night = staysAt(Array.from({ length: 80 }, (_, index) => 97 * (index - 40) - 2));
  const unbroken = night.toSpliced(40, 1);
  const byCamera = (stays: Stays) => stays.toSorted((a, b) => a.camera.localeCompare(b.camera));
  const byText = (stays: Stays) =>
    stays.toSorted((a, b) => wallClock(a.times[0]).localeCompare(wallClock(b.times[0])));

  test.each([
    ['in time order', night],
    ['with no stay across the change', unbroken],
    ['newest first', night.toReversed()],
    ['one camera after another', byCamera(night)],
  ])('rows %s settle the repeated hour', (_, stays) => {
    expect(read(stays, timezone)).toEqual(stays.map(({ times }) => times));
  });

  test.each([
    ['sorted by their text', byText(night)],
    ['sorted by camera and text', byCamera(byText(staysAt([-3000, -2000, -1000, -500, 100, 900])))],
    ['too few to step back', staysAt([-3000, 3000])],
  ])('rows %s are refused', (_, stays) => {
    expect(refusal(() => read(stays, timezone))).toMatch(/line \d+: .*the clock change in .* repeats/);
  });

  test('rows in time order are never misread', () => {
    const offsets = fc.array(fc.integer({ min: -5000, max: 5000 }), { minLength: 1, maxLength: 12 });
    const isRightOrRefused = (some: number[]) => {
      const stays = staysAt(some.sort((a, b) => a - b));
      let outcome;
      try {
        outcome = read(stays, timezone);
      } catch (error) {
        return void expect(`${error}`).toMatch(/clock change/);
      }
      expect(outcome).toEqual(stays.map(({ times }) => times));
    };
    fc.assert(fc.property(offsets, isRightOrRefused), { seed: 1, numRuns: 80 });
  });

  test('a site with no timezone is told to give one', () => {
    const warnings: string[] = [];
    read(unbroken, undefined, (text) => warnings.push(text));
    expect(warnings).toEqual([expect.stringMatching(/read as UTC.*clock change.*timezone/)]);
    expect(refusal(() => read(night))).toMatch(/before enter.*clock change.*timezone/);
  });
});

test('when the clocks go forward a stay keeps its length, and a skipped time is refused', () => {
  const rows = [['west', '2025-03-30 01:59:58', '2025-03-30 03:00:03']];
  expect(timesOf(rows, 'Europe/Berlin')).toEqual([
    ['2025-03-30T00:59:58Z', '2025-03-30T01:00:03Z'].map(secondsOf),
  ]);
  expect(refusal(() => entersOf(['2025-03-30 02:30:00'], 'Europe/Berlin'))).toMatch(/clock change .* skips/);
  const warnings: string[] = [];
  timesOf(rows, undefined, (text) => warnings.push(text));
  expect(warnings).toEqual([expect.stringMatching(/line 2: .*clock change/)]);
});

test('with a timezone, times with and without a zone may be mixed', () => {
  const noon = secondsOf('2025-07-01T10:00:00Z');
  expect(entersOf(['2025-07-01 12:00', '2025-07-01T10:00Z', noon], 'Europe/Berlin')).toEqual([
    noon,
    noon,
    noon,
  ]);
});

describe("a camera's start", () => {
  const startOf = (start: string, timezone?: string) =>
    createSite({ name: 's', timezone, cameras: { door: { start } } }).cameras.door.start;

  test("is read in the site's timezone, unless it has its own", () => {
    expect(startOf('2025-07-01 09:00:00', 'Europe/Berlin')).toBe('2025-07-01T07:00:00.000Z');
    expect(startOf('1 Mar 2025 09:00', 'Europe/Berlin')).toBe('2025-03-01T08:00:00.000Z');
    expect(startOf('2025-07-01T09:00:00Z', 'Europe/Berlin')).toBe('2025-07-01T09:00:00Z');
    expect(startOf('12.5')).toBe(12.5);
  });

  test.each([
    ['2025-10-26 02:30', 'Europe/Berlin', /cameras.door.start: the clock change .* repeats/],
    ['2025-03-30 02:30', 'Europe/Berlin', /clock change .* skips/],
    ['01/02/2025 09:00', 'Europe/Berlin', /the day or the month/],
    ['2025-07-01 09:00', undefined, /give the site a timezone/],
    ['2025-07-01 09:00', 'Europe/Berln', /timezone: .*Did you mean "Europe\/Berlin"/],
    ['2025-07-01 09:00', 'BST', /timezone: "BST" does not name one time zone/],
  ])('%s in %s is refused', (start, timezone, message) => {
    expect(refusal(() => startOf(start, timezone))).toMatch(message);
  });
});

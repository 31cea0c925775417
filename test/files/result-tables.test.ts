import fc from 'fast-check';
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { resultTables } from '../../files/result-tables.js';
import { rowsInOrder } from '../../files/rows-in-order.js';

type Stay = [
  identity: string,
  camera: string,
  enter: number,
  leave: number,
  zones?: [string, number, number][],
];

function tablesOf(stays: Stay[], summary = {}) {
  const rows = stays.map(([identity, camera, enter, leave], at) => ({
    observation: `o${at}`,
    camera,
    enter,
    leave,
    identity,
    previous: null,
  }));
  const observations = stays.map((stay, at) => ({
    id: `o${at}`,
    zoneStays: stay[4]?.map(([zone, from, until]) => ({ zone, from, until })),
  }));
  const files = resultTables(rowsInOrder(rows, observations), { cameras: ['a', 'b', 'c'], ...summary });
  return Object.fromEntries(
    files.map(({ name, content }) => [name.replace('.csv', ''), [...content].join('').trim().split('\n')]),
  );
}

test('a second view of someone is no visit, no move and no more time in a zone', () => {
  const { visits, flows, zones, occupancy } = tablesOf(
    [
      ['ann', 'a', 0, 20, [['=till', 5, 10]]],
      ['ann', 'b', 2, 4],
      ['ann', 'b', 8, 30, [['=till', 0, 4]]],
      ['ann', 'c', 36, 40],
      ['ann', 'c', 42, 50],
      ['bo', 'b', 10, 12],
      ['bo', 'c', 22, 24],
    ],
    { zones: { a: { '=till': [], unused: [] } } },
  );
  expect(visits).toEqual([
    'identity,enter,leave,seconds,route',
    'ann,0,50,50,a > b > c',
    'bo,10,24,14,b > c',
  ]);
  expect(flows).toEqual([
    'from,to,people,medianSeconds',
    'a,b,1,0',
    'a,c,0,',
    'b,a,0,',
    'b,c,2,8',
    'c,a,0,',
    'c,b,0,',
  ]);
  expect(zones).toEqual([
    'identity,camera,zone,enter,leave,seconds',
    "ann,a,'=till,5,10,5",
    "ann,b,'=till,10,12,2",
  ]);
  expect(occupancy.filter((line) => !line.endsWith('camera'))).toEqual([
    'time,place,people,kind',
    ...['0,site,1,site', '10,site,2,site', '24,site,1,site', '50,site,0,site'],
    ...["0,'=till,0,zone", "5,'=till,1,zone", "12,'=till,0,zone", '0,unused,0,zone'],
  ]);
});

test('occupancy is the number of different people, at every moment and in every place', () => {
  const stay = fc
    .tuple(fc.constantFrom('p', 'q', 'r'), fc.constantFrom('a', 'b', 'c'), fc.nat(10), fc.nat(4))
    .map(([identity, camera, enter, seconds]): Stay => [identity, camera, enter, enter + seconds]);
  const property = fc.property(fc.array(stay, { minLength: 1, maxLength: 12 }), (stays) => {
    const { data } = Papa.parse<{ time: number; place: string; people: number }>(
      tablesOf(stays).occupancy.join('\n'),
      { header: true, dynamicTyping: true },
    );
    const who = (test: (stay: Stay) => boolean) => new Set(stays.filter(test).map(([identity]) => identity));
    for (let time = Math.min(...stays.map((each) => each[2])) + 0.5; time < 16; time++) {
      const count = (place: string) =>
        data.findLast((row) => row.place === place && row.time <= time)!.people;
      const staying = who((each) => each[3] > time);
      expect(count('site')).toBe(
        [...who((each) => each[2] < time)].filter((each) => staying.has(each)).length,
      );
      expect(count('b')).toBe(
        who(([, camera, enter, leave]) => camera === 'b' && enter < time && time < leave).size,
      );
    }
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test('the site does not count someone through a long absence from the same ground', () => {
  const siteCounts = (summary = {}) =>
    tablesOf(
      [
        ['ann', 'a', 0, 10],
        ['ann', 'a', 15, 20],
        ['ann', 'a', 50, 60],
        ['ann', 'b', 90, 100],
      ],
      summary,
    )
      .occupancy.filter((line) => line.endsWith('site'))
      .map((line) => line.replaceAll(',site', ''));
  expect(siteCounts()).toEqual(['0,1', '20,0', '50,1', '100,0']);
  expect(siteCounts({ overlaps: [{ cameras: ['b', 'a'] }] }).slice(3)).toEqual(['60,0', '90,1', '100,0']);
});

test('thousands of stays in zones are all written, in order of time', () => {
  const stays = Array.from({ length: 3000 }, (_, n): Stay => [
    `p${n}`,
    'a',
    n,
    n + 200,
    [['till', (37 * n) % 190, 195]],
  ]);
  const enters = tablesOf(stays)
    .zones.slice(1)
    .map((line) => Number(line.split(',')[3]));
  expect(enters).toEqual(stays.map(([, , enter, , zones]) => enter + zones![0][1]).sort((a, b) => a - b));
});

test('clock times carry the timezone, and a visit across a change of the clocks adds up', () => {
  const enter = Date.parse('2025-10-26T00:45:00Z') / 1000;
  const visit = (timezone?: string) =>
    tablesOf([['ann', 'a', enter, enter + 1800.25]], { timezone }).visits[1];
  expect(visit('Europe/Berlin')).toBe(
    'ann,2025-10-26T02:45:00.000+02:00,2025-10-26T02:15:00.250+01:00,1800.25,a',
  );
  expect(visit('America/St_Johns')).toContain('2025-10-25T22:15:00.000-02:30');
  expect(visit()).toContain('2025-10-26T00:45:00.000Z');
});

test('with nobody seen, each table still has its header', () => {
  const { visits, occupancy, zones, flows } = tablesOf([]);
  expect([visits, occupancy, zones, flows].map(({ length }) => length)).toEqual([1, 1, 1, 7]);
});

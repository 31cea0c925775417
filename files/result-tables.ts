// A result's tables for the people who run a site: visits, flows, occupancy, zones and positions.
import { groupBy } from '../math/collections.js';
import { median } from '../math/statistics.js';
import type { IdentityRow } from '../protocol/observation.js';
import { roundSeconds } from '../protocol/path.js';
import { isWallTime, TimeZone } from '../protocol/time-zone.js';
import { type CsvCell, csvLines } from './csv.js';
import { compareText } from './names.js';
import type { OwnedFile } from './owned-files.js';
import { positionsOf } from './positions.js';
import type { RowsInOrder } from './rows-in-order.js';
import type { Summary } from './summary.js';
import {
  distinctSpans,
  Headcount,
  journeysOf,
  movesOf,
  routeOf,
  sameGroundOf,
  type Sighting,
  type Span,
  spansOnSite,
  visitOf,
} from './visits.js';

/** On a larger site, flows.csv leaves out the pairs that nobody moved between. */
const MAX_CAMERAS_FOR_EVERY_PAIR = 100;
const LEAST_SORTED_AT_ONCE = 1024;

type Layout = Pick<Summary, 'cameras' | 'timezone' | 'zones' | 'floors' | 'overlaps' | 'unmapped'>;
type Cells = Generator<CsvCell[]>;
type TimeCell = (seconds: number) => CsvCell;
type ZoneSighting = Sighting & { zone: string };

/** Each table is made only as it is written. */
export function resultTables(rows: RowsInOrder, layout: Layout): OwnedFile[] {
  const zone = new TimeZone(layout.timezone);
  const time: TimeCell = (seconds) => (isWallTime(seconds) ? zone.isoAt(seconds) : roundSeconds(seconds));
  const table = (name: string, header: string, cells: Cells): OwnedFile => ({
    name,
    content: csvLines(header.split(','), cells),
  });
  const positions = 'time,identity,observation,camera,x,y,metresPerSecond';
  return [
    table('visits.csv', 'identity,enter,leave,seconds,route', visitCells(rows, time)),
    table('flows.csv', 'from,to,people,medianSeconds', flowCells(rows, layout.cameras)),
    table('occupancy.csv', 'time,place,people,kind', occupancyCells(rows, layout, time)),
    table('zones.csv', 'identity,camera,zone,enter,leave,seconds', zoneCells(rows, time)),
    ...(layout.floors ? [table('positions.csv', positions, positionCells(rows, layout.floors))] : []),
  ];
}

const secondsOf = ({ enter, leave }: Span): number => roundSeconds(roundSeconds(leave) - roundSeconds(enter));

function* visitCells(rows: RowsInOrder, time: TimeCell): Cells {
  for (const journey of journeysOf(rows)) {
    const visit = visitOf(journey);
    yield [
      visit.identity,
      time(visit.enter),
      time(visit.leave),
      secondsOf(visit),
      routeOf(visit).join(' > '),
    ];
  }
}

function* flowCells(rows: RowsInOrder, cameras: readonly string[]): Cells {
  const flows = new Map(cameras.map((from) => [from, new Map<string, number[]>()]));
  if (cameras.length <= MAX_CAMERAS_FOR_EVERY_PAIR)
    for (const [from, leaving] of flows) for (const to of cameras) if (to !== from) leaving.set(to, []);
  for (const journey of journeysOf(rows)) {
    for (const { from, to, seconds } of movesOf(visitOf(journey))) {
      const leaving = flows.get(from) ?? flows.set(from, new Map()).get(from)!;
      (leaving.get(to) ?? leaving.set(to, []).get(to)!).push(seconds);
    }
  }
  for (const [from, leaving] of flows)
    for (const [to, times] of leaving) yield [from, to, times.length, roundSeconds(median(times, NaN))];
}

/** Place by place. Each has a row at the result's start, so that its count is known at every time. */
function* occupancyCells(rows: RowsInOrder, layout: Layout, time: TimeCell): Cells {
  const [earliest] = rows;
  if (!earliest) return;
  for (const [kind, places] of Object.entries(headcountsOf(rows, layout))) {
    for (const [name, headcount] of places) {
      const changes = headcount.changes();
      const first = changes.next().value;
      if (!first || first[0] > roundSeconds(earliest.enter)) yield [time(earliest.enter), name, 0, kind];
      if (first) yield [time(first[0]), name, first[1], kind];
      for (const [seconds, people] of changes) yield [time(seconds), name, people, kind];
    }
  }
}

function headcountsOf(
  rows: RowsInOrder,
  { cameras, zones = {}, overlaps = [], unmapped = [] }: Layout,
): Record<'site' | 'camera' | 'zone', Map<string, Headcount>> {
  const [site, camera, zone] = [['site'], cameras, Object.values(zones).flatMap(Object.keys)].map(
    (names) => new Map(names.map((name) => [name, new Headcount()])),
  );
  const count = (places: Map<string, Headcount>, sightingsByName: Map<string, Sighting[]>): void => {
    for (const [name, sightings] of sightingsByName)
      (places.get(name) ?? places.set(name, new Headcount()).get(name)!).add(distinctSpans(sightings));
  };
  const isSameGround = sameGroundOf([...overlaps, ...unmapped.map((pair) => ({ cameras: pair }))]);
  for (const journey of journeysOf(rows)) {
    site.get('site')!.add(spansOnSite(visitOf(journey), isSameGround));
    const stays = journey.flatMap((row) => zoneSightingsOf(row, rows)).sort(compareZoneSightings);
    const [byCamera, byZone] = [groupBy(journey, (row) => row.camera), groupBy(stays, (stay) => stay.zone)];
    count(camera, byCamera);
    count(zone, byZone);
  }
  return { site, camera, zone };
}

function zoneSightingsOf(row: IdentityRow, rows: RowsInOrder): ZoneSighting[] {
  const { observation, identity, camera, enter, leave } = row;
  return (rows.observationOf(observation)?.zoneStays ?? []).map(({ zone, from, until }) => ({
    identity,
    camera,
    zone,
    enter: Math.min(leave, enter + from),
    leave: Math.min(leave, enter + until),
  }));
}

function compareZoneSightings(a: ZoneSighting, b: ZoneSighting): number {
  return a.enter - b.enter || compareText(a.zone, b.zone);
}

/** Where two cameras have a person in zones of one name, each moment goes to the camera that had them first. */
function* zoneCells(rows: RowsInOrder, time: TimeCell): Cells {
  const countedUntil = new Map<string, number>();
  const sightings = inOrder(rows, (row) => zoneSightingsOf(row, rows), compareZoneSightings);
  for (const { identity, camera, zone, enter, leave } of sightings) {
    const key = `${identity}\n${zone}`;
    const rest = { enter: Math.max(enter, countedUntil.get(key) ?? -Infinity), leave };
    if (secondsOf(rest) <= 0) continue;
    countedUntil.set(key, leave);
    yield [identity, camera, zone, time(rest.enter), time(leave), secondsOf(rest)];
  }
}

function* positionCells(rows: RowsInOrder, floors: NonNullable<Layout['floors']>): Cells {
  const positionsIn = ({
    observation: id,
    identity,
    camera,
  }: IdentityRow): { enter: number; cells: CsvCell[] }[] => {
    const observation = Object.hasOwn(floors, camera) ? rows.observationOf(id) : undefined;
    return (observation ? positionsOf(observation, floors[camera]) : []).map(
      ({ time, x, y, metresPerSecond }) => ({
        enter: time,
        cells: [time, identity, id, camera, x, y, metresPerSecond],
      }),
    );
  };
  for (const { cells } of inOrder(rows, positionsIn, (a, b) => a.enter - b.enter)) yield cells;
}

/** Sorts the parts of all the rows, and holds few at a time. That works because no part begins before its row. */
function* inOrder<Part extends { enter: number }>(
  rows: RowsInOrder,
  partsOf: (row: IdentityRow) => Part[],
  compare: (a: Part, b: Part) => number,
): Generator<Part> {
  let [held, most] = [[] as Part[], LEAST_SORTED_AT_ONCE];
  for (const row of rows) {
    for (const part of partsOf(row)) held.push(part);
    if (held.length < most) continue;
    // A part's time may be rounded down.
    const settledSeconds = row.enter - 1;
    yield* held.sort(compare).filter(({ enter }) => enter < settledSeconds);
    held = held.filter(({ enter }) => enter >= settledSeconds);
    most = Math.max(LEAST_SORTED_AT_ONCE, 2 * held.length);
  }
  yield* held.sort(compare);
}

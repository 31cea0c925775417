// A result's tables for the people who run a site: visits.csv, flows.csv, occupancy.csv and zones.csv.
import { groupBy } from '../math/collections.js';
import { median } from '../math/statistics.js';
import type { IdentityRow, Observation } from '../protocol/observation.js';
import { roundSeconds } from '../protocol/path.js';
import { isWallTime, TimeZone } from '../protocol/time-zone.js';
import { type CsvCell, csvLines } from './csv.js';
import { compareIdentityRows } from './identities.js';
import { compareText } from './names.js';
import type { OwnedFile } from './owned-files.js';
import type { Summary } from './summary.js';
import {
  countsOverTime,
  distinctSpans,
  movesOf,
  routeOf,
  type Sighting,
  type Span,
  visitsOf,
} from './visits.js';

/** On a larger site, flows.csv leaves out the pairs that nobody moved between. */
const MAX_CAMERAS_FOR_EVERY_PAIR = 100;

type Cells = Generator<CsvCell[]>;
type TimeCell = (seconds: number) => CsvCell;
type ZoneSighting = Sighting & { zone: string };
type Place = [kind: 'site' | 'camera' | 'zone', name: string, spans: readonly Span[]];

/** Each table is made only as it is written. Of the observations, only those with stays in zones are needed. */
export function resultTables(
  unsorted: readonly IdentityRow[],
  observations: Iterable<Pick<Observation, 'id' | 'zoneStays'>>,
  summary: Pick<Summary, 'cameras' | 'timezone' | 'zones'>,
): OwnedFile[] {
  const rows = unsorted.toSorted(compareIdentityRows);
  const inZones = zoneSightings(rows, observations);
  const zone = new TimeZone(summary.timezone);
  const time: TimeCell = (seconds) => (isWallTime(seconds) ? zone.isoAt(seconds) : roundSeconds(seconds));
  const table = (name: string, header: string, cells: Cells): OwnedFile => ({
    name,
    content: csvLines(header.split(','), cells),
  });
  return [
    table('visits.csv', 'identity,enter,leave,seconds,route', visitCells(rows, time)),
    table('flows.csv', 'from,to,people,medianSeconds', flowCells(rows, summary.cameras)),
    table(
      'occupancy.csv',
      'time,place,people,kind',
      occupancyCells(placesOf(rows, inZones, summary), rows[0]?.enter, time),
    ),
    table('zones.csv', 'identity,camera,zone,enter,leave,seconds', zoneCells(inZones, time)),
  ];
}

const secondsOf = ({ enter, leave }: Span): number => roundSeconds(roundSeconds(leave) - roundSeconds(enter));

function* visitCells(rows: readonly IdentityRow[], time: TimeCell): Cells {
  for (const visit of visitsOf(rows))
    yield [
      visit.identity,
      time(visit.enter),
      time(visit.leave),
      secondsOf(visit),
      routeOf(visit).join(' > '),
    ];
}

function* flowCells(rows: readonly IdentityRow[], cameras: readonly string[]): Cells {
  const flows = new Map(cameras.map((from) => [from, new Map<string, number[]>()]));
  if (cameras.length <= MAX_CAMERAS_FOR_EVERY_PAIR)
    for (const [from, leaving] of flows) for (const to of cameras) if (to !== from) leaving.set(to, []);
  for (const visit of visitsOf(rows)) {
    for (const { from, to, seconds } of movesOf(visit)) {
      const leaving = flows.get(from) ?? flows.set(from, new Map()).get(from)!;
      (leaving.get(to) ?? leaving.set(to, []).get(to)!).push(seconds);
    }
  }
  for (const [from, leaving] of flows)
    for (const [to, times] of leaving) yield [from, to, times.length, roundSeconds(median(times, NaN))];
}

function zoneSightings(
  rows: readonly IdentityRow[],
  observations: Iterable<Pick<Observation, 'id' | 'zoneStays'>>,
): ZoneSighting[] {
  const staysOf = new Map<string, Observation['zoneStays']>();
  for (const { id, zoneStays } of observations) if (zoneStays) staysOf.set(id, zoneStays);
  return rows
    .flatMap(({ observation, identity, camera, enter, leave }) =>
      (staysOf.get(observation) ?? []).map(({ zone, from, until }) => ({
        ...{ identity, camera, zone },
        enter: Math.min(leave, enter + from),
        leave: Math.min(leave, enter + until),
      })),
    )
    .sort((a, b) => a.enter - b.enter || compareText(a.zone, b.zone));
}

/** Where two cameras have a person in zones of one name, each moment goes to the camera that had them first. */
function* zoneCells(sightings: readonly ZoneSighting[], time: TimeCell): Cells {
  const countedUntil = new Map<string, number>();
  for (const { identity, camera, zone, enter, leave } of sightings) {
    const key = `${identity}\n${zone}`;
    const rest = { enter: Math.max(enter, countedUntil.get(key) ?? -Infinity), leave };
    if (secondsOf(rest) <= 0) continue;
    countedUntil.set(key, leave);
    yield [identity, camera, zone, time(rest.enter), time(leave), secondsOf(rest)];
  }
}

function* placesOf(
  rows: readonly IdentityRow[],
  inZones: readonly ZoneSighting[],
  { cameras, zones = {} }: Pick<Summary, 'cameras' | 'zones'>,
): Generator<Place> {
  yield ['site', 'site', Array.from(visitsOf(rows), ({ enter, leave }) => ({ enter, leave }))];
  const byCamera = groupBy(rows, ({ camera }) => camera);
  for (const camera of new Set([...cameras, ...byCamera.keys()]))
    yield ['camera', camera, distinctSpans(byCamera.get(camera) ?? [])];
  const byZone = groupBy(inZones, ({ zone }) => zone);
  for (const zone of new Set([...Object.values(zones).flatMap(Object.keys), ...byZone.keys()]))
    yield ['zone', zone, distinctSpans(byZone.get(zone) ?? [])];
}

/** Place by place. Each has a row at the result's start, so that its count is known at every time. */
function* occupancyCells(places: Iterable<Place>, startSeconds: number | undefined, time: TimeCell): Cells {
  if (startSeconds === undefined) return;
  for (const [kind, name, spans] of places) {
    const changes = countsOverTime(spans);
    const first = changes.next().value;
    if (!first || first[0] > roundSeconds(startSeconds)) yield [time(startSeconds), name, 0, kind];
    if (first) yield [time(first[0]), name, first[1], kind];
    for (const [seconds, people] of changes) yield [time(seconds), name, people, kind];
  }
}

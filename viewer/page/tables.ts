// The tables that the page exports as CSV. Users' spreadsheets rely on the column names, so those must not
// change.
import { type CsvCell, formatCsv } from '../../files/csv.js';
import { noCounts, Tally } from '../tally.js';
import type {
  CameraCounts,
  Counts,
  Flow,
  LearntPassage,
  SiteLayout,
  IdentifiedObservation,
} from '../view-data.js';
import type { ObservationIndex } from './observation-index.js';
import { floorTime, formatFullTime, isWallTime, type Range } from './times.js';

const HOUR_SECONDS = 3600;

export interface CsvTable {
  name: string;
  header: string[];
  rows: CsvCell[][];
}

export interface CameraRow extends CameraCounts {
  camera: string;
  /** Unknown where the counts reach back to forgotten observations. */
  people?: number;
}

const rounded = (seconds: number): number => Math.round(100 * seconds) / 100;
const timeCell = (seconds: number): CsvCell =>
  isWallTime(seconds) ? new Date(1000 * seconds).toISOString() : seconds;
const begins = ({ enter }: IdentifiedObservation, range?: Range): boolean =>
  !range || (enter >= range.from && enter < range.until);

/** Counts the observations that begin in the range. By default, all that were ever heard. */
export function countsIn(index: ObservationIndex, range?: Range): Counts {
  if (!range) return index.totals;
  const tally = new Tally();
  index.all.forEach(
    (observation, at) => begins(observation, range) && tally.add(observation, index.predecessors[at]),
  );
  return tally.counts();
}

export function cameraRows(cameras: readonly string[], index: ObservationIndex, range?: Range): CameraRow[] {
  const counts = new Map(countsIn(index, range).cameras);
  const peopleAt = (camera: string): number =>
    new Set(
      index.byCamera
        .get(camera)
        ?.filter((observation) => begins(observation, range))
        .map(({ identity }) => identity),
    ).size;
  return cameras.map((camera) => ({
    camera,
    people: range || index.forgottenCount === 0 ? peopleAt(camera) : undefined,
    ...(counts.get(camera) ?? noCounts()),
  }));
}

export function countsTable(cameras: readonly CameraRow[]): CsvTable {
  const keys = [
    'camera',
    'people',
    'observations',
    'provisional',
    'firstSeen',
    'handoversIn',
    'handoversOut',
    'returns',
  ] as const;
  const rows = cameras.map((row) => [
    ...keys.map((key) => row[key]),
    rounded(row.secondsInView / row.observations),
  ]);
  return { name: 'counts', header: [...keys, 'meanStaySeconds'], rows };
}

export function hourlyTable(cameras: readonly string[], index: ObservationIndex, range?: Range): CsvTable {
  const rows = cameras.flatMap((camera) => {
    const hours = new Map<number, string[]>();
    for (const observation of index.byCamera.get(camera)?.filter((each) => begins(each, range)) ?? []) {
      const hour = floorTime(observation.enter, HOUR_SECONDS);
      if (!hours.has(hour)) hours.set(hour, []);
      hours.get(hour)!.push(observation.identity);
    }
    return [...hours].map(([hour, seen]) => [camera, formatFullTime(hour), new Set(seen).size, seen.length]);
  });
  return { name: 'hourly', header: ['camera', 'hour', 'people', 'observations'], rows };
}

export function flowsTable(flows: readonly Flow[]): CsvTable {
  const rows = flows.map(({ from, to, final, provisional, timed, travelSeconds }) => {
    return [from, to, final + provisional, provisional, rounded(travelSeconds / timed)];
  });
  return { name: 'flows', header: ['from', 'to', 'handovers', 'provisional', 'meanTravelSeconds'], rows };
}

export function learntTable(passages: readonly LearntPassage[]): CsvTable {
  const keys = ['from', 'to', 'kind', 'people', 'typicalSeconds', 'strayShare'] as const;
  const rows = passages.map((passage) => [...keys.map((key) => passage[key]), ...passage.usualSeconds]);
  return { name: 'learnt', header: [...keys, 'usualFromSeconds', 'usualUntilSeconds'], rows };
}

export function journeyTable(observations: readonly IdentifiedObservation[]): CsvTable {
  const rows = observations.map(({ id, camera, enter, leave, identity, previous, provisional }) => {
    return [
      id,
      camera,
      timeCell(enter),
      timeCell(leave),
      identity,
      previous,
      provisional ? 'provisional' : 'final',
    ];
  });
  return {
    name: 'journey',
    header: ['observation', 'camera', 'enter', 'leave', 'identity', 'previous', 'state'],
    rows,
  };
}

/** A simulated table says so in its name, and in a column that survives a renaming. */
export function csvFile({ name, simulated }: SiteLayout, table: CsvTable): { name: string; text: string } {
  if (!simulated) return { name: `${name}-${table.name}.csv`, text: formatCsv(table.header, table.rows) };
  const rows = table.rows.map((row) => [...row, true]);
  return {
    name: `${name}-simulated-${table.name}.csv`,
    text: formatCsv([...table.header, 'simulated'], rows),
  };
}

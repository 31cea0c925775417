// Turns a finished run's result into the data that the page shows.
import { positionsOf } from '../files/positions.js';
import type { Result, Summary } from '../files/result-folder.js';
import { type RowsInOrder, rowsInOrder } from '../files/rows-in-order.js';
import { sumOf } from '../math/collections.js';
import type { IdentityRow } from '../protocol/observation.js';
import { roundSeconds } from '../protocol/path.js';
import { describeLearnt } from './learnt.js';
import { describeLink } from './links.js';
import { describePlaces, trailOf } from './places.js';
import { describeOverlaps } from './overlaps.js';
import { Tally } from './tally.js';
import type { GapPoint, Health, Snapshot, IdentifiedObservation } from './view-data.js';

/** Earlier observations are counted but not drawn, which keeps a report under about 30 MB. */
const MAX_OBSERVATIONS = 200_000;
const MAX_TRACE_POINTS = 500;
/** For one observation, and for all of them. Earlier observations get none. */
const MAX_TRAIL_POINTS = { each: 40, all: 100_000 };

/** With no observations, the page has no time in zones, and nobody on its floor plan. */
export type FinishedRun = Pick<Result, 'rows' | 'summary'> & Partial<Pick<Result, 'observations'>>;

/** The observations are made as they are read, so that a large report is never all in memory. */
export function snapshotOfRows(
  rows: RowsInOrder,
  summary: Summary,
  maxObservations = MAX_OBSERVATIONS,
): Omit<Snapshot, 'observations'> & { observations: Iterable<IdentifiedObservation> } {
  const { site, simulated, timezone, edges, mode, linking, notices } = summary;
  const { energy, lowerBound, gap, optimal, grouping, rounds, messages, bytes } = summary;
  const cameras = new Set(summary.cameras);
  const firstShown = rows.length - maxObservations;
  const forgotten = new Tally();
  let at = 0;
  for (const row of rows) {
    // An edited table may name a camera that the summary does not.
    cameras.add(row.camera);
    if (at++ >= firstShown) continue;
    const previous = row.previous === null ? undefined : rows.rowOf(row.previous);
    forgotten.add(describeRow(row, rows), previous && { leave: roundSeconds(previous.leave) });
  }
  const method = `${linking.costs} costs, ${linking.energy} energy, ${linking.method}`;
  const trace = traceOf(summary);
  return {
    site: {
      name: site,
      simulated,
      timezone,
      cameras: [...cameras],
      edges,
      ...describePlaces(summary.floors, summary.zones),
    },
    observations: shownObservations(rows, summary, firstShown),
    forgotten: forgotten.counts(),
    health: healthOf(cameras, notices),
    learnt: Object.entries(summary.learnt ?? {}).flatMap(
      ([camera, snapshot]) => describeLearnt(camera, snapshot, cameras) ?? [],
    ),
    overlaps: describeOverlaps(summary, cameras),
    solution: { mode, method, energy, lowerBound, gap, optimal, grouping, rounds, messages, bytes, trace },
    notices,
  };
}

export function snapshotOfRun(
  { rows, observations, summary }: FinishedRun,
  maxObservations?: number,
): Snapshot {
  const snapshot = snapshotOfRows(rowsInOrder(rows, observations), summary, maxObservations);
  return { ...snapshot, observations: [...snapshot.observations] };
}

function describeRow(row: IdentityRow, rows: RowsInOrder): IdentifiedObservation {
  const { observation, camera, enter, leave, identity, previous, alongside } = row;
  const { confidence, rivals } = describeLink(row, identity !== observation);
  return {
    id: observation,
    camera,
    enter: roundSeconds(enter),
    leave: roundSeconds(leave),
    identity,
    previous: previous ?? undefined,
    previousCamera: previous === null ? undefined : rows.rowOf(previous)?.camera,
    // In a table, the first of a group has an `alongside` too.
    alongside: (previous === null && identity !== observation && alongside) || undefined,
    confidence,
    rivals,
  };
}

function* shownObservations(
  rows: RowsInOrder,
  { floors }: Summary,
  firstShown: number,
): Generator<IdentifiedObservation> {
  const trailIn = ({ observation: id, camera, enter }: IdentityRow): number[] | undefined => {
    const observation = floors && Object.hasOwn(floors, camera) && rows.observationOf(id);
    if (!observation) return undefined;
    return trailOf(positionsOf(observation, floors[camera]), enter, MAX_TRAIL_POINTS.each);
  };
  let pointsToCome = floors ? sumOf(rows, (row) => (trailIn(row)?.length ?? 0) / 3) : 0;
  let at = 0;
  for (const row of rows) {
    const trail = trailIn(row);
    pointsToCome -= (trail?.length ?? 0) / 3;
    if (at++ < firstShown) continue;
    const shown = describeRow(row, rows);
    shown.zoneStays = rows.observationOf(row.observation)?.zoneStays;
    if (pointsToCome < MAX_TRAIL_POINTS.all) shown.trail = trail;
    yield shown;
  }
}

function healthOf(cameras: ReadonlySet<string>, notices: Summary['notices']): Health[] {
  const warnings = new Map([...cameras].map((camera) => [camera, new Set<string>()]));
  for (const { level, camera, text } of notices) {
    if (level === 'warn' && camera !== undefined) warnings.get(camera)?.add(text);
  }
  return [...warnings].map(([camera, texts]) =>
    texts.size > 0
      ? { camera, level: 'warning', state: 'Warned', problems: [...texts] }
      : { camera, level: 'good', state: 'Finished', problems: [] },
  );
}

function traceOf({ trace = [] }: Summary): GapPoint[] {
  const step = Math.ceil(trace.length / MAX_TRACE_POINTS);
  return trace
    .map((point, round) => ({ at: round + 1, ...point }))
    .filter((_, round) => round % step === 0 || round === trace.length - 1);
}

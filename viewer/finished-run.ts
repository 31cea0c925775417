// Turns a finished run's result into the data that the page shows.
import { positionsOf } from '../files/positions.js';
import type { Result, Summary } from '../files/result-folder.js';
import type { IdentityRow } from '../protocol/observation.js';
import { describeLearnt } from './learnt.js';
import { HeldObservations } from './held-observations.js';
import { describeLink } from './links.js';
import { describePlaces, trailOf } from './places.js';
import { describeOverlaps } from './overlaps.js';
import type { GapPoint, Health, Snapshot, IdentifiedObservation } from './view-data.js';

/** Earlier observations are counted but not drawn, which keeps a report under about 30 MB. */
const MAX_OBSERVATIONS = 200_000;
const MAX_TRACE_POINTS = 500;
/** For one observation, and for all of them. Earlier observations get none. */
const MAX_TRAIL_POINTS = { each: 40, all: 100_000 };

/** With no observations, the page has no time in zones, and nobody on its floor plan. */
export type FinishedRun = Pick<Result, 'rows' | 'summary'> & Partial<Pick<Result, 'observations'>>;

export function snapshotOfRun(run: FinishedRun, maxObservations = MAX_OBSERVATIONS): Snapshot {
  const { rows, summary } = run;
  const { site, simulated, timezone, edges, mode, linking, notices } = summary;
  const { energy, lowerBound, gap, optimal, grouping, rounds, messages, bytes } = summary;
  // An edited table may name a camera that the summary does not.
  const cameras = new Set([...summary.cameras, ...rows.map(({ camera }) => camera)]);
  const held = new HeldObservations(observationsOf(rows));
  held.forgetOldest(rows.length - maxObservations);
  addPlaces(held, run);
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
    observations: [...held.observations.values()],
    forgotten: held.forgotten.counts(),
    health: healthOf(cameras, notices),
    learnt: Object.entries(summary.learnt ?? {}).flatMap(
      ([camera, snapshot]) => describeLearnt(camera, snapshot, cameras) ?? [],
    ),
    overlaps: describeOverlaps(summary, cameras),
    solution: { mode, method, energy, lowerBound, gap, optimal, grouping, rounds, messages, bytes, trace },
    notices,
  };
}

function observationsOf(rows: readonly IdentityRow[]): IdentifiedObservation[] {
  const cameraOf = new Map(rows.map(({ observation, camera }) => [observation, camera]));
  const toMilliseconds = (seconds: number): number => Math.round(1000 * seconds) / 1000;
  return rows
    .toSorted((a, b) => a.enter - b.enter)
    .map((row) => {
      const { observation, camera, enter, leave, identity, previous, alongside } = row;
      return {
        id: observation,
        camera,
        enter: toMilliseconds(enter),
        leave: toMilliseconds(leave),
        identity,
        previous: previous ?? undefined,
        previousCamera: previous === null ? undefined : cameraOf.get(previous),
        // In a table, the first of a group has an `alongside` too.
        alongside: (previous === null && identity !== observation && alongside) || undefined,
        ...describeLink(row, identity !== observation),
      };
    });
}

function addPlaces(
  held: HeldObservations,
  { observations = [], summary: { floors = {} } }: FinishedRun,
): void {
  let pointsLeft = MAX_TRAIL_POINTS.all;
  for (const observation of observations.toSorted((a, b) => b.enter - a.enter)) {
    const { id, camera, enter, zoneStays } = observation;
    const shown = held.observations.get(id);
    if (!shown) continue;
    if (zoneStays) shown.zoneStays = zoneStays;
    if (pointsLeft <= 0 || !Object.hasOwn(floors, camera)) continue;
    shown.trail = trailOf(positionsOf(observation, floors[camera]), enter, MAX_TRAIL_POINTS.each);
    pointsLeft -= (shown.trail?.length ?? 0) / 3;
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

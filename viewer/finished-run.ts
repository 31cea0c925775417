// Turns a finished run's result into the data that the page shows.
import type { Result, Summary } from '../files/result-folder.js';
import type { IdentityRow } from '../protocol/observation.js';
import { describeLearnt } from './learnt.js';
import { HeldObservations } from './held-observations.js';
import { describeOverlaps } from './overlaps.js';
import type { GapPoint, Health, Snapshot, IdentifiedObservation } from './view-data.js';

/** Earlier observations are counted but not drawn, which keeps a report under about 30 MB. */
const MAX_OBSERVATIONS = 200_000;
const MAX_TRACE_POINTS = 500;

export type FinishedRun = Pick<Result, 'rows' | 'summary'>;

export function snapshotOfRun({ rows, summary }: FinishedRun, maxObservations = MAX_OBSERVATIONS): Snapshot {
  const { site, simulated, edges, mode, linking, notices } = summary;
  const { energy, lowerBound, gap, optimal, grouping, rounds, messages, bytes } = summary;
  // An edited table may name a camera that the summary does not.
  const cameras = new Set([...summary.cameras, ...rows.map(({ camera }) => camera)]);
  const held = new HeldObservations(observationsOf(rows));
  held.forgetOldest(rows.length - maxObservations);
  const method = `${linking.costs} costs, ${linking.energy} energy, ${linking.method}`;
  const trace = traceOf(summary);
  return {
    site: { name: site, simulated, cameras: [...cameras], edges },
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
    .map(({ observation, camera, enter, leave, identity, previous, alongside }) => ({
      id: observation,
      camera,
      enter: toMilliseconds(enter),
      leave: toMilliseconds(leave),
      identity,
      previous: previous ?? undefined,
      previousCamera: previous === null ? undefined : cameraOf.get(previous),
      // In a table, the first of a group has an `alongside` too.
      joined: (Boolean(alongside) && previous === null && identity !== observation) || undefined,
    }));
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

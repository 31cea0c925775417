// Turns the pieces of a track into observations, and such observations back into the track.
import { groupBy } from '../../math/collections.js';
import type { Box, Observation, Velocity, ZoneStay } from '../../protocol/observation.js';
import { delayPath, MAX_PATH_ROWS, type Path, PATH_COLUMNS, roundSeconds } from '../../protocol/path.js';
import { MAX_ZONE_STAYS } from '../../protocol/zone-stay.js';
import type { Piece } from './track.js';

/** The velocity at a cut is the mean over this long. */
const VELOCITY_SECONDS = 1;

/** Inside the frame, as an observation's boxes are. */
function boxAt(path: Path, at: number): Box {
  const clipped = (start: number, length: number): [number, number] => {
    const from = Math.min(0.999, Math.max(0, start));
    return [from, Math.max(0.001, Math.min(1, start + length) - from)];
  };
  const [[left, width], [top, height]] = [1, 2].map((axis) => clipped(path[at + axis], path[at + axis + 2]));
  return [left, top, width, height];
}

function velocityAt(path: Path, at: number, step: number): Velocity | undefined {
  let other = at;
  while (Math.abs(path[other + step] - path[at]) <= VELOCITY_SECONDS) other += step;
  if (other === at) return undefined;
  const speed = (axis: number): number =>
    (path[other + axis] - path[at + axis] + (path[other + axis + 2] - path[at + axis + 2]) / 2) /
    (path[other] - path[at]);
  return [speed(1), speed(2)];
}

function rowsOf({ track: { path }, fromSeconds, untilSeconds }: Piece): Path {
  let [first, end] = [0, path.length];
  while (first < end && path[first] < fromSeconds) first += PATH_COLUMNS;
  while (end > first && path[end - PATH_COLUMNS] > untilSeconds) end -= PATH_COLUMNS;
  return path.subarray(first, end);
}

function delayStay({ zone, from, until }: ZoneStay, bySeconds: number): ZoneStay {
  return { zone, from: roundSeconds(from + bySeconds), until: roundSeconds(until + bySeconds) };
}

export function zoneStaysOf(
  { fromSeconds, untilSeconds }: Pick<Piece, 'fromSeconds' | 'untilSeconds'>,
  stays: readonly ZoneStay[],
): ZoneStay[] | undefined {
  const own = stays
    .map(({ zone, from, until }) => ({
      zone,
      from: Math.max(from, fromSeconds),
      until: Math.min(until, untilSeconds),
    }))
    .filter(({ from, until }) => until > from);
  return own.length > 0 ? own.map((stay) => delayStay(stay, -fromSeconds)) : undefined;
}

/** `whole` is the track as its tracker last reported it. Every piece has the whole track's appearance. */
export function observationOf(piece: Piece, whole: Observation): Observation {
  const { id, fromSeconds, untilSeconds } = piece;
  if (piece.track.pieces.length === 1) return whole;
  const observation = { ...whole, id };
  const rows = rowsOf(piece);
  if (whole.zoneStays) observation.zoneStays = zoneStaysOf(piece, whole.zoneStays);
  if (fromSeconds > 0) Object.assign(observation, { cutFrom: whole.id, enter: whole.enter + fromSeconds });
  if (untilSeconds < Infinity) observation.leave = whole.enter + untilSeconds;
  observation.leave = Math.max(observation.enter, observation.leave);
  if (fromSeconds > 0 && rows.length > 0) {
    observation.enterBox = boxAt(rows, 0);
    observation.enterVelocity = velocityAt(rows, 0, PATH_COLUMNS);
  }
  if (untilSeconds < Infinity && rows.length > 0) {
    observation.leaveBox = boxAt(rows, rows.length - PATH_COLUMNS);
    observation.leaveVelocity = velocityAt(rows, rows.length - PATH_COLUMNS, -PATH_COLUMNS);
  }
  return observation;
}

export function pathOf(piece: Piece): Path {
  const rows = rowsOf(piece);
  const step = Math.ceil(rows.length / PATH_COLUMNS / MAX_PATH_ROWS);
  return delayPath(
    step > 1 ? rows.filter((_, i) => Math.floor(i / PATH_COLUMNS) % step === 0) : rows,
    -piece.fromSeconds,
  );
}

/**
 * Puts cut tracks together again, so that linking a result's own observations starts from what the run started from.
 * Pieces whose first one is missing, or that overlap, stay as they are.
 */
export function joinPieces(observations: readonly Observation[]): Observation[] {
  const laterPieces = groupBy(
    observations.filter(({ cutFrom }) => cutFrom !== undefined),
    ({ cutFrom }) => cutFrom,
  );
  const absorbed = new Set<Observation>();
  const tracks = observations.map((first) => {
    const pieces = [first, ...(laterPieces.get(first.id) ?? []).sort((a, b) => a.enter - b.enter)];
    const fits = (piece: Observation, i: number): boolean =>
      piece.path !== undefined &&
      piece.camera === first.camera &&
      (i === 0 || piece.enter > pieces[i - 1].leave);
    if (pieces.length === 1 || first.cutFrom !== undefined || !pieces.every(fits)) return first;
    for (const piece of pieces.slice(1)) absorbed.add(piece);
    const { leave, leaveBox, leaveVelocity, appearance, histograms } = pieces.at(-1)!;
    const path = Float64Array.from(
      pieces.flatMap((piece) => [...delayPath(piece.path!, piece.enter - first.enter)]),
    );
    const zoneStays = pieces
      .flatMap((piece) => piece.zoneStays?.map((stay) => delayStay(stay, piece.enter - first.enter)) ?? [])
      .slice(0, MAX_ZONE_STAYS);
    const track = { ...first, leave, leaveBox, leaveVelocity, appearance, histograms, path };
    return zoneStays.length > 0 ? { ...track, zoneStays } : track;
  });
  return tracks.filter((track) => !absorbed.has(track));
}

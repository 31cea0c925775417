// Writes and reads the folder that a run leaves: observations, identities, MOT files, report and summary.
import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { TimedEvent } from '../protocol/identity-event.js';
import { InputError } from '../protocol/input-error.js';
import type { IdentityRow, Observation } from '../protocol/observation.js';
import { readDocument } from './document.js';
import { fileError } from './errors.js';
import { eventLines, EVENTS_FILE } from './events.js';
import { identityLines, readIdentities } from './identities.js';
import { formatMot, type MotRow } from './mot.js';
import { compareObservations, observationLines, readObservations } from './observations.js';
import { isHalfWritten, type OwnedFile, replaceOwnedFiles } from './owned-files.js';
import { resultTables } from './result-tables.js';
import { rivalLines, RIVALS_FILE, withRivals } from './rivals.js';
import { type RowsInOrder, rowsInOrder } from './rows-in-order.js';
import { summarySchema, type Summary } from './summary.js';
import type { Content, FileContent } from './write.js';

export { summarise, type Outcome } from './summarise.js';
export { summarySchema, type Summary };

export const IDENTITIES_FILE = 'identities.csv';
const OBSERVATIONS_FILE = 'observations.jsonl';
const SUMMARY_FILE = 'summary.json';
const VALUES_PER_BOX = 5;

export interface Result {
  rows: readonly IdentityRow[];
  observations: readonly Observation[];
  /** See `summarise`. */
  summary: Summary;
}

export interface ResultToWrite extends Result {
  reportHtml: FileContent;
  /** Of a replay: every identity event, in order. */
  events?: readonly TimedEvent[];
  /** By observation id: rows of frame, left, top, width and height, in 1-based pixels. */
  boxes?: ReadonlyMap<string, Float32Array>;
  /** Each gets a MOT file, even if it saw nobody. */
  camerasWithFrames?: readonly string[];
  /** By file name, such as a simulation's truth. They outlive a later run on the same observations. */
  extraFiles?: Readonly<Record<string, FileContent>>;
}

/** Fails now, before a long run, if the result could not be written. Creates nothing. */
export function checkResultFolder(folder: string): void {
  let nearest = resolve(folder);
  while (!existsSync(nearest)) nearest = dirname(nearest);
  if (!statSync(nearest).isDirectory())
    throw new InputError(`${folder}: ${nearest} is a file. Name a folder.`);
  try {
    accessSync(nearest, constants.W_OK);
  } catch (error) {
    throw fileError(folder, error);
  }
}

export function writeResultFolder(folder: string, result: ResultToWrite): void {
  const { observations, extraFiles = {}, events } = result;
  checkEachHasOneRow(observations, result.rows);
  const rows = rowsInOrder(result.rows, observations);
  const observationsFile = observationLines(observations.toSorted(compareObservations));
  writeResultFiles(folder, { ...result, rows, observationsFile }, [
    ...Object.entries(extraFiles).map(([name, content]) => ({ name, content, staysWith: OBSERVATIONS_FILE })),
    ...[...motRowsByCamera(rows, result)].map(([camera, boxes]) => ({
      name: `${camera}.txt`,
      content: formatMot(boxes),
    })),
    ...(result.rows.some(({ rivals }) => rivals?.length)
      ? [{ name: RIVALS_FILE, content: rivalLines(rows) }]
      : []),
    ...(events ? [{ name: EVENTS_FILE, content: eventLines(events) }] : []),
  ]);
}

/** Replaces an earlier result as a whole, and leaves other files alone. `summary.json` appears last. */
export function writeResultFiles(
  folder: string,
  result: { rows: RowsInOrder; observationsFile: Content; summary: Summary; reportHtml: FileContent },
  moreFiles: readonly OwnedFile[] = [],
): void {
  const { rows, observationsFile, summary, reportHtml } = result;
  replaceOwnedFiles(folder, [
    { name: OBSERVATIONS_FILE, content: observationsFile },
    ...moreFiles,
    { name: IDENTITIES_FILE, content: identityLines(rows) },
    ...resultTables(rows, summary),
    { name: 'report.html', content: reportHtml },
    { name: SUMMARY_FILE, content: `${JSON.stringify(summarySchema.parse(summary), null, 2)}\n` },
  ]);
}

export function readResultFolder(folder: string): Result {
  return {
    ...readResultRows(folder),
    observations: readObservations(join(folder, OBSERVATIONS_FILE), undefined, { mayBeBlank: true }),
  };
}

/** Leaves out the observations, whose appearance makes them by far the largest part. */
export function readResultRows(folder: string): Omit<Result, 'observations'> {
  refuseHalfWritten(folder);
  if (!existsSync(join(folder, SUMMARY_FILE))) {
    throw new InputError(`${folder}: there is no ${SUMMARY_FILE}. Name the --out folder of a finished run.`);
  }
  return {
    summary: readDocument(join(folder, SUMMARY_FILE), summarySchema),
    rows: readIdentities(join(folder, IDENTITIES_FILE)),
  };
}

/** The rows with their rivals, and the observations too where they hold something to show: stays in zones, or places on the floor. */
export function readResultToShow(folder: string): Omit<Result, 'observations'> & Partial<Result> {
  const result = readResultRows(folder);
  if (existsSync(join(folder, RIVALS_FILE))) result.rows = withRivals(result.rows, join(folder, RIVALS_FILE));
  const path = join(folder, OBSERVATIONS_FILE);
  if (!(result.summary.zones ?? result.summary.floors) || !existsSync(path)) return result;
  return { ...result, observations: readObservations(path, undefined, { mayBeBlank: true }) };
}

export function refuseHalfWritten(folder: string): void {
  if (isHalfWritten(folder))
    throw new InputError(`${folder}: the run that wrote this was cut short. Run it again.`);
}

function checkEachHasOneRow(observations: readonly Observation[], rows: readonly IdentityRow[]): void {
  const ids = new Set(rows.map((row) => row.observation));
  if (ids.size === rows.length && observations.every(({ id }) => ids.delete(id)) && ids.size === 0) return;
  throw new Error(`The ${rows.length} identity rows do not match the ${observations.length} observations.`);
}

/** People are numbered from 1 by first appearance, across all cameras. */
function motRowsByCamera(
  rows: RowsInOrder,
  { boxes, camerasWithFrames = [] }: ResultToWrite,
): Map<string, MotRow[]> {
  const byCamera = new Map(camerasWithFrames.map((camera): [string, MotRow[]] => [camera, []]));
  const numbers = new Map<string, number>();
  const framesTaken = new Map<string, Set<number>>();
  for (const { observation, camera, identity } of rows) {
    const id = numbers.get(identity) ?? numbers.size + 1;
    numbers.set(identity, id);
    const values = boxes?.get(observation);
    if (!values) continue;
    const motRows = byCamera.get(camera) ?? [];
    const taken = framesTaken.get(`${id}/${camera}`) ?? new Set();
    byCamera.set(camera, motRows);
    framesTaken.set(`${id}/${camera}`, taken);
    for (let at = 0; at < values.length; at += VALUES_PER_BOX) {
      const [frame, left, top, width, height] = values.subarray(at, at + VALUES_PER_BOX);
      // Where two linked observations overlap, the earlier one keeps the frame.
      if (!taken.has(frame)) motRows.push({ frame, id, left, top, width, height });
      taken.add(frame);
    }
  }
  return byCamera;
}

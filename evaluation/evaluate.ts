// `baton eval`: works out what kind of result and truth it was given, reads them, and scores them.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fileError, quote, quoteSome } from '../files/errors.js';
import { EVENTS_FILE, readEvents } from '../files/events.js';
import { readIdentities } from '../files/identities.js';
import type { MotRow } from '../files/mot.js';
import { compareText, tidyName } from '../files/names.js';
import { IDENTITIES_FILE, refuseHalfWritten } from '../files/result-folder.js';
import { readSequenceInfo, SEQUENCE_INFO_FILE } from '../files/sequence-info.js';
import { didYouMean } from '../files/spelling.js';
import { hasHeader } from '../files/table.js';
import { readText } from '../files/text.js';
import { readTruthTable } from '../files/truth-table.js';
import { InputError } from '../protocol/input-error.js';
import { countedFrames, type Sequence } from './comparison.js';
import type { IdentityRow } from '../protocol/observation.js';
import { type LinkScores, type LiveScores, scoreEvents, scoreLinks } from './links.js';
import { peopleByBoxes } from './people-by-boxes.js';
import type { MotRules } from './mot-rules.js';
import { readScoredBoxes } from './read-boxes.js';
import { scoreOspaT, type OspaScores, type TrackPoint } from './ospa-t.js';
import { scoreCameras, type SiteScores } from './score-cameras.js';
import { personOf, scoreIdentities, type TableScores } from './score-identities.js';
import type { MotScores } from './score-mot.js';

export interface EvaluationOptions {
  rules?: MotRules;
  /** Also score one camera's box centres by OSPA-T, with this cutoff. */
  ospaCutoffPx?: number;
}

type CameraScores = MotScores & Pick<SiteScores, 'mistakes'> & { OSPA?: OspaScores };

export type Evaluation = { warnings: string[] } & (
  | { kind: 'camera'; scores: CameraScores }
  | {
      kind: 'site';
      scores: SiteScores & Pick<TableScores, 'people' | 'identities'> & Partial<LinkScores & LiveScores>;
    }
  | { kind: 'table'; scores: TableScores & Partial<LiveScores> }
);

const SEQUENCE_TRUTH = join('gt', 'gt.txt');
const NOTE_FILE = /^(readme|licen[cs]e|notes?|labels|classes)\.txt$/i;

/** Scores a result on disk. What the two paths hold decides how. */
export function evaluate(resultPath: string, truthPath: string, options: EvaluationOptions = {}): Evaluation {
  const [resultIsFolder, truthIsFolder] = [resultPath, truthPath].map(isFolder);
  if (resultIsFolder) refuseHalfWritten(resultPath);
  const truthIsSequence = truthIsFolder && existsSync(join(truthPath, SEQUENCE_TRUTH));
  const truthFile = truthIsSequence ? join(truthPath, SEQUENCE_TRUTH) : truthPath;
  if (!resultIsFolder && !isIdentityTable(resultPath)) {
    if (truthIsFolder && !truthIsSequence) {
      throw new InputError(
        `${truthPath}: there is no gt/gt.txt. For one MOT file, name one true MOT file or a sequence.`,
      );
    }
    return evaluateCamera(resultPath, truthFile, options);
  }
  if (options.ospaCutoffPx !== undefined) throw new InputError('--ospa scores one camera. Name a MOT file.');
  if (!truthIsFolder && !(resultIsFolder && holdsBoxes(truthPath)))
    return evaluateTable(resultIsFolder ? join(resultPath, IDENTITIES_FILE) : resultPath, truthPath);
  if (!resultIsFolder)
    throw new InputError(`${truthPath}: identities are scored by a truth table. Name its CSV file.`);
  if (truthIsFolder && !truthIsSequence) return evaluateSite(resultPath, truthPath, options);
  const [only, ...others] = cameraFiles(resultPath).values();
  if (only && others.length === 0) return evaluateCamera(only, truthFile, options);
  throw new InputError(`${truthPath}: this is one camera's truth. Name that camera's file in ${resultPath}.`);
}

function evaluateCamera(resultPath: string, truthPath: string, options: EvaluationOptions): Evaluation {
  const sequence = readSequence(resultPath, truthPath, options.rules);
  const scores: CameraScores & Partial<SiteScores> = scoreCameras([sequence]);
  for (const name of ['MCTA', 'handovers', 'handoversKept', 'handoverDifficulty'] as const)
    delete scores[name];
  if (options.ospaCutoffPx !== undefined) scores.OSPA = ospaOf(sequence, options.ospaCutoffPx);
  return { kind: 'camera', scores, warnings: [...sequence.warnings, ...warnOfNoTruth(scores, truthPath)] };
}

function evaluateSite(resultFolder: string, truthFolder: string, options: EvaluationOptions): Evaluation {
  const [results, truths] = [resultFolder, truthFolder].map(cameraFiles);
  if (truths.size === 0) {
    throw new InputError(
      `${truthFolder}: there is no CAMERA.txt here. Name a folder of MOT files, or a truth table.`,
    );
  }
  if (results.size === 0) {
    throw new InputError(
      `${resultFolder}: there is no CAMERA.txt here. Score a run with no video by a truth table.`,
    );
  }
  const absent = [...truths.keys()].filter((camera) => !results.has(camera));
  const unscored = [...results.keys()].filter((camera) => !truths.has(camera));
  const hint = absent.length > 0 ? didYouMean(absent[0], unscored) : '';
  if (absent.length === truths.size) {
    const names = `${quoteSome(absent)}, but the result has ${quoteSome(unscored)}`;
    throw new InputError(`${truthFolder}: the truth has the cameras ${names}. Name the files alike.`);
  }
  const warnings = [
    absent.length > 0 &&
      `The result has no file for ${quoteSome(absent)}, so every box there is a miss.${hint}`,
    unscored.length > 0 && `The truth has no file for ${quoteSome(unscored)}, so that is not scored.`,
  ].filter((warning) => warning !== false);
  const cameras = [...truths].map(([name, path]) => ({
    ...readSequence(results.get(name), path, options.rules),
    name,
  }));
  warnings.push(...cameras.flatMap((camera) => camera.warnings));
  const idCount = (side: 'truth' | 'result'): number =>
    new Set(cameras.flatMap((camera) => camera[side].map(({ id }) => id))).size;
  const rows = existsSync(join(resultFolder, IDENTITIES_FILE))
    ? readIdentities(join(resultFolder, IDENTITIES_FILE))
    : undefined;
  const people = rows && peopleByBoxes(rows, cameras);
  const byBoxes = (id: string): string | undefined => people?.get(id);
  const scores = {
    ...scoreCameras(cameras),
    people: idCount('truth'),
    identities: idCount('result'),
    ...(rows && { ...scoreLinks(rows, byBoxes), ...liveScores(resultFolder, rows, byBoxes) }),
  };
  return { kind: 'site', scores, warnings: [...warnings, ...warnOfNoTruth(scores, truthFolder)] };
}

/** Only a replay leaves its events. */
function liveScores(
  folder: string,
  rows: readonly IdentityRow[],
  personOf: (id: string) => string | undefined,
): LiveScores | undefined {
  const path = join(folder, EVENTS_FILE);
  return existsSync(path) ? scoreEvents(rows, readEvents(path), personOf) : undefined;
}

function warnOfNoTruth({ TP, FN }: MotScores, truthPath: string): string[] {
  return TP + FN > 0 ? [] : [`${truthPath} holds no box that counts. A 0 in column 7 marks one to ignore.`];
}

function evaluateTable(identitiesPath: string, truthPath: string): Evaluation {
  const leftOut: string[] = [];
  const truth = readTruthTable(truthPath, (text) => leftOut.push(text));
  const rows = readIdentities(identitiesPath);
  const folder = basename(identitiesPath) === IDENTITIES_FILE ? dirname(identitiesPath) : undefined;
  const live = folder === undefined ? undefined : liveScores(folder, rows, (id) => personOf(id, truth));
  const scores = { ...scoreIdentities(rows, truth), ...live };
  if (scores.TP === 0 && rows.length > 0 && truth.size > 0) {
    const example = quote(rows[0].observation);
    throw new InputError(
      `${truthPath}: it lists none of the result's observations, such as ${example}. Check that the two belong together.`,
    );
  }
  const warnings = [
    ...leftOut,
    scores.FN > 0 && `The result lacks ${scores.FN} of the truth's observations. They count as misses.`,
    scores.unlabelled > 0 &&
      `The truth lacks ${scores.unlabelled} of the result's observations. They are not scored.`,
  ].filter((warning) => warning !== false);
  return { kind: 'table', scores, warnings };
}

type ReadSequence = Sequence & { name: string; rules: MotRules; frameCount?: number; warnings: string[] };

/** A `seqinfo.ini` beside the truth's `gt` folder gives the name, length and rate. */
function readSequence(resultPath: string | undefined, truthPath: string, rules?: MotRules): ReadSequence {
  const folder = dirname(resolve(truthPath));
  const infoPath = join(basename(folder) === 'gt' ? dirname(folder) : folder, SEQUENCE_INFO_FILE);
  const info = existsSync(infoPath) ? readSequenceInfo(infoPath) : undefined;
  const name = info?.name ?? basename(truthPath).replace(/\.\w+$/, '');
  return {
    ...info,
    name,
    ...readScoredBoxes(resultPath, truthPath, { name, frameCount: info?.frameCount, rules }),
  };
}

/** Each camera's `CAMERA.txt`, or its sequence folder's truth. */
function cameraFiles(folder: string): Map<string, string> {
  const files = readdirSync(folder).flatMap((entry): [string, string][] => {
    const path = join(folder, entry);
    if (entry.startsWith('.') || (NOTE_FILE.test(entry) && !holdsBoxes(path))) return [];
    if (existsSync(join(path, SEQUENCE_TRUTH))) return [[tidyName(entry), join(path, SEQUENCE_TRUTH)]];
    return /\.txt$/i.test(entry) ? [[tidyName(entry.slice(0, -'.txt'.length)), path]] : [];
  });
  return new Map(files.sort(([a], [b]) => compareText(a, b)));
}

function ospaOf(sequence: ReadSequence, cutoff: number): OspaScores {
  const counted = countedFrames(sequence);
  const centreOf = ({ frame, id, left, top, width, height }: MotRow): TrackPoint => ({
    frame,
    id,
    x: left + width / 2,
    y: top + height / 2,
  });
  const centres = (side: 'result' | 'truth'): TrackPoint[] =>
    counted.flatMap((boxes) => boxes[side].map(centreOf));
  return scoreOspaT(centres('result'), centres('truth'), { cutoff, frameCount: sequence.frameCount });
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch (error) {
    throw fileError(path, error);
  }
}

function holdsBoxes(path: string): boolean {
  try {
    if (!statSync(path).isFile()) return false;
    const text = readText(path);
    return !hasHeader(text, ['observation']) && /^(?:[-\d.]+[,;\s]+){5}\d/m.test(text.slice(0, 10_000));
  } catch {
    // Whichever reader gets the file next says what is wrong with it.
    return false;
  }
}

/** A pipe can be read only once, so it is taken to hold boxes. */
function isIdentityTable(path: string): boolean {
  return statSync(path).isFile() && hasHeader(readText(path), ['observation', 'identity']);
}

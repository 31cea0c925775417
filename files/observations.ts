// Reads, checks and writes files of observations.
import { InputError } from '../protocol/input-error.js';
import type { Box, Observation } from '../protocol/observation.js';
import { pathFault } from '../protocol/path.js';
import { findCamera } from './load-site.js';
import type { Site } from '../protocol/site/site.js';
import { lineError, quote } from './errors.js';
import { compareText, readId } from './names.js';
import { observationFromJson, observationToJson } from './observation-json.js';
import { observationRecords } from './observation-records.js';
import { atLine } from './rows.js';
import { readText } from './text.js';
import { TimeReader } from './times.js';

export { observationFromJson, observationToJson };

/** A box may reach past the frame, but one that is this many frames away or wide is in pixels. */
const MOST_FRAME_FRACTION = 4;

export interface ReadOptions {
  /** Hears of what was read, but may not be what was meant. */
  warn?(text: string): void;
  /** Take a file with nothing in it for no observations. Otherwise it is taken for an export that failed. */
  mayBeBlank?: boolean;
}

/**
 * Reads JSON Lines or CSV, and sorts it by time. With a site, every camera must be one of the site's, and times with
 * no zone are in its timezone.
 */
export function readObservations(
  path: string,
  site?: Pick<Site, 'cameras' | 'timezone'>,
  { warn, mayBeBlank }: ReadOptions = {},
): Observation[] {
  const text = readText(path);
  if (!/^[ \t]*(?!#|\/\/)\S/m.test(text)) {
    if (mayBeBlank) return [];
    throw new InputError(
      `${path}: the file is empty. Check the program that wrote it. For no observations, give a header or [].`,
    );
  }
  const observations: Observation[] = [];
  const lineOfId = new Map<string, number>();
  const vectorLengths = new Map<string, number>();
  const times = new TimeReader(path, { timezone: site?.timezone, warn });
  for (const { line, fields } of observationRecords(path, text)) {
    const { enter, leave } = fields as Record<string, number | string>;
    // These stand in for dates until all the times have been read.
    if (typeof enter === 'string') fields.enter = 0;
    if (typeof leave === 'string') fields.leave = 0;
    if (typeof fields.id === 'number' && Math.abs(fields.id) > Number.MAX_SAFE_INTEGER)
      throw lineError(path, line, 'the id has too many digits for a JSON number. Put it in quotes.');
    const observation = observationFromJson(fields, `${path}, line ${line}`);
    atLine(path, line, () => {
      const id = (observation.id = readId(observation.id, 'id'));
      const camera = readId(observation.camera, 'camera');
      observation.camera = site ? findCamera(site, camera) : camera;
      if (lineOfId.has(id)) {
        throw new InputError(
          `the id ${quote(id)} is also on line ${lineOfId.get(id)}. Give each observation its own.`,
        );
      }
      times.add(line, observation.camera, enter, leave);
      checkObservation(observation, vectorLengths);
    });
    lineOfId.set(observation.id, line);
    observations.push(observation);
  }
  times.finish().forEach(({ line, enter, leave }, row) => {
    const fault = pathFault(Object.assign(observations[row], { enter, leave }));
    if (fault) throw lineError(path, line, fault);
  });
  return observations.sort(compareObservations);
}

export function compareObservations(a: Observation, b: Observation): number {
  return a.enter - b.enter || a.leave - b.leave || compareText(a.id, b.id);
}

/** JSON Lines, a line at a time, ready for `writeFileAtomically`. */
export function* observationLines(observations: Iterable<Observation>): Generator<string> {
  for (const observation of observations) yield `${JSON.stringify(observationToJson(observation))}\n`;
}

function checkObservation(observation: Observation, vectorLengths: Map<string, number>): void {
  const { appearance, histograms } = observation;
  checkBox(observation.enterBox, 'enterBox');
  checkBox(observation.leaveBox, 'leaveBox');
  if (appearance) checkLength(quote(appearance.descriptor), appearance.values.length, vectorLengths);
  if (histograms) checkLength('histograms', histograms.length, vectorLengths);
}

function checkBox(box: Box | undefined, name: string): void {
  if (!box) return;
  if (box.some((value) => Math.abs(value) > MOST_FRAME_FRACTION)) {
    throw new InputError(`${name} seems to be in pixels. Divide it by the frame's width and height.`);
  }
  const [, , width, height] = box;
  if (width <= 0 || height <= 0) {
    throw new InputError(`${name} has no size. Give left, top, width and height, or leave the box out.`);
  }
}

function checkLength(name: string, length: number, lengths: Map<string, number>): void {
  const expected = lengths.get(name) ?? length;
  if (length !== expected) {
    throw new InputError(`${name} has ${length} numbers here and ${expected} above. Use one model for all.`);
  }
  lengths.set(name, length);
}

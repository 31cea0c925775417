// Reads, checks and writes files of observations.
import { InputError } from '../protocol/input-error.js';
import type { Box, Observation } from '../protocol/observation.js';
import { pathFault } from '../protocol/path.js';
import { findCamera } from './load-site.js';
import type { Site } from '../protocol/site/site.js';
import { quote } from './errors.js';
import { compareText, readId } from './names.js';
import { observationFromJson, observationToJson } from './observation-json.js';
import { observationRecords } from './observation-records.js';
import { atLine } from './rows.js';
import { readText } from './text.js';
import { TimeReader } from './times.js';

export { observationFromJson, observationToJson };

/** A box may reach past the frame, but one that is this many frames away or wide is in pixels. */
const MOST_FRAME_FRACTION = 4;

/** Reads JSON Lines or CSV, and sorts it by time. With a site, every camera must be one of the site's. */
export function readObservations(path: string, site?: Pick<Site, 'cameras'>): Observation[] {
  const observations: Observation[] = [];
  const lineOfId = new Map<string, number>();
  const vectorLengths = new Map<string, number>();
  const times = new TimeReader();
  for (const { line, fields } of observationRecords(path, readText(path))) {
    atLine(path, line, () => {
      for (const name of ['enter', 'leave']) {
        const time = fields[name];
        if (typeof time === 'number' || typeof time === 'string') fields[name] = times.read(time, name);
      }
      if (typeof fields.id === 'number' && Math.abs(fields.id) > Number.MAX_SAFE_INTEGER) {
        throw new InputError('the id has too many digits for a JSON number. Put it in quotes.');
      }
    });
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
      checkObservation(observation, vectorLengths);
    });
    lineOfId.set(observation.id, line);
    observations.push(observation);
  }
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
  const { enter, leave, appearance, histograms } = observation;
  if (leave < enter) {
    const seconds = Number((enter - leave).toPrecision(6));
    throw new InputError(`leave is ${seconds} s before enter. Swap them, or check their time zones.`);
  }
  checkBox(observation.enterBox, 'enterBox');
  checkBox(observation.leaveBox, 'leaveBox');
  const fault = pathFault(observation);
  if (fault) throw new InputError(fault);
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

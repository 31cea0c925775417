// Reads a MOTChallenge sequence's seqinfo.ini, which gives its size, length and frame rate.
import { statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../protocol/input-error.js';
import { lineError, quote } from './errors.js';
import { parseNumber } from './numbers.js';
import { closest, plainKey } from './spelling.js';
import { filledLines, readText } from './text.js';

export interface SequenceInfo {
  name: string;
  framesPerSecond: number;
  frameCount: number;
  widthPx: number;
  heightPx: number;
  /** Relative to the sequence's folder. */
  imageFolder: string;
  /** With its dot. */
  imageExtension: string;
}

export const SEQUENCE_INFO_FILE = 'seqinfo.ini';
export const MAX_FRAMES = 100_000_000;
const MAX_SIDE_PX = 100_000;
const MAX_FRAMES_PER_SECOND = 10_000;

type Settings = Map<string, { key: string; value: string; line: number }>;

/** `path` is the file or the folder that holds it. */
export function readSequenceInfo(path: string): SequenceInfo {
  const file = statSync(path, { throwIfNoEntry: false })?.isDirectory()
    ? join(path, SEQUENCE_INFO_FILE)
    : path;
  const settings = readSettings(file);
  const text = (key: string, fallback: string): string => settings.get(plainKey(key))?.value || fallback;
  return {
    name: text('name', basename(dirname(resolve(file)))),
    framesPerSecond: numberAt(file, settings, 'frameRate', MAX_FRAMES_PER_SECOND),
    frameCount: numberAt(file, settings, 'seqLength', MAX_FRAMES),
    widthPx: numberAt(file, settings, 'imWidth', MAX_SIDE_PX),
    heightPx: numberAt(file, settings, 'imHeight', MAX_SIDE_PX),
    imageFolder: text('imDir', 'img1'),
    imageExtension: text('imExt', '.jpg').replace(/^\.?/, '.'),
  };
}

function readSettings(file: string): Settings {
  const settings: Settings = new Map();
  let inSequence = true;
  for (const { line, content } of filledLines(readText(file, 1e6))) {
    if (content.startsWith('[')) inSequence = /^\[\s*sequence\s*\]/i.test(content);
    const separator = content.search(/[=:]/);
    if (!inSequence || separator < 0 || /^[;#[]/.test(content)) continue;
    const key = content.slice(0, separator).trim();
    const [written] = content.slice(separator + 1).split(/\s[;#]/);
    const value = written.trim().replace(/^(["'])(.*)\1$/, '$2');
    const earlier = settings.get(plainKey(key));
    if (earlier && earlier.value !== value) {
      throw lineError(file, line, `${quote(key)} is also on line ${earlier.line}. Keep one.`);
    }
    settings.set(plainKey(key), { key, value, line });
  }
  return settings;
}

function numberAt(file: string, settings: Settings, key: string, most: number): number {
  const setting = settings.get(plainKey(key));
  if (!setting) {
    const typo = [...settings.values()].find((other) => closest(other.key, [key]));
    if (typo) throw lineError(file, typo.line, `unknown key ${quote(typo.key)}. Did you mean "${key}"?`);
    throw new InputError(`${file}: ${key} is missing. Add a line ${key}=NUMBER under [Sequence].`);
  }
  const whole = key !== 'frameRate';
  // A count has no decimals, so a separator before three digits groups thousands.
  const digits = whole ? setting.value.replace(/^([1-9]\d{0,2}),(\d{3})$/, '$1$2') : setting.value;
  const [numerator, denominator = 1] = digits.split('/', 2).map((part) => parseNumber(part.trim()));
  const value = numerator / denominator;
  const fits = whole ? Number.isInteger(value) && !/\.\d{3}$/.test(digits) : true;
  if (fits && value <= most && (value > 0 || (value === 0 && key === 'seqLength'))) return value;
  const wanted = `a ${whole ? 'whole ' : ''}number above 0 and at most ${most}`;
  throw lineError(file, setting.line, `${key} is ${quote(setting.value)}. Write ${wanted}.`);
}

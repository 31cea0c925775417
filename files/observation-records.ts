// Splits a file of observations, in JSON or as a table, into one record of fields for each.
import { InputError } from '../protocol/input-error.js';
import { parseDate } from './dates.js';
import { quote } from './errors.js';
import { jsonObjects } from './json-objects.js';
import { parseLooseJson } from './loose-json.js';
import { NumberReader, parseNumber } from './numbers.js';
import { OBSERVATION_KEYS } from './observation-json.js';
import { atLine, MAX_TITLE_LINES } from './rows.js';
import { closest, plainKey } from './spelling.js';
import { MAX_TABLE_ROWS, Table } from './table.js';
import { checkRowCount, filledLines } from './text.js';

/** One observation's fields under their proper names, not yet checked. */
export interface ObservationRecord {
  line: number;
  fields: Record<string, unknown>;
}

const REQUIRED = ['id', 'camera', 'enter', 'leave'];
const LISTS = ['enterBox', 'leaveBox', 'enterVelocity', 'leaveVelocity', 'embedding'];
/** Ordinary words such as `date` and `from` are too near these to count as their misspellings. */
const NEVER_GUESSED = ['path', 'cutFrom', 'zoneStays'];
const KEY_BY_PLAIN = new Map(OBSERVATION_KEYS.map((key) => [plainKey(key), key]));
const BOX_PARTS = [
  ['left', 'top', 'width', 'height'],
  ['x', 'y', 'width', 'height'],
  ['x', 'y', 'w', 'h'],
];
/** How spreadsheets and data frames write a missing value. */
const NOTHING = /^(|n\/?a|nan|null|none|\[\s*\])$/i;
const JSON_START = /^(\[\s*)?\{\s*("|$)|^\[\s*\]?$/;

/** The records of JSON Lines, a JSON list or a table. The content decides which, not the file's name. */
export function observationRecords(path: string, text: string): Iterable<ObservationRecord> {
  let tried = 0;
  for (const { content, start } of filledLines(text)) {
    if (JSON_START.test(content)) return jsonRecords(path, text, start);
    // A damaged first record must not pass for a title.
    if (/[{}]|^\[\s*\[/.test(content) || tried++ >= MAX_TITLE_LINES) break;
  }
  return /\.(json|jsonl|ndjson)$/i.test(path) || /^\s*\[\s*\[/.test(text)
    ? jsonRecords(path, text, 0)
    : tableRecords(path, text);
}

function* jsonRecords(path: string, text: string, start: number): Generator<ObservationRecord> {
  checkRowCount(path, text, MAX_TABLE_ROWS, /"camera"\s*:/gi);
  const spelling = new KeySpelling();
  for (const { line, content } of jsonObjects(path, text, start, 'observation')) {
    const advice = 'this is not valid JSON. Check its quotes and commas, and write null for NaN.';
    const read = (): Record<string, unknown> =>
      fieldsOf(jsonOf(content, advice) as Record<string, unknown>, spelling);
    yield { line, fields: atLine(path, line, read) };
  }
}

function jsonOf(text: string, advice: string): unknown {
  try {
    return parseLooseJson(text);
  } catch (error) {
    throw error instanceof InputError ? error : new InputError(advice);
  }
}

function fieldsOf(value: Record<string, unknown>, spelling: KeySpelling): Record<string, unknown> {
  const fields: Record<string, unknown> = {};
  for (const [written, field] of spelling.proper(Object.keys(value))) {
    const content = value[written];
    // Other programs' files often have a `path` that is a picture's file name.
    if (field === 'path' && typeof content === 'string') continue;
    if (content === null || content === '' || (Array.isArray(content) && content.length === 0)) continue;
    fields[field] = content;
  }
  for (const name of ['enter', 'leave']) {
    const time = fields[name];
    if (typeof time === 'string') fields[name] = timeOf(time.trim(), name, new NumberReader(() => [], ','));
  }
  return fields;
}

/**
 * Matches written keys to known ones. An unknown key is ignored, unless it seems a misspelling of one that is absent.
 */
class KeySpelling {
  private lastKeys = '';
  private lastPairs: [string, string][] = [];

  /** Pairs each known key as it was written with its proper spelling. The last answer is cached. */
  proper(written: string[]): [string, string][] {
    const keys = JSON.stringify(written);
    if (keys === this.lastKeys) return this.lastPairs;
    const pairs = new Map<string, string>();
    for (const name of written) {
      const key = KEY_BY_PLAIN.get(plainKey(name));
      if (key && pairs.has(key)) throw new InputError(`${quote(key)} is given twice. Keep one.`);
      if (key) pairs.set(key, name);
    }
    const absent = OBSERVATION_KEYS.filter((key) => !pairs.has(key) && !NEVER_GUESSED.includes(key));
    for (const name of written.filter((name) => !KEY_BY_PLAIN.has(plainKey(name)))) {
      const meant = closest(name, absent);
      if (meant) throw new InputError(`unknown key ${quote(name)}. Did you mean ${quote(meant)}?`);
    }
    this.lastKeys = keys;
    return (this.lastPairs = [...pairs].map(([key, name]) => [name, key]));
  }
}

function* tableRecords(path: string, text: string): Generator<ObservationRecord> {
  const table = new Table(path, REQUIRED, text);
  const spread = atLine(path, table.headerLine, () => {
    const columns = new Map(LISTS.map((key) => [key, spreadColumns(table, key)]));
    const parts = new Set([...columns.values()].flat().map(plainKey));
    new KeySpelling().proper(table.header.filter((name) => name && !parts.has(plainKey(name))));
    return columns;
  });
  const isTime = (cell: string): boolean => !Number.isNaN(parseNumber(cell)) || parseDate(cell) !== undefined;
  // Sorting a sheet can move its header down among the rows.
  const above = table.rowsAboveHeader.filter(
    (row) => isTime(table.cell(row, 'enter')) && isTime(table.cell(row, 'leave')),
  );
  table.rows.unshift(...above);
  const numbers = table.numberReader(['enter', 'leave', ...[...spread.values()].flat()]);
  for (const row of table.rows) {
    const fields: Record<string, unknown> = { id: table.cell(row, 'id'), camera: table.cell(row, 'camera') };
    atLine(path, row.line, () => {
      for (const name of ['enter', 'leave']) fields[name] = timeOf(table.cell(row, name), name, numbers);
      for (const key of OBSERVATION_KEYS.slice(REQUIRED.length)) {
        const whole = table.cell(row, key);
        const names = spread.get(key) ?? [];
        if (key === 'path' && !whole.startsWith('[')) continue;
        if (!NOTHING.test(whole)) fields[key] = structureOf(whole, key);
        else if (names.some((name) => !NOTHING.test(table.cell(row, name)))) {
          fields[key] = names.map((name) => numbers.read(table.cell(row, name), name));
        }
      }
    });
    yield { line: row.line, fields };
  }
}

/** The columns of a list that has one for each number: `embedding_0`, `enterBox.left` and so on. */
function spreadColumns(table: Table, key: string): string[] {
  const has = (part: string | number): boolean => table.columnOf(`${key}.${part}`) !== undefined;
  const named = key.endsWith('Box') ? BOX_PARTS.find((parts) => parts.every(has)) : undefined;
  if (named) return named.map((part) => `${key}.${part}`);
  const numbered = new RegExp(`^${plainKey(key)}(\\d+)$`);
  const indexOf = (name: string): number => Number(numbered.exec(plainKey(name))?.[1]);
  return table.header.filter((name) => indexOf(name) >= 0).sort((a, b) => indexOf(a) - indexOf(b));
}

function timeOf(text: string, name: string, numbers: NumberReader): number | string {
  return Number.isNaN(parseNumber(text)) ? text : numbers.read(text, name);
}

/** A list or an object held in one cell. */
function structureOf(cell: string, key: string): unknown {
  if (key === 'appearance')
    return jsonOf(cell, 'appearance is not valid JSON. Name a list of your own numbers "embedding".');
  if (key === 'path')
    return jsonOf(cell, 'path is not valid JSON. Write rows such as [[0, 0.1, 0.3, 0.1, 0.5]].');
  if (key === 'zoneStays')
    return jsonOf(
      cell,
      'zoneStays is not valid JSON. Write a list such as [{"zone": "till", "from": 0, "until": 4}].',
    );
  if (key === 'cutFrom') return cell;
  if (key === 'histograms' && /^[\w+/=]+$/.test(cell)) return cell;
  const inner = cell.replace(/^[[(]|[\])]$/g, '').trim();
  const decimalCommas = !inner.includes('.') && /[\s;|]/.test(inner);
  return inner.split(decimalCommas ? /,?[\s;|]+/ : /[\s,;|]+/).map((part) => {
    const value = parseNumber(part);
    if (Number.isNaN(value))
      throw new InputError(`${key} holds ${quote(part)}. Write a list such as [0.1, 0.2].`);
    return value;
  });
}

// Reads a YAML or JSON file against a schema. What has only one possible meaning is repaired, and the rest is reported.
import type { z } from 'zod';
import { InputError } from '../protocol/input-error.js';
import { isTooDeep, TOO_DEEP } from '../protocol/nesting.js';
import { describeIssues, formatKeys, valueAt, withoutUnions } from './schema-faults.js';
import { unquoted } from './loose-json.js';
import { keysAllowedAt } from './schema-keys.js';
import { closest, plainKey } from './spelling.js';
import { parseJsonOrYaml, type Parsed } from './syntax.js';
import { readText } from './text.js';

const MAX_FAULTS_SHOWN = 10;
/** Each pass can uncover one more level of nesting. */
const MAX_REPAIR_PASSES = 8;
const TRUTH_VALUES = new Map([
  ...['true', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', 'no', 'off'].map((word) => [word, false] as const),
]);

/** A YAML or JSON file that fits `schema`. An error lists each fault with its line and key. */
export function readDocument<Schema extends z.ZodType>(
  path: string,
  schema: Schema,
  maxBytes?: number,
): z.output<Schema> {
  return check(parseDocument(path, readText(path, maxBytes), schema), schema, path);
}

/** The first step of `readDocument`. Nothing is checked yet: `schema` only helps to tell a title, or a tab's width. */
export function parseDocument(path: string, text: string, schema: z.ZodType): Parsed {
  const fits = (parsed: Parsed): boolean => repairAndParse(parsed, schema).success;
  const parsed = parseJsonOrYaml(path, withoutTitle(text, schema), fits);
  if (parsed.value === null) throw new InputError(`${path}: the file is empty. Check the path.`);
  return parsed;
}

/** The same checks and messages for a value that came from no file. `where` starts each message. */
export function checkValue<Schema extends z.ZodType>(
  value: unknown,
  schema: Schema,
  where: string,
): z.output<Schema> {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  if (isTooDeep(value)) throw new InputError(`${where}: ${TOO_DEEP}.`);
  return check(
    { value: structuredClone(value), lineOf: () => undefined, spellingOf: () => undefined },
    schema,
    where,
  );
}

/** Blanks a title on the first line: a `//` comment or plain words, unless those seem to be a key without its colon. */
function withoutTitle(text: string, schema: z.ZodType): string {
  const title = /^(\n*)(?:\/\/.*|(\p{L}+)[^\n:={]*)(?=\n+\S)/u.exec(text.slice(0, 1000));
  if (!title || (title[2] && closest(title[2], keysAllowedAt(schema, [])))) return text;
  return title[1] + text.slice(title[0].length);
}

function check<Schema extends z.ZodType>(parsed: Parsed, schema: Schema, where: string): z.output<Schema> {
  const result = repairAndParse(parsed, schema);
  if (result.success) return result.data;
  const issues = withoutUnions(result.error.issues);
  const faults = describeIssues(issues.slice(0, 2 * MAX_FAULTS_SHOWN), parsed.value, schema);
  const lines = faults.slice(0, MAX_FAULTS_SHOWN).map(({ keys, text }) => {
    const line = parsed.lineOf(keys);
    return [line ? `${where}, line ${line}` : where, formatKeys(keys), text].filter(Boolean).join(': ');
  });
  if (faults.length > lines.length) lines.push('There are more faults after these.');
  throw new InputError(lines.join('\n'));
}

function repairAndParse<Schema extends z.ZodType>(
  parsed: Parsed,
  schema: Schema,
): z.ZodSafeParseResult<z.output<Schema>> {
  for (let pass = 0; ; pass++) {
    const result = schema.safeParse(parsed.value);
    if (result.success || pass === MAX_REPAIR_PASSES) return result;
    const repaired = withoutUnions(result.error.issues).filter((issue) => repair(issue, parsed, schema));
    if (repaired.length === 0) return result;
  }
}

/**
 * Repairs in place a key in the wrong case, a number where text is wanted, a key left empty and the like. Returns
 * whether it did.
 */
function repair(issue: z.core.$ZodIssue, parsed: Parsed, schema: z.ZodType): boolean {
  const value = valueAt(parsed.value, issue.path);
  if (issue.code === 'unrecognized_keys') {
    return respellKeys(value as Record<string, unknown>, issue.keys, keysAllowedAt(schema, issue.path));
  }
  const key = issue.path.at(-1);
  const parent = valueAt(parsed.value, issue.path.slice(0, -1)) as Record<PropertyKey, unknown> | undefined;
  if (key === undefined || typeof parent !== 'object' || value === undefined) return false;
  const meant = meaningOf(value, issue, parsed);
  if (meant !== undefined) parent[key] = meant;
  else if (value === null && typeof key === 'string') delete parent[key];
  else return false;
  return true;
}

function respellKeys(object: Record<string, unknown>, unknown: string[], allowed: string[]): boolean {
  let changed = false;
  for (const key of unknown) {
    const meant = allowed.find((name) => plainKey(name) === plainKey(key));
    // Editors find a file's JSON Schema by this key.
    if (key !== '$schema' && (meant === undefined || Object.hasOwn(object, meant))) continue;
    if (meant !== undefined) object[meant] = object[key];
    delete object[key];
    changed = true;
  }
  return changed;
}

/** The value that the user must have meant, or undefined if that is not certain. */
function meaningOf(value: unknown, issue: z.core.$ZodIssue, parsed: Parsed): unknown {
  const word = typeof value === 'string' ? value.trim().toLowerCase() : undefined;
  if (issue.code === 'invalid_union' && (word !== undefined || typeof value === 'number')) {
    const own = issue.errors.flat().filter(({ path }) => path.length === 0);
    return own
      .map((inner) => meaningOf(value, { ...inner, path: issue.path }, parsed))
      .find((meant) => meant !== undefined);
  }
  if (issue.code === 'invalid_value')
    return issue.values.find((choice) => String(choice).toLowerCase() === word);
  if (issue.code !== 'invalid_type') return undefined;
  if (value === null)
    return issue.expected === 'object' && typeof issue.path.at(-1) === 'string' ? {} : undefined;
  if (issue.expected === 'string' && (typeof value === 'number' || typeof value === 'boolean')) {
    return parsed.spellingOf(issue.path) ?? String(value);
  }
  if (word === undefined) return undefined;
  if (issue.expected === 'boolean') return TRUTH_VALUES.get(word);
  const number = issue.expected === 'number' ? unquoted(word) : undefined;
  return typeof number === 'number' ? number : undefined;
}

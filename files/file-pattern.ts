// Lists the files in a folder, or those that match a pattern, in natural order.
import { readdirSync, type Stats, statSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { InputError } from '../protocol/input-error.js';
import { fileError } from './errors.js';

/** Two months of one-minute recordings. */
export const MAX_LISTED_FILES = 100_000;
const WILDCARD = /[*?]|\[[^\]]+\]/;
/** What operating systems leave in a folder. */
const HIDDEN = /^([.$@].*|thumbs\.db|desktop\.ini|lost\+found|System Volume Information)$/i;

export const isPattern = (path: string): boolean => WILDCARD.test(path);

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** Numbers count by their value, so that part9 comes before part10. */
export function inNaturalOrder(names: string[]): string[] {
  const keyOf = (name: string): string =>
    name
      .toLowerCase()
      .replace(/\.(?=\w*[a-z]\w*$)|[/\\]/g, '\0')
      .replace(/\d+/g, (digits) => digits.padStart(24, '0'));
  const compare = (a: string, b: string): number => Number(a > b) - Number(a < b);
  return names
    .map((name) => [keyOf(name), name])
    .sort((a, b) => compare(a[0], b[0]) || compare(a[1], b[1]))
    .map(([, name]) => name);
}

/** A pattern's folder, above its first wildcard. Any other path is given back as it is. */
export function fixedPartOf(path: string): string {
  return isPattern(path) && !statOf(path) ? fixedPartOf(dirname(path)) : path;
}

function namesIn(folder: string): string[] {
  try {
    return inNaturalOrder(readdirSync(folder).filter((name) => !HIDDEN.test(name)));
  } catch (error) {
    throw fileError(folder, error);
  }
}

function expressionOf(pattern: string): RegExp {
  const source = pattern.replace(/\*+|\[!?(?:\w-\w|\w)+\]|\W/gu, (part) => {
    if (part.startsWith('*')) return '.*';
    if (part.length > 2) return part.replace('!', '^');
    return part === '?' ? '.' : `\\u{${part.codePointAt(0)!.toString(16)}}`;
  });
  try {
    return new RegExp(`^${source}$`, 'isu');
  } catch {
    throw new InputError(`${pattern}: a range in this pattern runs backwards. Write it as in [0-9].`);
  }
}

/** `above` holds the folders on the way here, since a link may lead back to one. */
function* walk(path: string, parts: string[], above: string[]): Generator<string> {
  const stats = statOf(path);
  if (!stats?.isDirectory()) return parts.length === 0 ? yield path : undefined;
  const id = `${stats.dev} ${stats.ino}`;
  if (stats.ino !== 0 && above.includes(id)) return;
  const [part = '*', ...rest] = parts;
  const anyDepth = part === '**';
  const wanted = anyDepth ? (rest.shift() ?? '*') : part;
  const expression = expressionOf(wanted);
  for (const name of namesIn(path)) {
    if (name === wanted || expression.test(name)) yield* walk(join(path, name), rest, [...above, id]);
    else if (anyDepth) yield* walk(join(path, name), parts, [...above, id]);
  }
}

/** The files at an absolute path or pattern, and in the folders below it, but for hidden ones. */
export function listFiles(path: string): string[] {
  const folder = fixedPartOf(path);
  const files: string[] = [];
  for (const file of walk(folder, relative(folder, path).split(sep).filter(Boolean), []))
    if (files.push(file) > MAX_LISTED_FILES)
      throw new InputError(`${path}: it has over ${MAX_LISTED_FILES} files. Name a part of it.`);
  return files;
}

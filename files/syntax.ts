// Parses JSON or YAML, allowing for the usual accidents of editing, and keeps the line of each key for error messages.
import { isNode, isScalar, parseDocument, visit, type Document } from 'yaml';
import { InputError, messageOf } from '../protocol/input-error.js';
import { redact } from '../protocol/secrets.js';
import { lineError, quote } from './errors.js';
import { findMisreadSecret, mayHoldSecret, MISREAD_SECRET } from './misread-secrets.js';
import { lineAt } from './text.js';

/** YAML parses about a hundred times slower than JSON. */
const MAX_YAML_CHARACTERS = 4e6;
const MAX_ALIASES = 100_000;

export type KeyPath = readonly PropertyKey[];

/** A parsed document that can still say where, and how, a value was written. */
export interface Parsed {
  value: unknown;
  lineOf(keys: KeyPath): number | undefined;
  spellingOf(keys: KeyPath): string | undefined;
}

export function parseJsonOrYaml(path: string, text: string): Parsed {
  const small = text.length <= MAX_YAML_CHARACTERS;
  if (/^\s*[{[]/.test(text)) {
    try {
      const value: unknown = JSON.parse(text);
      checkJsonKeys(path, text);
      let tree: Document | undefined;
      const lineOf = (keys: KeyPath): number | undefined =>
        !text.trim().includes('\n') || !small ? undefined : lineIn((tree ??= treeOf(text)), text, keys);
      return { value, lineOf, spellingOf: () => undefined };
    } catch (error) {
      if (error instanceof InputError) throw error;
      const position = /at position (\d+)/.exec(messageOf(error))?.[1];
      const cutShort = messageOf(error).includes('end of JSON') || Number(position) >= text.trimEnd().length;
      // Otherwise it may be YAML in braces, or JSON with a trailing comma, which YAML reads.
      if (!small || cutShort) {
        const problem = cutShort
          ? 'the JSON stops short. Save the whole file again.'
          : 'this is not valid JSON.';
        if (!cutShort && !position) throw new InputError(`${path}: ${problem}`);
        throw lineError(path, lineAt(text, cutShort ? text.trimEnd().length : Number(position)), problem);
      }
    }
  }
  if (!small) throw new InputError(`${path}: YAML is limited to ${MAX_YAML_CHARACTERS / 1e6} MB. Use JSON.`);
  return parseYaml(path, withSpacesForTabs(withPlainPunctuation(text)));
}

function treeOf(text: string): Document {
  // The library's own check for repeated keys takes quadratic time, and its pretty errors quote secrets.
  return parseDocument(text, { stringKeys: true, uniqueKeys: false, merge: true, prettyErrors: false });
}

function parseYaml(path: string, text: string): Parsed {
  const tree = treeOf(text);
  const [error] = tree.errors;
  if (error) {
    const content = text.split('\n')[lineAt(text, error.pos[0]) - 1] ?? '';
    if (mayHoldSecret(content) && !content.includes('${'))
      throw lineError(path, lineAt(text, error.pos[0]), MISREAD_SECRET);
    const advice = content.includes('${')
      ? 'Put quotes around a value that holds ${...}.'
      : 'Check the indentation, brackets and quotes, and start a title or note with #.';
    const problem = error.code === 'MULTIPLE_DOCS' ? 'a second document starts here' : redact(error.message);
    throw lineError(path, lineAt(text, error.pos[0]), `${problem}. ${advice}`);
  }
  try {
    visit(tree, {
      Map(_, map) {
        const misreadAt = findMisreadSecret(map, tree);
        if (misreadAt !== undefined) throw lineError(path, lineAt(text, misreadAt), MISREAD_SECRET);
        const seen = new Set<string>();
        for (const { key } of map.items) {
          if (isScalar(key)) checkKey(path, text, key.range?.[0] ?? 0, String(key.value), seen);
        }
      },
    });
    return {
      value: tree.toJS({ maxAliasCount: MAX_ALIASES }),
      lineOf: (keys) => lineIn(tree, text, keys),
      spellingOf(keys) {
        const node = tree.getIn(keys, true);
        return isScalar(node) ? node.source : undefined;
      },
    };
  } catch (error) {
    throw error instanceof InputError ? error : new InputError(`${path}: ${redact(messageOf(error))}.`);
  }
}

/**
 * Repairs two things outside quotes that YAML would read as part of a key: a no-break space beside punctuation, as
 * pasted from a web page, and a decimal comma, as in `{ seconds: 1,5 }`.
 */
function withPlainPunctuation(text: string): string {
  return text
    .replace(/"[^"\n]*"|'[^'\n]*'|(?:^|[:,{[-])[ \u00a0]+|\u00a0(?=[}\]#])/gm, (match) =>
      /^["']/.test(match) ? match : match.replaceAll('\u00a0', ' '),
    )
    .replace(/"[^"\n]*"|'[^'\n]*'|(: +)(-?\d+,\d+)(?=\s*\}|, )/g, (match, colon?: string, number?: string) =>
      colon ? `${colon}"${number}"` : match,
    );
}

/**
 * YAML refuses tabs. Indentation by tabs alone is unambiguous, so it becomes spaces. A mix of the two is left to fail.
 */
function withSpacesForTabs(text: string): string {
  return /^ +[^\s#]/m.test(text) ? text : text.replace(/^\t+/gm, (tabs) => '  '.repeat(tabs.length));
}

function lineIn(tree: Document, text: string, keys: KeyPath): number | undefined {
  for (let depth = keys.length; depth > 0; depth--) {
    const parent = tree.getIn(keys.slice(0, depth - 1), true) as { items?: { key?: unknown }[] } | undefined;
    const key = keys[depth - 1];
    const node =
      typeof key === 'number'
        ? parent?.items?.[key]
        : parent?.items?.find((pair) => isScalar(pair.key) && pair.key.value === key)?.key;
    if (isNode(node) && node.range) return lineAt(text, node.range[0]);
  }
  return undefined;
}

/** Refuses a repeated key, of which JSON.parse would silently keep the last. */
function checkJsonKeys(path: string, text: string): void {
  const open: Set<string>[] = [];
  for (const match of text.matchAll(/("[^"\\]*(?:\\.[^"\\]*)*")\s*(:?)|[{}]/g)) {
    if (match[0] === '{') open.push(new Set());
    else if (match[0] === '}') open.pop();
    else if (match[2])
      checkKey(path, text, match.index, JSON.parse(match[1]) as string, open[open.length - 1]);
  }
}

function checkKey(path: string, text: string, offset: number, key: string, seen: Set<string>): void {
  if (key === '__proto__') throw lineError(path, lineAt(text, offset), '"__proto__" is reserved. Rename it.');
  if (seen.has(key)) throw lineError(path, lineAt(text, offset), `${quote(key)} is given twice. Keep one.`);
  seen.add(key);
}

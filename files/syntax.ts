// Parses JSON or YAML, allowing for the usual accidents of editing, and keeps the line of each key for error messages.
import { isDeepStrictEqual } from 'node:util';
import { Composer, type CST, type Document, isNode, isScalar, Lexer, Parser, Scalar, visit } from 'yaml';
import { InputError, messageOf } from '../protocol/input-error.js';
import { isTooDeep, MAX_NESTING, TOO_DEEP, tooDeepAt } from '../protocol/nesting.js';
import { redact } from '../protocol/secrets.js';
import { lineError, quote } from './errors.js';
import { asStrictJson } from './loose-json.js';
import { findMisreadSecret, mayHoldSecret, MISREAD_SECRET } from './misread-secrets.js';
import { lineAt } from './text.js';

/** YAML parses about a hundred times slower than JSON. */
const MAX_YAML_CHARACTERS = 4e6;
const MAX_ALIASES = 100_000;
const TAB_WIDTHS = [2, 4, 8];
const INDENT_WITH_TAB = /^[ -]*\t[ \t-]*(?=[^\s#])/gm;

const NOT_JSON = 'this is not valid JSON. Check its quotes, commas and brackets.';
const YAML_ADVICE = 'Check the indentation, brackets and quotes, and start a title or note with #.';

export type KeyPath = readonly PropertyKey[];

/** A parsed document that can still say where, and how, a value was written. */
export interface Parsed {
  value: unknown;
  lineOf(keys: KeyPath): number | undefined;
  spellingOf(keys: KeyPath): string | undefined;
}

/** `fits` says whether a reading is a valid file. It is asked only when tabs allow several readings. */
export function parseJsonOrYaml(path: string, text: string, fits: (parsed: Parsed) => boolean): Parsed {
  const small = text.length <= MAX_YAML_CHARACTERS;
  const json = /^\s*[{[/#]/.test(text) ? parseIfJson(path, text, small) : undefined;
  if (json) return json;
  if (!small) throw new InputError(`${path}: YAML is limited to ${MAX_YAML_CHARACTERS / 1e6} MB. Use JSON.`);
  const plain = withPlainPunctuation(text);
  try {
    return parseYaml(path, withSpacesForTabs(plain));
  } catch (error) {
    if (plain.search(INDENT_WITH_TAB) < 0) throw error;
    return parseAtEachTabWidth(path, plain, fits);
  }
}

/** Undefined if the text may be YAML. */
function parseIfJson(path: string, written: string, small: boolean): Parsed | undefined {
  let fault = { message: '', text: written };
  for (const tidy of [String, asStrictJson]) {
    const text = tidy(written);
    if (!/^\s*[{[]/.test(text)) continue;
    const deepAt = tooDeepAt(text);
    if (deepAt >= 0) throw tooDeepError(path, text, deepAt);
    try {
      const value: unknown = JSON.parse(text);
      checkJsonKeys(path, text);
      let tree: Document | undefined;
      const lineOf = (keys: KeyPath): number | undefined =>
        !text.trim().includes('\n') || !small ? undefined : lineIn((tree ??= treeOf(path, text)), text, keys);
      return { value, lineOf, spellingOf: () => undefined };
    } catch (error) {
      if (error instanceof InputError) throw error;
      fault = { message: messageOf(error), text };
    }
  }
  const { message, text } = fault;
  const [position, end] = [/at position (\d+)/.exec(message)?.[1], text.trimEnd().length];
  if (message.includes('end of JSON') || Number(position) >= end) {
    throw lineError(path, lineAt(text, end), 'the JSON stops short. Save the whole file again.');
  }
  if (small || !message) return undefined;
  throw position
    ? lineError(path, lineAt(text, Number(position)), NOT_JSON)
    : new InputError(`${path}: ${NOT_JSON}`);
}

function tooDeepError(path: string, text: string, offset: number): InputError {
  return lineError(path, lineAt(text, offset), `${TOO_DEEP}. Check the program that wrote it.`);
}

/** The library's parser, stopped at the nesting limit, before anything recurses. */
function* tokensOf(path: string, text: string): Generator<CST.Token> {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    // The stack also holds the document and the value in hand.
    if (parser.stack.length > MAX_NESTING + 2) throw tooDeepError(path, text, parser.offset);
  }
  yield* parser.end();
}

function treeOf(path: string, text: string): Document {
  // The library's own check for repeated keys takes quadratic time.
  const composer = new Composer({ stringKeys: true, uniqueKeys: false, merge: true });
  const [tree, second] = composer.compose(tokensOf(path, text), true, text.length);
  if (second && tree.errors.length === 0)
    throw lineError(path, lineAt(text, second.range[0]), `a second document starts here. ${YAML_ADVICE}`);
  return tree;
}

function parseYaml(path: string, text: string): Parsed {
  const tree = treeOf(path, text);
  const [error] = tree.errors;
  if (error) {
    const content = text.split('\n')[lineAt(text, error.pos[0]) - 1] ?? '';
    if (mayHoldSecret(content) && !content.includes('${'))
      throw lineError(path, lineAt(text, error.pos[0]), MISREAD_SECRET);
    const advice = content.includes('${') ? 'Put quotes around a value that holds ${...}.' : YAML_ADVICE;
    const isJson = /\.json$/i.test(path) && /^\s*[{[]/.test(asStrictJson(text));
    throw lineError(
      path,
      lineAt(text, error.pos[0]),
      isJson ? NOT_JSON : `${redact(error.message)}. ${advice}`,
    );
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
    readPatternsAsText(tree);
    const value: unknown = tree.toJS({ maxAliasCount: MAX_ALIASES });
    // Aliases can nest what the text does not.
    if (isTooDeep(value)) throw tooDeepError(path, text, 0);
    return {
      value,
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

/** YAML takes a pattern such as *.mp4 for an alias. */
function readPatternsAsText(tree: Document): void {
  const anchors = new Set<string | undefined>();
  visit(tree, {
    Value: (_, { anchor }) => void anchors.add(anchor),
    Alias(_, { source, range }) {
      if (anchors.has(source) || !/[./]/.test(source)) return undefined;
      return Object.assign(new Scalar(`*${source}`), { range });
    },
  });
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

/** YAML refuses tabs. Indentation by tabs alone is unambiguous, so it becomes spaces. */
function withSpacesForTabs(text: string): string {
  return /^ +[^\s#]/m.test(text) ? text : text.replace(/^\t+/gm, (tabs) => '  '.repeat(tabs.length));
}

/** Among spaces, a tab means what the author's editor showed. It is read if only one meaning gives a valid file. */
function parseAtEachTabWidth(path: string, text: string, fits: (parsed: Parsed) => boolean): Parsed {
  const faults: unknown[] = [];
  const readings = TAB_WIDTHS.flatMap((width) => {
    const expand = (indent: string): string =>
      indent.split('\t').reduce((done, part) => done + ' '.repeat(width - (done.length % width)) + part);
    try {
      return [parseYaml(path, text.replace(INDENT_WITH_TAB, expand))];
    } catch (error) {
      faults.push(error);
      return [];
    }
  });
  const valid = readings.filter(fits);
  const choices = valid.length > 0 ? valid : readings;
  if (choices.length > 0 && choices.every(({ value }) => isDeepStrictEqual(value, choices[0].value)))
    return choices[0];
  // A fault that no width changes is not the tab's.
  if (readings.length === 0 && new Set(faults.map(messageOf)).size === 1) throw faults[0];
  throw lineError(
    path,
    lineAt(text, text.search(INDENT_WITH_TAB)),
    'a tab indents this line and spaces others, so it is unclear what it belongs to. Indent it with spaces.',
  );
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

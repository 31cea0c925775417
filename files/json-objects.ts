// Finds the records of a JSON file, each with its line.
import { MAX_NESTING, TOO_DEEP, tooDeepAt } from '../protocol/nesting.js';
import { lineError } from './errors.js';
import { JSON_COMMENT, JSON_STRING } from './loose-json.js';
import { lineAt } from './text.js';

/** Each top-level `{...}`, whether one to a line, spread over lines, or in a list. */
export function* jsonObjects(
  path: string,
  text: string,
  from: number,
  what: 'observation' | 'frame',
): Generator<{ line: number; content: string }> {
  const between = new RegExp(String.raw`(?:[\s,[\]]+|${JSON_COMMENT})*`, 'y');
  const token = new RegExp(`${JSON_STRING}|[{}]|${JSON_COMMENT}`, 'g');
  if (tooDeepAt(/[^{]*/.exec(text.slice(from))![0]) >= 0)
    throw lineError(path, lineAt(text, from), `${TOO_DEEP}.`);
  let line = lineAt(text, from);
  let nextLineEnd = text.indexOf('\n', from);
  for (between.lastIndex = from; between.test(text) && between.lastIndex < text.length;) {
    const start = (token.lastIndex = between.lastIndex);
    for (; nextLineEnd >= 0 && nextLineEnd < start; line++) nextLineEnd = text.indexOf('\n', nextLineEnd + 1);
    if (text[start] !== '{') throw lineError(path, line, `expected the next ${what}, which starts with {.`);
    let depth = 0;
    do {
      const mark = token.exec(text)?.[0];
      if (!mark) throw lineError(path, line, `the ${what} stops short. Complete or remove it.`);
      if (mark === '{' && ++depth > MAX_NESTING) throw lineError(path, line, `${TOO_DEEP}.`);
      if (mark === '}') depth--;
    } while (depth > 0);
    between.lastIndex = token.lastIndex;
    yield { line, content: text.slice(start, token.lastIndex) };
  }
}

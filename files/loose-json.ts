// Reads JSON as people edit it: with comments, trailing commas and numbers in quotes.
import { parseJson } from '../protocol/nesting.js';
import { isAmbiguousNumber, parseNumber } from './numbers.js';

// A string or a comment that is never closed still matches, so that it is scanned only once.
export const JSON_STRING = String.raw`"[^"\\\n]*(?:\\.[^"\\\n]*)*"?`;
export const JSON_COMMENT = String.raw`(?:\/\/|#).*|\/\*[^]*?(?:\*\/|$)`;

const STRING_OR_COMMENT = new RegExp(`(${JSON_STRING})|${JSON_COMMENT}`, 'g');
const STRING_OR_LAST_COMMA = new RegExp(String.raw`(${JSON_STRING})|,(?=\s*[\]}])`, 'g');

/** Blanks comments and trailing commas. Everything else stays where it was. */
export function asStrictJson(text: string): string {
  const blank = (match: string, string?: string): string => string ?? match.replace(/[^\n]/g, ' ');
  return text.replace(STRING_OR_COMMENT, blank).replace(STRING_OR_LAST_COMMA, blank);
}

/** Throws as `parseJson` does. */
export function parseLooseJson(text: string): unknown {
  try {
    return parseJson(text);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    return parseJson(asStrictJson(text));
  }
}

/** The number that a text clearly spells. Any other value comes back as it is. */
export function unquoted(value: unknown): unknown {
  if (typeof value !== 'string') return value;
  const text = value.trim();
  const number = isAmbiguousNumber(text) && text.includes(',') ? NaN : parseNumber(text);
  return Number.isNaN(number) ? value : number;
}

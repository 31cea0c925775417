// The limit on how deep any file or message may nest. Deeper values overflow the stack of whatever walks them.
import { InputError } from './input-error.js';

/** Baton's own formats nest fewer than 10 deep. */
export const MAX_NESTING = 100;
export const TOO_DEEP = `it is nested over the limit of ${MAX_NESTING} levels deep`;

const [QUOTE, BACKSLASH, NEWLINE, OPEN, CLOSE] = [...'"\\\n{}'].map((mark) => mark.charCodeAt(0));
/** Setting this bit turns a square bracket into a brace. */
const AS_BRACE = 0x20;

/** Where JSON text first passes the limit, or -1. */
export function tooDeepAt(text: string): number {
  for (let at = 0, depth = 0, inString = false; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (inString) {
      if (code === BACKSLASH) at++;
      else inString = code !== QUOTE && code !== NEWLINE;
    } else if (code === QUOTE) inString = true;
    else if ((code | AS_BRACE) === CLOSE) depth--;
    else if ((code | AS_BRACE) === OPEN && ++depth > MAX_NESTING) return at;
  }
  return -1;
}

/** JSON.parse within the limit. Past it the error is an InputError, and for other faults a SyntaxError. */
export function parseJson(text: string): unknown {
  if (tooDeepAt(text) >= 0) throw new InputError(`${TOO_DEEP}. Check the program that wrote it.`);
  return JSON.parse(text);
}

/** For a value that has been parsed or built. One that holds itself is too deep. */
export function isTooDeep(value: unknown, depth = 0): boolean {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return false;
  return depth >= MAX_NESTING || Object.values(value).some((inner) => isTooDeep(inner, depth + 1));
}

/** For MessagePack's types from 0xc4 on: the bytes that hold a length, and the fixed bytes that follow them. */
const LENGTH_BYTES = [1, 2, 4, 1, 2, 4, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 4, 2, 4, 2, 4];
const FIXED_BYTES = [0, 0, 0, 1, 1, 1, 4, 8, 1, 2, 4, 8, 1, 2, 4, 8, 2, 3, 5, 9, 17, 0, 0, 0, 0, 0, 0, 0];
const itemsLeft = new Float64Array(MAX_NESTING + 1);

/** Walks MessagePack without decoding it. Any other fault is left to the decoder. */
export function isPackedTooDeep(bytes: Uint8Array): boolean {
  itemsLeft[0] = 1;
  for (let at = 0, depth = 0; depth >= 0 && at < bytes.length;) {
    const type = bytes[at++];
    let items = -1;
    if (type >= 0x80 && type < 0xa0) items = (type & 15) * (type < 0x90 ? 2 : 1);
    else if (type >= 0xa0 && type < 0xc0) at += type & 31;
    else if (type >= 0xc4 && type < 0xe0) {
      let length = 0;
      for (let count = LENGTH_BYTES[type - 0xc4]; count > 0; count--) length = 256 * length + bytes[at++];
      if (type >= 0xdc) items = length * (type >= 0xde ? 2 : 1);
      else at += length + FIXED_BYTES[type - 0xc4];
    }
    itemsLeft[depth]--;
    if (items >= 0) {
      if (++depth > MAX_NESTING) return true;
      itemsLeft[depth] = items;
    }
    while (depth >= 0 && itemsLeft[depth] === 0) depth--;
  }
  return false;
}

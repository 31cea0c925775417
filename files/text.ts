// Reads a text file in any Unicode encoding, up to a size limit. Every other reader starts here.
import { isUtf8 } from 'node:buffer';
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { InputError } from '../protocol/input-error.js';
import { fileError, lineError } from './errors.js';

/** Just under the longest string that Node can hold. */
export const MAX_TEXT_BYTES = 500e6;

/** The first bytes of files that are often given in place of text, and what to say of each. */
const SIGNATURES: [string, string][] = [
  ['PK\x03\x04', 'a workbook or zip archive. Save the sheet as CSV, or unpack the archive'],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook. Save the sheet as CSV'],
  ['\x1f\x8b', 'compressed with gzip. Unpack it first'],
  ['{\\rtf', 'rich text. Save it as plain text'],
];

/** A file's text, from UTF-8, UTF-16 or UTF-32, with no byte-order mark and with `\n` ending its lines. */
export function readText(path: string, maxBytes = MAX_TEXT_BYTES): string {
  let text = decode(readBytes(path, maxBytes), path).replace(/^\uFEFF+/, '');
  if (text.includes('\0')) {
    throw lineError(path, lineAt(text, text.indexOf('\0')), 'this is binary data, not text. Check the path.');
  }
  if (text.includes('\r')) text = text.replace(/\r\r?\n|\r/g, '\n');
  // DOS programs end a file with Ctrl-Z.
  return withoutCodeFence(text.endsWith('\x1a') ? text.slice(0, -1) : text);
}

/** Refuses a file by counting its rows, which takes a small part of the time that reading them would. */
export function checkRowCount(path: string, text: string, most: number, rowStart: RegExp): void {
  if (text.length <= most) return;
  for (let count = 0; rowStart.test(text);) {
    if (++count > most)
      throw new InputError(`${path}: the file is over the limit of ${most} rows. Split it.`);
  }
}

/** The line, counted from 1, that holds `offset`. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

/** The lines that are not blank, trimmed, each with its number. */
export function* filledLines(text: string): Generator<{ line: number; start: number; content: string }> {
  for (let start = 0, line = 1; start < text.length; line++) {
    const lineEnd = text.indexOf('\n', start);
    const end = lineEnd < 0 ? text.length : lineEnd;
    const content = text.slice(start, end).trim();
    if (content) yield { line, start, content };
    start = end + 1;
  }
}

/** Text copied from a Markdown page. The opening line is left empty, so that lines keep their numbers. */
function withoutCodeFence(text: string): string {
  if (!text.startsWith('```')) return text;
  const whole = text.trimEnd();
  return whole.endsWith('\n```') ? whole.slice(whole.indexOf('\n'), -3) : text;
}

function readBytes(path: string, maxBytes: number): Buffer {
  const tooLarge = new InputError(`${path}: the file is over the limit of ${maxBytes / 1e6} MB. Split it.`);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    const { size } = fstatSync(descriptor);
    if (size > maxBytes) throw tooLarge;
    // A pipe has no size, so the limit is also kept while reading.
    let bytes = Buffer.allocUnsafe(size + 65_536);
    for (let length = 0; length <= maxBytes;) {
      if (length === bytes.length) bytes = Buffer.concat([bytes], Math.min(2 * length, maxBytes + 1));
      const count = readSync(descriptor, bytes, length, bytes.length - length, null);
      if (count === 0) return bytes.subarray(0, length);
      length += count;
    }
    throw tooLarge;
  } catch (error) {
    throw fileError(path, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

function decode(bytes: Buffer, path: string): string {
  const start = bytes.toString('latin1', 0, 8);
  for (const [signature, kind] of SIGNATURES) {
    if (start.startsWith(signature)) throw new InputError(`${path}: the file is ${kind}.`);
  }
  const encoding = wideEncodingOf(bytes);
  if (encoding === undefined) return decodeUtf8(bytes, path);
  try {
    if (encoding.startsWith('utf-32')) return decodeUtf32(bytes, encoding === 'utf-32le');
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new InputError(`${path}: the file is cut short, or is not ${encoding} text. Save it as UTF-8.`);
  }
}

function wideEncodingOf(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  if (start === 'fffe0000') return 'utf-32le';
  if (start === '0000feff') return 'utf-32be';
  if (start.startsWith('fffe')) return 'utf-16le';
  if (start.startsWith('feff')) return 'utf-16be';
  // With no mark, UTF-16 shows itself by a zero in every other byte.
  const sample = bytes.subarray(0, 512);
  const zeros = [0, 0];
  sample.forEach((byte, i) => (zeros[i % 2] += byte === 0 ? 1 : 0));
  if (zeros[1] > sample.length / 4 && zeros[0] < zeros[1] / 8) return 'utf-16le';
  if (zeros[0] > sample.length / 4 && zeros[1] < zeros[0] / 8) return 'utf-16be';
  return undefined;
}

function decodeUtf8(bytes: Buffer, path: string): string {
  const text = bytes.toString('utf8');
  if (isUtf8(bytes) || bytes.includes(0)) return text;
  throw lineError(
    path,
    lineAt(text, text.indexOf('\uFFFD')),
    'the text is not UTF-8, and a file does not say which code page it uses. Save it as UTF-8 (in Excel: CSV UTF-8).',
  );
}

function decodeUtf32(bytes: Buffer, littleEndian: boolean): string {
  const narrow = Buffer.allocUnsafe(bytes.length);
  let length = 0;
  for (let at = 0; at < bytes.length; at += 4) {
    const codePoint = littleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
    length += narrow.write(String.fromCodePoint(codePoint), length);
  }
  return narrow.toString('utf8', 0, length);
}

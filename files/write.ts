// Writes a file atomically, by writing a temporary file and renaming it.
import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { fileError } from './errors.js';

/** Text may be given in pieces, so that it need not all be in memory at once. */
export type FileContent = string | Uint8Array | Iterable<string>;
/** So may bytes. */
export type Content = FileContent | Iterable<Uint8Array>;

const CHUNK_CHARACTERS = 1 << 16;

/** Writes all of `content` or leaves the old file as it was. Makes the folder if it is missing. */
export function writeFileAtomically(path: string, content: Content, options: { mode?: number } = {}): void {
  try {
    fs.mkdirSync(dirname(path), { recursive: true });
    const existing = fs.statSync(path, { throwIfNoEntry: false });
    // A rename would replace a pipe or /dev/stdout itself.
    if (existing && !existing.isFile()) return writeThrough(path, content, 'w');
    const target = existing ? fs.realpathSync(path) : path;
    const temporary = join(dirname(target), `.baton-${randomBytes(6).toString('hex')}.tmp`);
    try {
      writeThrough(temporary, content, 'wx', options.mode ?? existing?.mode);
      fs.renameSync(temporary, target);
    } finally {
      fs.rmSync(temporary, { force: true });
    }
  } catch (error) {
    throw fileError(path, error);
  }
}

function writeThrough(path: string, content: Content, flags: 'w' | 'wx', mode?: number): void {
  const descriptor = fs.openSync(path, flags, mode);
  try {
    for (const chunk of chunksOf(content)) fs.writeFileSync(descriptor, chunk);
    if (flags === 'wx') fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

function* chunksOf(content: Content): Generator<string | Uint8Array> {
  if (typeof content === 'string' || content instanceof Uint8Array) return yield content;
  let chunk = '';
  for (const piece of content) {
    if (typeof piece !== 'string') {
      yield piece;
      continue;
    }
    chunk += piece;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    yield chunk;
    chunk = '';
  }
  yield chunk;
}

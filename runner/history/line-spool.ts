// Keeps lines of text on disk until they are wanted, in any order. A month's descriptors would not fit in memory.
import { randomBytes } from 'node:crypto';
import { closeSync, mkdirSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileError } from '../../files/errors.js';

const CHUNK_BYTES = 1 << 20;
const MOST_BYTES_PER_CHARACTER = 3;

export class LineSpool {
  private readonly file: number;
  /** Where each line starts, and where the last one ends. */
  private readonly offsets = [0];
  private buffer = Buffer.alloc(0);

  /** The file has no name, so nothing is left however the process ends. */
  constructor(private readonly folder: string) {
    const path = join(folder, `.baton-${randomBytes(6).toString('hex')}.tmp`);
    try {
      mkdirSync(folder, { recursive: true });
      this.file = openSync(path, 'wx+', 0o600);
      rmSync(path);
    } catch (error) {
      throw fileError(folder, error);
    }
  }

  /** Returns the number of the first. The others follow it. */
  add(lines: readonly string[]): number {
    const first = this.offsets.length - 1;
    let end = 0;
    for (const line of lines) {
      this.makeRoom(end, MOST_BYTES_PER_CHARACTER * line.length);
      const bytes = this.buffer.write(line, end);
      end += bytes;
      this.offsets.push(this.offsets.at(-1)! + bytes);
    }
    try {
      writeFileSync(this.file, this.buffer.subarray(0, end));
    } catch (error) {
      throw fileError(this.folder, error);
    }
    return first;
  }

  /** These lines, many to a chunk. Each chunk is overwritten by the next. */
  *read(numbers: Iterable<number>): Generator<Uint8Array> {
    let end = 0;
    for (const number of numbers) {
      const bytes = this.offsets[number + 1] - this.offsets[number];
      this.makeRoom(end, bytes);
      end += readSync(this.file, this.buffer, end, bytes, this.offsets[number]);
      if (end < CHUNK_BYTES) continue;
      yield this.buffer.subarray(0, end);
      end = 0;
    }
    yield this.buffer.subarray(0, end);
  }

  close(): void {
    closeSync(this.file);
  }

  private makeRoom(usedBytes: number, moreBytes: number): void {
    if (usedBytes + moreBytes > this.buffer.length)
      this.buffer = Buffer.concat([this.buffer.subarray(0, usedBytes)], 2 * (usedBytes + moreBytes));
  }
}

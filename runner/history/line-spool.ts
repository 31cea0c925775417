// Keeps lines of text on disk until they are wanted, in any order. A month's descriptors would not fit in memory.
import { randomBytes } from 'node:crypto';
import { closeSync, mkdirSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileError } from '../../files/errors.js';

const CHUNK_BYTES = 1 << 21;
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
  *read(numbers: Uint32Array): Generator<Uint8Array> {
    for (let from = 0, until = 0; from < numbers.length; from = until) {
      let bytes = 0;
      while (until < numbers.length && bytes < CHUNK_BYTES) bytes += this.bytesOf(numbers[until++]);
      yield this.readChunk(numbers.subarray(from, until), bytes);
    }
  }

  close(): void {
    closeSync(this.file);
  }

  /** Lines that lie together on the disk are read together, behind the chunk, and then copied to their places in it. */
  private readChunk(numbers: Uint32Array, bytes: number): Uint8Array {
    this.makeRoom(0, 2 * bytes);
    const { buffer, offsets } = this;
    const onDisk = numbers.toSorted();
    const starts = new Map<number, number>();
    for (let at = 0, end = bytes, runStart = end; at < onDisk.length; at++) {
      const number = onDisk[at];
      starts.set(number, end);
      end += this.bytesOf(number);
      if (onDisk[at + 1] === number + 1) continue;
      readSync(this.file, buffer, runStart, end - runStart, offsets[number + 1] - (end - runStart));
      runStart = end;
    }
    let end = 0;
    for (const number of numbers) {
      const start = starts.get(number)!;
      buffer.copyWithin(end, start, start + this.bytesOf(number));
      end += this.bytesOf(number);
    }
    return buffer.subarray(0, bytes);
  }

  private bytesOf(number: number): number {
    return this.offsets[number + 1] - this.offsets[number];
  }

  private makeRoom(usedBytes: number, moreBytes: number): void {
    if (usedBytes + moreBytes > this.buffer.length)
      this.buffer = Buffer.concat([this.buffer.subarray(0, usedBytes)], 2 * (usedBytes + moreBytes));
  }
}

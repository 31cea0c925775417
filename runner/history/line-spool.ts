// Keeps lines of text on disk until they are wanted, in any order. A month's descriptors would not fit in memory.
import { randomBytes } from 'node:crypto';
import { closeSync, mkdirSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileError } from '../../files/errors.js';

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
    try {
      writeFileSync(this.file, lines.join(''));
    } catch (error) {
      throw fileError(this.folder, error);
    }
    for (const line of lines) this.offsets.push(this.offsets.at(-1)! + Buffer.byteLength(line));
    return first;
  }

  get(number: number): string {
    const [start, bytes] = [this.offsets[number], this.offsets[number + 1] - this.offsets[number]];
    if (bytes > this.buffer.length) this.buffer = Buffer.alloc(2 * bytes);
    readSync(this.file, this.buffer, 0, bytes, start);
    return this.buffer.toString('utf8', 0, bytes);
  }

  close(): void {
    closeSync(this.file);
  }
}

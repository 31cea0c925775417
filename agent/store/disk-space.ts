// Keeps a little disk space in reserve, so that an agent on a full disk can still delete old rows.
import { randomBytes } from 'node:crypto';
import { rmSync, statfsSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Room for SQLite's write-ahead log during a deletion, and for moving that log into the database. */
export const RESERVE_BYTES = 2 << 20;
/** On a small disk, the most of the free space that is set aside. */
const MOST_RESERVED_SHARE = 0.25;

export function fileBytes(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.size ?? 0;
}

export function freeBytes(folder: string): number {
  const { bavail, bsize } = statfsSync(folder);
  return bavail * bsize;
}

/** A file that does nothing but take up space. It is removed when the space is needed, and then written again. */
export class Reserve {
  private readonly path: string;
  private releasedBytes = 0;

  constructor(private readonly folder: string) {
    this.path = join(folder, 'reserve');
  }

  releaseIfDiskIsFull(): void {
    if (freeBytes(this.folder) >= RESERVE_BYTES) return;
    this.releasedBytes = fileBytes(this.path);
    rmSync(this.path, { force: true });
  }

  /** If no rows were deleted it takes back all that it released. Otherwise each restart would shrink the reserve. */
  refill(rowsWereDeleted: boolean): void {
    const [heldBytes, free] = [fileBytes(this.path), freeBytes(this.folder)];
    const shareBytes = Math.min(RESERVE_BYTES, MOST_RESERVED_SHARE * (free + heldBytes));
    const bytes = Math.floor(Math.max(shareBytes, rowsWereDeleted ? 0 : Math.min(this.releasedBytes, free)));
    this.releasedBytes = 0;
    if (bytes <= heldBytes) return;
    try {
      // Random, since a file system that compresses would set nothing aside for zeros.
      writeFileSync(this.path, randomBytes(bytes - heldBytes), { flag: 'a', mode: 0o600 });
    } catch {
      // What fitted is still of use.
    }
  }
}

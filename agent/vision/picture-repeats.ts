// Tells whether a live picture has been seen before. A sensor's noise makes every true picture new, at least at each
// keyframe. A frozen one is repeated exactly, or is encoded again into the same few pictures.
import type { Image } from '../frame.js';
import { BandReturns } from './band-returns.js';

const SAMPLE_STEP_PX = 4;
const CELL_SAMPLES = 4;
/** A cell whose mean changes by more than this shows motion, and not only the encoder's work. */
const MOTION_LEVELS = 12;
const MOTION_SUM = 3 * MOTION_LEVELS * CELL_SAMPLES ** 2;
const MOST_REMEMBERED = 1000;
const [FNV_START, FNV_PRIME] = [0x811c9dc5, 0x01000193];

/** `new` is a picture that differs from all before it, though nothing has moved. */
export type PictureChange = 'moved' | 'new' | 'repeated';

export class PictureRepeats {
  /** Of the pictures since the last motion. A clip that is played in a loop moves, and so does not repeat. */
  private readonly hashes = new Set<number>();
  private cells = new Uint16Array(0);
  private stillCells = new Uint16Array(0);
  private bandHashes = new Int32Array(0);
  private returns = new BandReturns(0, MOTION_SUM);

  /** Whether the pictures since the last motion, though they differ, have turned out to be one that is encoded anew. */
  get areOnePicture(): boolean {
    return this.returns.areMany;
  }

  /** Whether the last picture was all one shade, as that of an unlit room is. */
  get isBlank(): boolean {
    return this.cells.every((sum) => Math.abs(sum - this.cells[0]) <= MOTION_SUM);
  }

  see(image: Image): PictureChange {
    const hash = this.sample(image);
    const isRepeated = this.hashes.has(hash);
    const moved = !isRepeated && this.hasMoved();
    if (moved) this.returns.forget();
    else this.returns.see(this.bandHashes, this.cells);
    if (isRepeated) return 'repeated';
    if (moved) this.stillCells.set(this.cells);
    if (moved || this.hashes.size === MOST_REMEMBERED) this.hashes.clear();
    this.hashes.add(hash);
    return moved ? 'moved' : 'new';
  }

  private hasMoved(): boolean {
    const { cells, stillCells } = this;
    for (let cell = 0; cell < cells.length; cell++)
      if (Math.abs(cells[cell] - stillCells[cell]) > MOTION_SUM) return true;
    return false;
  }

  /** Sums the three colours of each cell, and hashes each band of cells with FNV-1a. Returns the hash of the whole. */
  private sample({ widthPx, heightPx, rgb }: Image): number {
    const cellPx = SAMPLE_STEP_PX * CELL_SAMPLES;
    const [columns, rows] = [Math.floor(widthPx / cellPx), Math.floor(heightPx / cellPx)];
    if (this.cells.length !== columns * rows || this.bandHashes.length !== rows) {
      [this.cells, this.stillCells] = [new Uint16Array(columns * rows), new Uint16Array(columns * rows)];
      [this.bandHashes, this.returns] = [new Int32Array(rows), new BandReturns(columns * rows, MOTION_SUM)];
    }
    const cells = this.cells.fill(0);
    const bandHashes = this.bandHashes.fill(FNV_START);
    for (let y = 0; y < rows * cellPx; y += SAMPLE_STEP_PX) {
      const row = Math.floor(y / cellPx);
      let hash = bandHashes[row];
      for (let x = 0; x < columns * cellPx; x += SAMPLE_STEP_PX) {
        const at = 3 * (y * widthPx + x);
        const level = rgb[at] + rgb[at + 1] + rgb[at + 2];
        cells[row * columns + Math.floor(x / cellPx)] += level;
        hash = Math.imul(hash ^ level, FNV_PRIME);
      }
      bandHashes[row] = hash;
    }
    return bandHashes.reduce((whole, hash) => Math.imul(whole ^ hash, FNV_PRIME), FNV_START);
  }
}

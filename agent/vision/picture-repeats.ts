// Tells whether a live picture has been seen before. A sensor's noise makes every true picture new, at least at each
// keyframe. A frozen one is repeated exactly, or is encoded again into the same few pictures.
import type { Image } from '../frame.js';

const SAMPLE_STEP_PX = 4;
const CELL_SAMPLES = 4;
/** A cell whose mean changes by more than this shows motion, and not only the encoder's work. */
const MOTION_LEVELS = 12;
const MOTION_SUM = 3 * MOTION_LEVELS * CELL_SAMPLES ** 2;
const MOST_REMEMBERED = 1000;

/** `new` is a picture that differs from all before it, though nothing has moved. */
export type PictureChange = 'moved' | 'new' | 'repeated';

export class PictureRepeats {
  /** Of the pictures since the last motion. A clip that is played in a loop moves, and so does not repeat. */
  private readonly hashes = new Set<number>();
  private cells = new Uint16Array(0);
  private stillCells = new Uint16Array(0);

  /** Whether the last picture was all one shade, as that of an unlit room is. */
  get isBlank(): boolean {
    return this.cells.every((sum) => Math.abs(sum - this.cells[0]) <= MOTION_SUM);
  }

  see(image: Image): PictureChange {
    const hash = this.sample(image);
    if (this.hashes.has(hash)) return 'repeated';
    const moved = this.hasMoved();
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

  /** Sums the three colours of each cell, and returns the samples' FNV-1a hash. */
  private sample({ widthPx, heightPx, rgb }: Image): number {
    const cellPx = SAMPLE_STEP_PX * CELL_SAMPLES;
    const [columns, rows] = [Math.floor(widthPx / cellPx), Math.floor(heightPx / cellPx)];
    if (this.cells.length !== columns * rows)
      [this.cells, this.stillCells] = [new Uint16Array(columns * rows), new Uint16Array(columns * rows)];
    const cells = this.cells.fill(0);
    let hash = 0x811c9dc5;
    for (let y = 0; y < rows * cellPx; y += SAMPLE_STEP_PX) {
      const firstCell = Math.floor(y / cellPx) * columns;
      for (let x = 0; x < columns * cellPx; x += SAMPLE_STEP_PX) {
        const at = 3 * (y * widthPx + x);
        const level = rgb[at] + rgb[at + 1] + rgb[at + 2];
        cells[firstCell + Math.floor(x / cellPx)] += level;
        hash = Math.imul(hash ^ level, 0x01000193);
      }
    }
    return hash;
  }
}

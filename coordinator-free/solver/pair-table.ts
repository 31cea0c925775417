import { grown } from '../../math/grow.js';
import { IN, NONE, OUT } from './sides.js';

/** θ for a predecessor-successor pair (equation 3): the extra cost of choosing both links. */
export type PairCost = (inCopy: number, outCopy: number) => number;

/**
 * One observation's pair costs (figure 5): a row for each link in, a column for each link out, and a last row and
 * column for the virtual links.
 */
export class PairTable {
  /** Each row's least cost, which lets a search skip most rows. */
  readonly rowLeast: Float64Array;
  /** ADMM's last solution, as a weighted mix of cells. Its next one starts from there. */
  mixRow = new Int32Array(8);
  mixColumn = new Int32Array(8);
  mixWeight = new Float64Array(8);
  mixSize = 0;
  /** Where `search` found its least. */
  bestRow = 0;
  bestColumn = 0;

  private constructor(
    readonly rows: number,
    readonly columns: number,
    readonly cells: Float64Array,
  ) {
    this.rowLeast = new Float64Array(rows);
    for (let row = 0, cell = 0; row < rows; row++) {
      let least = 0;
      for (const end = cell + columns; cell < end; cell++) if (cells[cell] < least) least = cells[cell];
      this.rowLeast[row] = least;
    }
    this.addToMix(rows - 1, columns - 1, 1);
  }

  /** Computes costs only for the copies whose `pairIndex` is NONE, and renumbers all. Undefined where a side has no links. */
  static of(
    copies: readonly number[][],
    old: PairTable | undefined,
    pairIndex: Int32Array,
    pairCost: PairCost,
  ): PairTable | undefined {
    const [ins, outs] = [copies[IN], copies[OUT]];
    if (ins.length === 0 || outs.length === 0) return undefined;
    const columns = outs.length + 1;
    const cells = new Float64Array((ins.length + 1) * columns);
    for (let row = 0; row < ins.length; row++) {
      for (let column = 0; column < outs.length; column++) {
        const known = old && pairIndex[ins[row]] !== NONE && pairIndex[outs[column]] !== NONE;
        cells[row * columns + column] = known
          ? old.at(pairIndex[ins[row]], pairIndex[outs[column]])
          : pairCost(ins[row], outs[column]);
      }
    }
    for (const side of copies) side.forEach((copy, index) => (pairIndex[copy] = index));
    return new PairTable(ins.length + 1, columns, cells);
  }

  at(row: number, column: number): number {
    return this.cells[row * this.columns + column];
  }

  addToMix(row: number, column: number, weight: number): void {
    const index = this.mixSize++;
    (this.mixRow = grown(this.mixRow, this.mixSize))[index] = row;
    (this.mixColumn = grown(this.mixColumn, this.mixSize))[index] = column;
    (this.mixWeight = grown(this.mixWeight, this.mixSize))[index] = weight;
  }

  /** The least sum of a cell and its column's cost, along one row. */
  leastInRow(row: number, columnCost: Float64Array): number {
    let least = Infinity;
    for (let column = 0, cell = row * this.columns; column < this.columns; column++, cell++)
      least = Math.min(least, columnCost[column] + this.cells[cell]);
    return least;
  }

  leastInColumn(column: number, rowCost: Float64Array): number {
    let least = Infinity;
    for (let row = 0, cell = column; row < this.rows; row++, cell += this.columns)
      least = Math.min(least, rowCost[row] + this.cells[cell]);
    return least;
  }

  /** The least sum of a row's cost, a column's cost and their cell, over the pairs that equation 28 allows. */
  search(rowCost: Float64Array, columnCost: Float64Array): number {
    const { rows, columns, cells, rowLeast } = this;
    let cheapestColumn = columns - 1;
    for (let column = 0; column < columns; column++) {
      if (columnCost[column] < columnCost[cheapestColumn]) cheapestColumn = column;
    }
    const columnLeast = columnCost[cheapestColumn];
    let bestRow = rows - 1;
    let bestColumn = cheapestColumn;
    let least = rowCost[bestRow] + columnLeast;
    // The last search's best cell is seldom far from the least, so it rules out most rows.
    const atMost =
      rowCost[this.bestRow] + columnCost[this.bestColumn] + this.at(this.bestRow, this.bestColumn);
    for (let row = 0; row < rows - 1; row++) {
      const atLeast = rowCost[row] + columnLeast + rowLeast[row];
      if (atLeast >= least || atLeast > atMost) continue;
      for (let column = 0, cell = row * columns; column < columns; column++, cell++) {
        const total = rowCost[row] + columnCost[column] + cells[cell];
        if (total >= least) continue;
        least = total;
        bestRow = row;
        bestColumn = column;
      }
    }
    this.bestRow = bestRow;
    this.bestColumn = bestColumn;
    return least;
  }
}

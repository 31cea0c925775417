import { grown } from './grow.js';

export const UNASSIGNED = -1;
/** Limits on `bid`. It is far cheaper than a path search, but rows can displace each other for very long. */
const BIDS_PER_ROW = 12;
const MOST_SUCCESSIVE_BIDS = 40;

/**
 * Sparse minimum-cost assignment: the Hungarian method by shortest augmenting paths. Each row takes at
 * most one column and each column at most one row. Buffers are kept, so reuse allocates nothing.
 *
 *     solver.reset(columnCount);
 *     solver.addRow(costOfNoColumn); solver.addEdge(column, cost); ...
 *     solver.solve(); solver.columnOf(row);
 */
export class AssignmentSolver {
  private rowCount = 0;
  private columnCount = 0;
  private edgeCount = 0;
  private bidsLeft = 0;
  private waitingRows = new Int32Array(16);
  private rowStart = new Int32Array(16);
  private rowSkipCost = new Float64Array(16);
  private rowEdge = new Int32Array(16);
  private edgeColumn = new Int32Array(64);
  private edgeCost = new Float64Array(64);
  private columnRow = new Int32Array(16);
  private columnPrice = new Float64Array(16);
  private distance = new Float64Array(16);
  private reachedByEdge = new Int32Array(16);
  private reachedFromRow = new Int32Array(16);
  private frontier = new Int32Array(16);
  private scanned = new Int32Array(16);
  private scannedDistance = new Float64Array(16);

  reset(columnCount: number): void {
    this.rowCount = 0;
    this.edgeCount = 0;
    this.columnCount = columnCount;
    if (this.columnRow.length >= columnCount) return;
    this.columnRow = grown(this.columnRow, columnCount);
    this.columnPrice = grown(this.columnPrice, columnCount);
    this.distance = grown(this.distance, columnCount);
    this.reachedByEdge = grown(this.reachedByEdge, columnCount);
    this.reachedFromRow = grown(this.reachedFromRow, columnCount);
    this.frontier = grown(this.frontier, columnCount);
    this.scanned = grown(this.scanned, columnCount);
    this.scannedDistance = grown(this.scannedDistance, columnCount);
  }

  /** Starts the next row. `skipCost` is paid if it takes no column; Infinity forbids that. */
  addRow(skipCost: number): number {
    if (this.rowCount + 2 > this.rowStart.length) {
      this.rowStart = grown(this.rowStart, this.rowCount + 2);
      this.rowSkipCost = grown(this.rowSkipCost, this.rowCount + 2);
      this.waitingRows = grown(this.waitingRows, this.rowCount + 2);
      this.rowEdge = grown(this.rowEdge, this.rowCount + 2);
    }
    this.rowStart[this.rowCount] = this.edgeCount;
    this.rowSkipCost[this.rowCount] = skipCost;
    return this.rowCount++;
  }

  /** Lets the latest row take `column`. Returns the edge's number, counted from 0 since `reset`. */
  addEdge(column: number, cost: number): number {
    if (this.edgeCount === this.edgeCost.length) {
      this.edgeColumn = grown(this.edgeColumn, this.edgeCount + 1);
      this.edgeCost = grown(this.edgeCost, this.edgeCount + 1);
    }
    this.edgeColumn[this.edgeCount] = column;
    this.edgeCost[this.edgeCount] = cost;
    return this.edgeCount++;
  }

  /** The least total cost, or Infinity if some row that may not be skipped has no column left. */
  solve(): number {
    this.rowStart[this.rowCount] = this.edgeCount;
    this.columnRow.fill(UNASSIGNED, 0, this.columnCount);
    this.columnPrice.fill(0, 0, this.columnCount);
    this.distance.fill(Infinity, 0, this.columnCount);
    this.rowEdge.fill(UNASSIGNED, 0, this.rowCount);
    this.bidsLeft = BIDS_PER_ROW * this.rowCount;
    let waiting = 0;
    for (let row = 0; row < this.rowCount; row++) {
      const left = this.bid(row);
      if (left !== UNASSIGNED) this.waitingRows[waiting++] = left;
    }
    for (let i = 0; i < waiting; i++) this.augment(this.waitingRows[i]);
    let total = 0;
    for (let row = 0; row < this.rowCount; row++) {
      const edge = this.rowEdge[row];
      total += edge === UNASSIGNED ? this.rowSkipCost[row] : this.edgeCost[edge];
    }
    return total;
  }

  edgeOf(row: number): number {
    return this.rowEdge[row];
  }

  columnOf(row: number): number {
    const edge = this.rowEdge[row];
    return edge === UNASSIGNED ? UNASSIGNED : this.edgeColumn[edge];
  }

  rowOf(column: number): number {
    return this.columnRow[column];
  }

  /**
   * Jonker and Volgenant's row reduction: a row takes its cheapest column, and changes that column's price
   * (its dual variable) until it ties with the row's second choice. The row that it displaces bids next.
   * Returns the row that is left over, if any.
   */
  private bid(first: number): number {
    const { edgeColumn, edgeCost, columnPrice, columnRow, rowEdge, rowStart } = this;
    for (let row = first, bids = 0; ; bids++) {
      let least = this.rowSkipCost[row];
      let second = Infinity;
      let cheapest = UNASSIGNED;
      for (let edge = rowStart[row], end = rowStart[row + 1]; edge < end; edge++) {
        // No price is above zero, so the cost alone rules most edges out.
        if (edgeCost[edge] >= second) continue;
        const reduced = edgeCost[edge] - columnPrice[edgeColumn[edge]];
        if (reduced >= second) continue;
        second = Math.max(least, reduced);
        if (reduced < least) {
          least = reduced;
          cheapest = edge;
        }
      }
      if (cheapest === UNASSIGNED) return UNASSIGNED;
      const column = edgeColumn[cheapest];
      const holder = columnRow[column];
      const canOutbid = second > least && second < Infinity;
      if (holder !== UNASSIGNED && (!canOutbid || bids === MOST_SUCCESSIVE_BIDS || this.bidsLeft-- <= 0))
        return row;
      if (canOutbid) columnPrice[column] -= second - least;
      columnRow[column] = row;
      rowEdge[row] = cheapest;
      if (holder === UNASSIGNED) return UNASSIGNED;
      rowEdge[holder] = UNASSIGNED;
      row = holder;
    }
  }

  /** Dijkstra from `start` to a free column, or to a row that gives up its column. */
  private augment(start: number): void {
    const { edgeColumn, edgeCost, columnPrice, columnRow, distance, frontier, scanned } = this;
    const { reachedByEdge, reachedFromRow, scannedDistance } = this;
    let frontierCount = 0;
    let scannedCount = 0;
    let skippingRow = start;
    let shortest = Infinity;
    let freeColumn = UNASSIGNED;
    for (let row = start, offset = 0; ;) {
      if (offset + this.rowSkipCost[row] < shortest) {
        shortest = offset + this.rowSkipCost[row];
        skippingRow = row;
        freeColumn = UNASSIGNED;
      }
      for (let edge = this.rowStart[row], end = this.rowStart[row + 1]; edge < end; edge++) {
        if (offset + edgeCost[edge] >= shortest) continue;
        const column = edgeColumn[edge];
        const through = offset + edgeCost[edge] - columnPrice[column];
        // Only columns nearer than the shortest complete path so far can matter, which keeps the frontier
        // small.
        if (through >= shortest || through >= distance[column]) continue;
        reachedByEdge[column] = edge;
        reachedFromRow[column] = row;
        if (columnRow[column] === UNASSIGNED) {
          shortest = through;
          freeColumn = column;
          continue;
        }
        if (distance[column] === Infinity) frontier[frontierCount++] = column;
        distance[column] = through;
      }
      let nearest = UNASSIGNED;
      let nearestDistance = shortest;
      for (let i = 0; i < frontierCount; i++) {
        const candidate = distance[frontier[i]];
        if (candidate >= shortest) {
          distance[frontier[i]] = Infinity;
          frontier[i--] = frontier[--frontierCount];
        } else if (candidate < nearestDistance) {
          nearest = i;
          nearestDistance = candidate;
        }
      }
      if (nearest === UNASSIGNED) break;
      const column = frontier[nearest];
      row = columnRow[column];
      frontier[nearest] = frontier[--frontierCount];
      scannedDistance[scannedCount] = nearestDistance;
      scanned[scannedCount++] = column;
      distance[column] = -Infinity;
      offset = nearestDistance - (edgeCost[this.rowEdge[row]] - columnPrice[column]);
    }
    for (let i = 0; i < scannedCount; i++) {
      distance[scanned[i]] = Infinity;
      if (shortest < Infinity) columnPrice[scanned[i]] += scannedDistance[i] - shortest;
    }
    this.flipPath(freeColumn === UNASSIGNED ? this.release(skippingRow) : freeColumn);
  }

  private release(row: number): number {
    const column = this.columnOf(row);
    this.rowEdge[row] = UNASSIGNED;
    return column;
  }

  private flipPath(lastColumn: number): void {
    for (let column = lastColumn; column !== UNASSIGNED;) {
      const row = this.reachedFromRow[column];
      const previous = this.columnOf(row);
      this.columnRow[column] = row;
      this.rowEdge[row] = this.reachedByEdge[column];
      column = previous;
    }
  }
}

import { grown } from './grow.js';

export const UNASSIGNED = -1;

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
    for (let row = 0; row < this.rowCount; row++) {
      if (!this.takeCheapestIfFree(row)) this.augment(row);
    }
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

  private takeCheapestIfFree(row: number): boolean {
    const { edgeColumn, edgeCost, columnPrice } = this;
    let least = this.rowSkipCost[row];
    let cheapest = UNASSIGNED;
    for (let edge = this.rowStart[row], end = this.rowStart[row + 1]; edge < end; edge++) {
      const reduced = edgeCost[edge] - columnPrice[edgeColumn[edge]];
      if (reduced < least) {
        least = reduced;
        cheapest = edge;
      }
    }
    if (cheapest === UNASSIGNED) return true;
    if (this.columnRow[edgeColumn[cheapest]] !== UNASSIGNED) return false;
    this.columnRow[edgeColumn[cheapest]] = row;
    this.rowEdge[row] = cheapest;
    return true;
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
      }
      for (let edge = this.rowStart[row], end = this.rowStart[row + 1]; edge < end; edge++) {
        const column = edgeColumn[edge];
        const through = offset + edgeCost[edge] - columnPrice[column];
        if (through >= distance[column]) continue;
        if (distance[column] === Infinity) frontier[frontierCount++] = column;
        distance[column] = through;
        reachedByEdge[column] = edge;
        reachedFromRow[column] = row;
      }
      let nearest = UNASSIGNED;
      let nearestDistance = shortest;
      for (let i = 0; i < frontierCount; i++) {
        const candidate = distance[frontier[i]];
        if (candidate > nearestDistance) continue;
        // Among equals a free column ends the search, which keeps tied problems quick.
        if (candidate < nearestDistance || columnRow[frontier[i]] === UNASSIGNED) {
          nearest = i;
          nearestDistance = candidate;
        }
      }
      if (nearest === UNASSIGNED) break;
      const column = frontier[nearest];
      row = columnRow[column];
      if (row === UNASSIGNED) {
        freeColumn = column;
        shortest = nearestDistance;
        break;
      }
      frontier[nearest] = frontier[--frontierCount];
      scannedDistance[scannedCount] = nearestDistance;
      scanned[scannedCount++] = column;
      distance[column] = -Infinity;
      offset = nearestDistance - (edgeCost[this.rowEdge[row]] - columnPrice[column]);
    }
    for (let i = 0; i < frontierCount; i++) distance[frontier[i]] = Infinity;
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

import type { PairTable } from './pair-table.js';

export const NONE = -1;
/** A node's two sides: the links from its possible predecessors, and those to its possible successors. */
export const OUT = 0;
export const IN = 1;
export type Side = typeof IN | typeof OUT;
export const SIDES: readonly Side[] = [OUT, IN];

/** One of this camera's observations. */
export class GraphNode {
  /** By side. */
  readonly ends: [number[], number[]] = [[], []];
  /** By side, the end of the link in the present answer. */
  readonly chosen: [number, number] = [NONE, NONE];
  /** By side, the size of the costs at stake. */
  readonly scale: [number, number] = [0, 0];
  pairs: PairTable | undefined;
  /** Its subproblem's least value, when that was last asked for. */
  least = NaN;
  /** Its subproblem has changed since it was last solved. */
  unsolved = false;
  /** Its links have changed since its pair table was made. */
  reshaped = false;
}

/** The extra cost of choosing both of a node's ends. */
export type PairPrice = (inEnd: number, outEnd: number) => number;

import type { PairTable } from './pair-table.js';
import { NONE } from './sides.js';

/**
 * The subproblem of one of this camera's observations: choose one predecessor and one successor. Its variables
 * are the copies of its links (equation 26). Q-DD and ADMM solve each by itself, and L-DD a camera's together.
 */
export class Subproblem {
  // These three are indexed by side.
  readonly copies: [number[], number[]] = [[], []];
  /** The copy of the link that is active in the present solution. */
  readonly chosen: [number, number] = [NONE, NONE];
  /** The size of the costs at stake, which ADMM's penalties are measured in. */
  readonly scale: [number, number] = [0, 0];
  /** Undefined with the linear energy, or where a side has no links. */
  pairs: PairTable | undefined;
  /** Its value of equation 18, when that was last asked for. */
  minimum = NaN;
  /** It has changed since it was last solved. */
  unsolved = false;
  /** Its links have changed since its pair table was made. */
  linksChanged = false;
}

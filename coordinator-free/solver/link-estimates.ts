import { stepLink } from './admm.js';
import type { CommonLinks } from './common-links.js';
import type { LinkGraph } from './link-graph.js';
import { LOCAL_UPDATE, LOOK_AHEAD } from './tuning.js';

/**
 * In a round, each camera of a link moves its consensus, multiplier and penalty by itself. They then swap these
 * estimates and take the mean, by the same operations, so the two multipliers still cancel (equation 16).
 */
export class LinkEstimates {
  /** The copies that either camera has moved in this round. */
  private readonly moved = new Map<CommonLinks, number[]>();
  /** The graph's columns, with running means of its own. The graph's must stay the same as the neighbour's. */
  private readonly columns: LinkGraph['columns'];
  // The rest are by copy, and hold for this round.
  private readonly isMoved: Uint8Array;
  private readonly startMultiplier: Float64Array;
  /** The sum of the two cameras' changes to this copy's multiplier. */
  private readonly change: Float64Array;
  private readonly otherConsensus: Float64Array;
  private readonly otherPenalty: Float64Array;

  constructor(
    private readonly graph: LinkGraph,
    partners: readonly CommonLinks[],
  ) {
    const column = (): Float64Array => new Float64Array(graph.subproblemOf.length);
    for (const links of partners) this.moved.set(links, []);
    this.columns = {
      ...graph.columns,
      // Local steps do not age a link. At this age its penalty adapts freely.
      age: column().fill(LOOK_AHEAD.firstRound),
      netDisagreement: column(),
      grossDisagreement: column(),
      netDrift: column(),
      grossDrift: column(),
    };
    this.isMoved = new Uint8Array(graph.subproblemOf.length);
    this.startMultiplier = column();
    this.change = column();
    this.otherConsensus = column();
    this.otherPenalty = column();
  }

  movedOf(links: CommonLinks): readonly number[] {
    return this.moved.get(links) ?? [];
  }

  /** A local step of one link. */
  step(copy: number, otherPrimal: number): void {
    if (!this.isMoved[copy]) this.markMoved(copy);
    stepLink(this.columns, copy, this.columns.primal[copy], otherPrimal, LOCAL_UPDATE);
    this.graph.markUnsolved(this.graph.subproblemOf[copy]);
  }

  /** Adds this camera's estimates to the `links` table. It keeps them as rounded, which is what the neighbour gets. */
  write(links: CommonLinks, rows: number[]): void {
    const { key, consensus, multiplier, penalty } = this.columns;
    for (const copy of this.movedOf(links)) {
      consensus[copy] = Math.fround(consensus[copy]);
      penalty[copy] = Math.fround(penalty[copy]);
      this.change[copy] = Math.fround(multiplier[copy] - this.startMultiplier[copy]);
      rows.push(key[copy], consensus[copy], this.change[copy], penalty[copy]);
    }
  }

  read(links: CommonLinks, rows: ArrayLike<number>): void {
    for (let at = 0; at < rows.length; at += 4) {
      const copy = links.copyOpposite(rows[at]);
      if (copy === undefined) continue;
      if (!this.isMoved[copy]) this.markMoved(copy);
      this.otherConsensus[copy] = rows[at + 1];
      this.change[copy] -= rows[at + 2];
      this.otherPenalty[copy] = rows[at + 3];
    }
  }

  /** Ends a round, in place of equation 20. */
  merge(links: CommonLinks): void {
    const { consensus, multiplier, penalty } = this.columns;
    const moved = this.moved.get(links)!;
    for (const copy of moved) {
      consensus[copy] = (consensus[copy] + this.otherConsensus[copy]) / 2;
      multiplier[copy] = this.startMultiplier[copy] + this.change[copy] / 2;
      penalty[copy] = Math.sqrt(penalty[copy] * this.otherPenalty[copy]);
      this.isMoved[copy] = 0;
      this.graph.markUnsolved(this.graph.subproblemOf[copy]);
    }
    moved.length = 0;
  }

  /** A camera that sends nothing of a link has left it where the round began. */
  private markMoved(copy: number): void {
    const { consensus, multiplier, penalty } = this.columns;
    this.isMoved[copy] = 1;
    this.moved.get(this.graph.ownerOf[copy] as CommonLinks)!.push(copy);
    this.startMultiplier[copy] = multiplier[copy];
    this.change[copy] = 0;
    this.otherConsensus[copy] = consensus[copy];
    this.otherPenalty[copy] = penalty[copy];
  }
}

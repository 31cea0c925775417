import type { Estimates } from '../../protocol/peer-message.js';
import type { CommonLinks } from './common-links.js';
import type { LinkGraph } from './link-graph.js';
import { SideProblem } from './proximal.js';

/** One side of a neighbour's observation: its links to this camera, and one more that stands for their rivals. */
interface StandIn {
  /** This camera's copies of the links. */
  copies: number[];
  /** As in `SideProblem`. A link whose slope is 0 is never taken. */
  rivalSlope: number;
  rivalPenalty: number;
  unsolved: boolean;
}

const side = new SideProblem();

/** This camera's stand-ins for one neighbour's subproblems, from what that neighbour has said of them. */
export class StandIns {
  private readonly unsolved: StandIn[] = [];

  /** `standInOf` and `pairCost` are by copy, and shared with the other neighbours' stand-ins. */
  constructor(
    private readonly graph: LinkGraph,
    private readonly links: CommonLinks,
    private readonly standInOf: (StandIn | undefined)[],
    private readonly pairCost: Float64Array,
  ) {
    const bySide = new Map<number, StandIn>();
    for (const copy of links.copies()) {
      if (!links.isKnownToBoth(copy)) continue;
      const name = 2 * graph.otherObservation[copy] + graph.sideOf(copy);
      let standIn = bySide.get(name);
      if (!standIn)
        bySide.set(name, (standIn = { copies: [], rivalSlope: 0, rivalPenalty: 1, unsolved: false }));
      standIn.copies.push(copy);
      standInOf[copy] = standIn;
    }
  }

  markUnsolved(copy: number): void {
    const standIn = this.standInOf[copy];
    if (!standIn || standIn.unsolved) return;
    standIn.unsolved = true;
    this.unsolved.push(standIn);
  }

  read({ rivals, pairCosts }: Estimates): void {
    for (let at = 0; at < rivals.length; at += 3) {
      const copy = this.links.copyOpposite(rivals[at]);
      const standIn = copy === undefined ? undefined : this.standInOf[copy];
      if (!standIn) continue;
      standIn.rivalSlope = rivals[at + 1];
      standIn.rivalPenalty = rivals[at + 2];
      this.markUnsolved(standIn.copies[0]);
    }
    for (let at = 0; at < pairCosts.length; at += 2) {
      const copy = this.links.copyOpposite(pairCosts[at]);
      if (copy === undefined) continue;
      this.pairCost[copy] = pairCosts[at + 1];
      this.markUnsolved(copy);
    }
  }

  /** Solves those that changed. `update` gets each link that is not at rest, with the neighbour's likely primal variable. */
  solve(update: { step(copy: number, otherPrimal: number): void }): void {
    const { primal, consensus } = this.graph.columns;
    const { unsolved } = this;
    let kept = 0;
    for (const standIn of unsolved) {
      const { copies } = standIn;
      this.setUp(standIn);
      side.project();
      standIn.unsolved = false;
      for (let i = 0; i < copies.length; i++) {
        const copy = copies[i];
        if (primal[copy] === consensus[copy] && side.primal[i] === consensus[copy]) continue;
        update.step(copy, side.primal[i]);
        standIn.unsolved = true;
      }
      if (standIn.unsolved) unsolved[kept++] = standIn;
    }
    unsolved.length = kept;
  }

  private setUp({ copies, rivalSlope, rivalPenalty }: StandIn): void {
    const { cost, multiplier, penalty, consensus } = this.graph.columns;
    side.reset(copies.length + 1);
    for (let i = 0; i < copies.length; i++) {
      const copy = copies[i];
      // The other copy has the same half of the cost (equation 27) and the opposite multiplier (equation 16).
      side.slope[i] = cost[copy] + this.pairCost[copy] - multiplier[copy] - penalty[copy] * consensus[copy];
      side.penalty[i] = penalty[copy];
    }
    side.slope[copies.length] = rivalSlope;
    side.penalty[copies.length] = rivalPenalty;
  }
}

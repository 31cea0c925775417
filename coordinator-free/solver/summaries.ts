import { grown } from '../../math/grow.js';
import type { CommonLinks } from './common-links.js';
import type { LinkGraph } from './link-graph.js';
import { IN, OUT, type Side, SIDES } from './sides.js';
import type { Subproblem } from './subproblem.js';

/** One side of a subproblem, as one neighbour was last told of it. */
interface Summary {
  subproblem: Subproblem;
  side: Side;
  links: CommonLinks;
  /** Those of the links to that neighbour. */
  copies: number[];
  rivalSlope: number;
  rivalPenalty: number;
  stale: boolean;
}

const gradients = [new Float64Array(16), new Float64Array(16)];

/**
 * Sums up this camera's subproblems for the neighbours' stand-ins. A neighbour hears only of its own links: how hard
 * their rivals press, and what pair cost each would bring. It learns nothing of where the rivals lead.
 */
export class Summaries {
  private readonly bySubproblem = new Map<Subproblem, Summary[]>();
  private readonly stale = new Map<CommonLinks, Summary[]>();
  /** By copy. */
  private readonly pairCost: Float64Array;
  private readonly sentPairCost: Float64Array;

  constructor(
    private readonly graph: LinkGraph,
    partners: readonly CommonLinks[],
  ) {
    this.pairCost = new Float64Array(graph.subproblemOf.length);
    this.sentPairCost = new Float64Array(graph.subproblemOf.length);
    for (const subproblem of graph.subproblems) this.bySubproblem.set(subproblem, []);
    for (const links of partners) {
      this.stale.set(links, []);
      for (const copy of links.copies()) {
        if (!links.isKnownToBoth(copy)) continue;
        const subproblem = graph.subproblemOf[copy];
        const side = graph.sideOf(copy);
        const summaries = this.bySubproblem.get(subproblem)!;
        const summary = summaries.find((each) => each.side === side && each.links === links);
        if (summary) summary.copies.push(copy);
        else
          summaries.push({
            subproblem,
            side,
            links,
            copies: [copy],
            rivalSlope: 0,
            rivalPenalty: 1,
            stale: false,
          });
      }
    }
  }

  /** Call when the subproblem has just been solved. */
  note(subproblem: Subproblem): void {
    this.findPairCosts(subproblem);
    for (const summary of this.bySubproblem.get(subproblem)!) {
      if (!summary.stale) this.stale.get(summary.links)!.push(summary);
      summary.stale = true;
    }
  }

  /** Adds what has changed for one neighbour to the tables of `Estimates`. */
  write(links: CommonLinks, rivals: number[], pairCosts: number[]): void {
    const { key } = this.graph.columns;
    const { pairCost, sentPairCost } = this;
    const stale = this.stale.get(links)!;
    for (const summary of stale) {
      summary.stale = false;
      if (this.sumUpRivals(summary))
        rivals.push(key[summary.copies[0]], summary.rivalSlope, summary.rivalPenalty);
      if (!summary.subproblem.pairs) continue;
      for (const copy of summary.copies) {
        if (pairCost[copy] !== sentPairCost[copy])
          pairCosts.push(key[copy], (sentPairCost[copy] = pairCost[copy]));
      }
    }
    stale.length = 0;
  }

  /**
   * The rivals that are taken in part give way like one link, whose penalty is theirs in parallel. With none taken,
   * the cheapest stands for all. Says whether that has changed.
   */
  private sumUpRivals(summary: Summary): boolean {
    const { cost, multiplier, penalty, consensus, primal } = this.graph.columns;
    let weightedSlopes = 0;
    let weights = 0;
    let slope = 0;
    let jointPenalty = 1;
    for (const copy of summary.subproblem.copies[summary.side]) {
      if (this.graph.ownerOf[copy] === summary.links) continue;
      const own = cost[copy] + this.pairCost[copy] + multiplier[copy] - penalty[copy] * consensus[copy];
      if (primal[copy] > 0) {
        weightedSlopes += own / penalty[copy];
        weights += 1 / penalty[copy];
      } else if (own < slope) {
        slope = own;
        jointPenalty = penalty[copy];
      }
    }
    slope = Math.fround(weights > 0 ? weightedSlopes / weights : slope);
    jointPenalty = Math.fround(weights > 0 ? 1 / weights : jointPenalty);
    const hasChanged = slope !== summary.rivalSlope || jointPenalty !== summary.rivalPenalty;
    summary.rivalSlope = slope;
    summary.rivalPenalty = jointPenalty;
    return hasChanged;
  }

  /** What each link adds to the other side's least cost, through the pair costs of equation 29. */
  private findPairCosts({ pairs, copies }: Subproblem): void {
    if (!pairs) return;
    const { cost, multiplier, penalty, primal, consensus } = this.graph.columns;
    for (const side of SIDES) {
      const count = copies[side].length;
      const gradient = (gradients[side] = grown(gradients[side], count + 1));
      for (let i = 0; i < count; i++) {
        const copy = copies[side][i];
        gradient[i] = cost[copy] + multiplier[copy] + penalty[copy] * (primal[copy] - consensus[copy]);
      }
      gradient[count] = 0;
    }
    const withNoLinkIn = pairs.leastInRow(pairs.rows - 1, gradients[OUT]);
    for (let row = 0; row < pairs.rows - 1; row++)
      this.pairCost[copies[IN][row]] = Math.fround(pairs.leastInRow(row, gradients[OUT]) - withNoLinkIn);
    const withNoLinkOut = pairs.leastInColumn(pairs.columns - 1, gradients[IN]);
    for (let column = 0; column < pairs.columns - 1; column++)
      this.pairCost[copies[OUT][column]] = Math.fround(
        pairs.leastInColumn(column, gradients[IN]) - withNoLinkOut,
      );
  }
}

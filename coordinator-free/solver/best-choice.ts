import { grown } from '../../math/grow.js';
import { type GraphNode, IN, NONE, OUT, type Side } from './graph-node.js';
import type { LinkGraph } from './link-graph.js';

/** One observation's subproblem: its cheapest predecessor and successor under the present multipliers. */
export class BestChoice {
  /** By side, after `of`. */
  readonly ends: [number, number] = [NONE, NONE];
  private readonly weights = [new Float64Array(16), new Float64Array(16)];

  constructor(private readonly graph: LinkGraph) {}

  of(node: GraphNode): number {
    const { pairs } = node;
    const apart = this.weigh(node, IN) + this.weigh(node, OUT);
    if (!pairs) return apart;
    const least = pairs.search(this.weights[IN], this.weights[OUT]);
    this.ends[IN] = pairs.bestRow === pairs.rows - 1 ? NONE : node.ends[IN][pairs.bestRow];
    this.ends[OUT] = pairs.bestColumn === pairs.columns - 1 ? NONE : node.ends[OUT][pairs.bestColumn];
    return least;
  }

  private weigh(node: GraphNode, side: Side): number {
    const { cost, multiplier } = this.graph.columns;
    const ends = node.ends[side];
    const weights = (this.weights[side] = grown(this.weights[side], ends.length + 1));
    let least = 0;
    this.ends[side] = NONE;
    for (let i = 0; i < ends.length; i++) {
      weights[i] = cost[ends[i]] + multiplier[ends[i]];
      if (weights[i] >= least) continue;
      least = weights[i];
      this.ends[side] = ends[i];
    }
    weights[ends.length] = 0;
    return least;
  }
}

import { grown } from '../../math/grow.js';
import { type GraphNode, NONE, type Side } from './graph-node.js';
import type { LinkGraph } from './link-graph.js';

/** Every change to this camera's answer, since the best round is only named some rounds later. */
export class AnswerLog {
  /** A round, an end, and whether it was chosen or given up. */
  private entries = new Int32Array(96);
  private length = 0;

  constructor(private readonly graph: LinkGraph) {}

  choose(round: number, node: GraphNode, side: Side, end: number): void {
    if (node.chosen[side] === end) return;
    this.entries = grown(this.entries, this.length + 3);
    this.entries[this.length++] = round;
    this.entries[this.length++] = end === NONE ? node.chosen[side] : end;
    this.entries[this.length++] = end === NONE ? 0 : 1;
    node.chosen[side] = end;
  }

  /** Makes the answer of `earlierRound` that of `round`. */
  restore(round: number, earlierRound: number): void {
    const { graph, entries, length } = this;
    const answer = new Map([...graph.nodes].map((node) => [node, [NONE, NONE]]));
    for (let at = 0; at < length && entries[at] <= earlierRound; at += 3) {
      const end = entries[at + 1];
      answer.get(graph.nodeOf[end])![graph.sideOf(end)] = entries[at + 2] ? end : NONE;
    }
    for (const [node, ends] of answer)
      ends.forEach((end, side) => this.choose(round, node, side as Side, end));
  }
}

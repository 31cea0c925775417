import { grown } from '../../math/grow.js';
import type { LinkGraph } from './link-graph.js';
import { NONE, type Side } from './sides.js';
import type { Subproblem } from './subproblem.js';

/** Every change to this camera's solution, since it hears only some rounds later which round was the best. */
export class SolutionLog {
  /** Three numbers for each change: the round, the copy, and 1 if it was chosen or 0 if it was given up. */
  private entries = new Int32Array(96);
  private length = 0;

  constructor(private readonly graph: LinkGraph) {}

  choose(round: number, subproblem: Subproblem, side: Side, copy: number): void {
    if (subproblem.chosen[side] === copy) return;
    this.entries = grown(this.entries, this.length + 3);
    this.entries[this.length++] = round;
    this.entries[this.length++] = copy === NONE ? subproblem.chosen[side] : copy;
    this.entries[this.length++] = copy === NONE ? 0 : 1;
    subproblem.chosen[side] = copy;
  }

  /** Makes the solution of `earlierRound` that of `round`. */
  restore(round: number, earlierRound: number): void {
    const { graph, entries, length } = this;
    const solution = new Map([...graph.subproblems].map((subproblem) => [subproblem, [NONE, NONE]]));
    for (let at = 0; at < length && entries[at] <= earlierRound; at += 3) {
      const copy = entries[at + 1];
      solution.get(graph.subproblemOf[copy])![graph.sideOf(copy)] = entries[at + 2] ? copy : NONE;
    }
    for (const [subproblem, copies] of solution)
      copies.forEach((copy, side) => this.choose(round, subproblem, side as Side, copy));
  }
}

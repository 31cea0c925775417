import type { Random } from '../../math/random.js';
import { type GraphNode, IN, NONE, type Side, OUT, SIDES } from './graph-node.js';
import type { LinkGraph } from './link-graph.js';

export const POLISH_CYCLE_ROUNDS = 6;
/** Overstates each half of a move's cost a little, at random: rounding cannot fake a gain, and ties break. */
const MOST_CAUTION = 1e-5;

/**
 * Local moves on a feasible answer: take a link and drop those in its way, or drop a link. A move touches up
 * to four observations and each consents to one move a cycle, so the energy only falls.
 */
export class Polish {
  /** By end: what to send in this round, and what came. */
  readonly said: Float64Array;
  readonly heard: Float64Array;
  /** By chosen end: what losing the link costs the far observation. */
  private readonly farLoss: Float64Array;
  /** By end: what the move that takes its link, or drops it if it is chosen, adds to the energy. */
  private readonly change: Float64Array;
  private readonly moves = new Map<GraphNode, number>();
  private step = 0;

  constructor(
    private readonly graph: LinkGraph,
    private readonly random: Random,
  ) {
    [this.said, this.heard, this.farLoss, this.change] = [0, 1, 2, 3].map(
      () => new Float64Array(graph.nodeOf.length),
    );
    this.speak();
  }

  /** Call when all of a round is heard. `chosen` changes only as a cycle ends, at all cameras at once. */
  endRound(choose: (node: GraphNode, side: Side, end: number) => void): void {
    const { said, heard } = this;
    if (this.step === 0) this.farLoss.set(heard);
    if (this.step === 1)
      for (let end = 0; end < said.length; end++) this.change[end] = said[end] + heard[end];
    if (this.step === POLISH_CYCLE_ROUNDS - 1) this.apply(choose);
    this.step = (this.step + 1) % POLISH_CYCLE_ROUNDS;
    this.speak();
  }

  private speak(): void {
    const say = [this.sayLoss, this.sayChanges, this.propose, this.consent, this.confirm, this.displace];
    this.said.fill(0);
    for (const node of this.graph.nodes) say[this.step].call(this, node);
    this.heard.fill(0);
  }

  private sayLoss(node: GraphNode): void {
    for (const side of SIDES) {
      if (node.chosen[side] === NONE) continue;
      this.said[node.chosen[side]] = this.cautious(this.changeOf(node, side, NONE));
    }
  }

  private sayChanges(node: GraphNode): void {
    for (const side of SIDES) {
      const old = node.chosen[side];
      for (const end of node.ends[side]) {
        const elsewhere = old === NONE || old === end ? 0 : this.farLoss[old];
        this.said[end] = this.cautious(this.changeOf(node, side, end === old ? NONE : end) + elsewhere);
      }
    }
  }

  /** Names its best move to the new partner and to the old. A plain drop is for the later end to propose. */
  private propose(node: GraphNode): void {
    const { change, said } = this;
    let best = NONE;
    for (const ends of node.ends) {
      for (const end of ends) {
        if (end !== node.chosen[OUT] && change[end] < (best === NONE ? 0 : change[best])) best = end;
      }
    }
    if (best === NONE) return;
    this.moves.set(node, best);
    said[best] = change[best];
    if (this.inTheWay(best) !== NONE) said[this.inTheWay(best)] = change[best];
  }

  /** To the best of its own move and those that would take one of its links away. */
  private consent(node: GraphNode): void {
    const { heard } = this;
    const move = this.moves.get(node);
    const shared = move !== undefined && (move === node.chosen[IN] || heard[move] < 0);
    let least = shared ? Math.fround(this.change[move]) : 0;
    let yielded = NONE;
    for (const end of node.chosen) {
      if (end !== NONE && heard[end] < least) least = heard[(yielded = end)];
    }
    if (yielded !== NONE) this.said[yielded] = 1;
    if (yielded !== NONE || !shared) this.moves.delete(node);
  }

  private confirm(node: GraphNode): void {
    const move = this.moves.get(node);
    if (move === undefined) return;
    if (this.inTheWay(move) === NONE || this.heard[this.inTheWay(move)] === 1) this.said[move] = 1;
    else this.moves.delete(node);
  }

  private displace(node: GraphNode): void {
    const move = this.moves.get(node);
    if (move === undefined) return;
    if (move !== node.chosen[IN] && this.heard[move] !== 1) this.moves.delete(node);
    else if (this.inTheWay(move) !== NONE) this.said[this.inTheWay(move)] = 1;
  }

  private apply(choose: (node: GraphNode, side: Side, end: number) => void): void {
    for (const node of this.graph.nodes) {
      for (const side of SIDES) if (this.heard[node.chosen[side]] === 1) choose(node, side, NONE);
    }
    for (const [node, move] of this.moves) {
      choose(node, this.graph.sideOf(move), move === node.chosen[IN] ? NONE : move);
    }
    this.moves.clear();
  }

  private inTheWay(end: number): number {
    return this.graph.nodeOf[end].chosen[this.graph.sideOf(end)];
  }

  private changeOf(node: GraphNode, side: Side, end: number): number {
    const { graph } = this;
    const [outEnd, inEnd] = node.chosen;
    const after = side === IN ? graph.energyOf(node, end, outEnd) : graph.energyOf(node, inEnd, end);
    return after - graph.energyOf(node, inEnd, outEnd);
  }

  private cautious(change: number): number {
    return Math.fround(change + Math.abs(change) * MOST_CAUTION * this.random.between(0.1, 1));
  }
}

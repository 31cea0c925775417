import type { Random } from '../../math/random.js';
import type { LinkGraph } from './link-graph.js';
import { IN, NONE, OUT, type Side, SIDES } from './sides.js';
import type { Subproblem } from './subproblem.js';

export const LOCAL_SEARCH_CYCLE_ROUNDS = 6;
/**
 * Each half of a move's cost is overstated by a random share up to this. That breaks ties, and keeps a rounding
 * error from looking like a gain.
 */
const MOST_OVERSTATEMENT = 1e-5;

/**
 * Improves a feasible solution that was not proven optimal. The paper only drops the links that are in dispute
 * (Algorithm 2, statement 7), which can leave observations needlessly unlinked.
 *
 * A move takes a link and drops those that it displaces, or drops a link. It touches up to four observations, and
 * each consents to one move in a cycle of six rounds, so the energy only falls.
 */
export class LocalSearch {
  /** By copy: what to send in this round, and what was received. */
  readonly sent: Float64Array;
  readonly received: Float64Array;
  /** By chosen copy: what losing the link costs its other observation. */
  private readonly remoteLoss: Float64Array;
  /** By copy: how much the energy changes if its link is taken, or dropped if it is chosen. */
  private readonly change: Float64Array;
  /** Each observation's proposed move, as the copy of the link to take or drop. */
  private readonly moves = new Map<Subproblem, number>();
  private step = 0;

  constructor(
    private readonly graph: LinkGraph,
    private readonly random: Random,
  ) {
    [this.sent, this.received, this.remoteLoss, this.change] = [0, 1, 2, 3].map(
      () => new Float64Array(graph.subproblemOf.length),
    );
    this.prepareRound();
  }

  /** Call when all of a round has been received. `chosen` changes only as a cycle ends, at all cameras at once. */
  endRound(choose: (subproblem: Subproblem, side: Side, copy: number) => void): void {
    const { sent, received } = this;
    if (this.step === 0) this.remoteLoss.set(received);
    if (this.step === 1)
      for (let copy = 0; copy < sent.length; copy++) this.change[copy] = sent[copy] + received[copy];
    if (this.step === LOCAL_SEARCH_CYCLE_ROUNDS - 1) this.apply(choose);
    this.step = (this.step + 1) % LOCAL_SEARCH_CYCLE_ROUNDS;
    this.prepareRound();
  }

  private prepareRound(): void {
    const steps = [
      this.sendLoss,
      this.sendChanges,
      this.propose,
      this.consent,
      this.confirm,
      this.dropDisplaced,
    ];
    this.sent.fill(0);
    for (const subproblem of this.graph.subproblems) steps[this.step].call(this, subproblem);
    this.received.fill(0);
  }

  /** Round 1: what dropping each chosen link would cost this observation. */
  private sendLoss(subproblem: Subproblem): void {
    for (const side of SIDES) {
      if (subproblem.chosen[side] === NONE) continue;
      this.sent[subproblem.chosen[side]] = this.overstated(this.changeOf(subproblem, side, NONE));
    }
  }

  /** Round 2: its half of each possible move's change in energy. */
  private sendChanges(subproblem: Subproblem): void {
    for (const side of SIDES) {
      const old = subproblem.chosen[side];
      for (const copy of subproblem.copies[side]) {
        const elsewhere = old === NONE || old === copy ? 0 : this.remoteLoss[old];
        this.sent[copy] = this.overstated(
          this.changeOf(subproblem, side, copy === old ? NONE : copy) + elsewhere,
        );
      }
    }
  }

  /** Round 3: sends its best move along the new link and the displaced one. Only a successor proposes a plain drop. */
  private propose(subproblem: Subproblem): void {
    const { change, sent } = this;
    let best = NONE;
    for (const copies of subproblem.copies) {
      for (const copy of copies) {
        if (copy !== subproblem.chosen[OUT] && change[copy] < (best === NONE ? 0 : change[best])) best = copy;
      }
    }
    if (best === NONE) return;
    this.moves.set(subproblem, best);
    sent[best] = change[best];
    if (this.displacedBy(best) !== NONE) sent[this.displacedBy(best)] = change[best];
  }

  /** Round 4: agrees to lose a link if that move is better than its own. */
  private consent(subproblem: Subproblem): void {
    const { received } = this;
    const move = this.moves.get(subproblem);
    // A move can go ahead only if it is a plain drop, or the link's other observation proposed it too.
    const shared = move !== undefined && (move === subproblem.chosen[IN] || received[move] < 0);
    let least = shared ? Math.fround(this.change[move]) : 0;
    let yielded = NONE;
    for (const copy of subproblem.chosen) {
      if (copy !== NONE && received[copy] < least) least = received[(yielded = copy)];
    }
    if (yielded !== NONE) this.sent[yielded] = 1;
    if (yielded !== NONE || !shared) this.moves.delete(subproblem);
  }

  /** Round 5: confirms its move if the displaced observation agreed. */
  private confirm(subproblem: Subproblem): void {
    const move = this.moves.get(subproblem);
    if (move === undefined) return;
    if (this.displacedBy(move) === NONE || this.received[this.displacedBy(move)] === 1) this.sent[move] = 1;
    else this.moves.delete(subproblem);
  }

  /** Round 6: if both observations confirmed, tells the displaced one that its link is gone. */
  private dropDisplaced(subproblem: Subproblem): void {
    const move = this.moves.get(subproblem);
    if (move === undefined) return;
    if (move !== subproblem.chosen[IN] && this.received[move] !== 1) this.moves.delete(subproblem);
    else if (this.displacedBy(move) !== NONE) this.sent[this.displacedBy(move)] = 1;
  }

  private apply(choose: (subproblem: Subproblem, side: Side, copy: number) => void): void {
    for (const subproblem of this.graph.subproblems) {
      for (const side of SIDES)
        if (this.received[subproblem.chosen[side]] === 1) choose(subproblem, side, NONE);
    }
    for (const [subproblem, move] of this.moves) {
      choose(subproblem, this.graph.sideOf(move), move === subproblem.chosen[IN] ? NONE : move);
    }
    this.moves.clear();
  }

  private displacedBy(copy: number): number {
    return this.graph.subproblemOf[copy].chosen[this.graph.sideOf(copy)];
  }

  private changeOf(subproblem: Subproblem, side: Side, copy: number): number {
    const { graph } = this;
    const [outCopy, inCopy] = subproblem.chosen;
    const after =
      side === IN ? graph.energyOf(subproblem, copy, outCopy) : graph.energyOf(subproblem, inCopy, copy);
    return after - graph.energyOf(subproblem, inCopy, outCopy);
  }

  private overstated(change: number): number {
    return Math.fround(change + Math.abs(change) * MOST_OVERSTATEMENT * this.random.between(0.1, 1));
  }
}

import { grown } from '../../math/grow.js';
import { type PairCost, PairTable } from './pair-table.js';
import { NONE, type Side } from './sides.js';
import { Subproblem } from './subproblem.js';

/** One value for each copy. A link's two cameras compute the same values from `consensus` on. */
const COLUMNS = [
  'key', // names the copy in messages: 2 * the link's number + its side here
  'cost', // θ: this copy's half of the link's cost, less the virtual cost that the link saves
  'multiplier', // λ: the other copy's is its negative, so the two add up to 0 (equation 16)
  'primal', // x: how much of the link this copy's subproblem takes, from 0 to 1
  'sent', // the primal variable as it was last sent
  'received', // the other copy's primal variable
  // The rest are ADMM's.
  'sentScale', // the size of the costs at stake here, sent when the link starts or restarts
  'receivedScale',
  'perturbation', // a passing change of cost that breaks a tie
  'consensus', // the value that both primal variables are drawn towards
  'penalty', // how hard they are drawn
  'age', // multiplier updates since the link started or restarted
  'netDisagreement', // running means for adapting the penalty, with sign (net) and without (gross)
  'grossDisagreement',
  'netDrift',
  'grossDrift',
] as const;

/** What the graph and the methods need of the `CommonLinks` that a copy belongs to. */
export interface CopyOwner {
  readonly skipsRound: boolean;
  attach(copy: number): void;
  detach(copy: number): void;
  restart(copy: number): void;
  markUnsent(copy: number): void;
  hasConverged(copy: number): boolean;
}

/**
 * One camera's part of the problem. The decomposition (equation 14) gives each link two copies, one in the
 * subproblem of each of its observations. A copy is an index into the arrays here.
 */
export class LinkGraph {
  readonly subproblems = new Set<Subproblem>();
  readonly unsolved: Subproblem[] = [];
  readonly subproblemOf: Subproblem[] = [];
  readonly ownerOf: CopyOwner[] = [];
  readonly columns = Object.fromEntries(COLUMNS.map((name) => [name, new Float64Array(8)])) as Record<
    (typeof COLUMNS)[number],
    Float64Array
  >;
  /** Kept by the copy's owner. */
  flags = new Uint8Array(8);
  /** The copy's row or column in its subproblem's pair table; NONE until its pair costs are computed. */
  pairIndex = new Int32Array(8);
  /** A number for the link's other observation, for L-DD's assignments. */
  otherObservation = new Int32Array(8);
  private readonly freeCopies: number[] = [];

  /** With no `pairCost` the energy is linear. */
  constructor(
    readonly virtualCost: number,
    public pairCost?: PairCost,
  ) {}

  get quadratic(): boolean {
    return this.pairCost !== undefined;
  }

  get copyCount(): number {
    return this.subproblemOf.length - this.freeCopies.length;
  }

  addSubproblem(): Subproblem {
    const subproblem = new Subproblem();
    this.subproblems.add(subproblem);
    return subproblem;
  }

  addCopy(
    subproblem: Subproblem,
    side: Side,
    owner: CopyOwner,
    linkNumber: number,
    linkCost: number,
  ): number {
    const copy = this.freeCopies.pop() ?? this.subproblemOf.length;
    if (copy === this.flags.length) this.grow();
    for (const name of COLUMNS) this.columns[name][copy] = 0;
    this.columns.key[copy] = 2 * linkNumber + side;
    this.flags[copy] = 0;
    this.subproblemOf[copy] = subproblem;
    this.ownerOf[copy] = owner;
    subproblem.copies[side].push(copy);
    owner.attach(copy);
    this.setCost(copy, linkCost);
    return copy;
  }

  /** `extraCost` is paid by this copy alone. The multiplier is kept, as a warm start. */
  setCost(copy: number, linkCost: number, extraCost = 0): void {
    // Equations 23 (L-DD) and 27 (Q-DD): each copy pays half. The paper gives virtual links variables of their own.
    // Here every virtual cost is paid in advance and an active link earns it back, which is the same energy.
    this.columns.cost[copy] = linkCost / 2 - this.virtualCost + extraCost;
    this.pairIndex[copy] = NONE;
    this.ownerOf[copy].restart(copy);
    this.markLinksChanged(this.subproblemOf[copy]);
  }

  removeCopy(copy: number): void {
    const subproblem = this.subproblemOf[copy];
    const copies = subproblem.copies[this.sideOf(copy)];
    copies.splice(copies.lastIndexOf(copy), 1);
    this.ownerOf[copy].detach(copy);
    this.freeCopies.push(copy);
    this.markLinksChanged(subproblem);
  }

  sideOf(copy: number): Side {
    return (this.columns.key[copy] % 2) as Side;
  }

  markUnsolved(subproblem: Subproblem): void {
    if (!subproblem.unsolved) this.unsolved.push(subproblem);
    subproblem.unsolved = true;
  }

  updatePairTable(subproblem: Subproblem): void {
    if (!subproblem.linksChanged) return;
    subproblem.linksChanged = false;
    if (this.pairCost)
      subproblem.pairs = PairTable.of(subproblem.copies, subproblem.pairs, this.pairIndex, this.pairCost);
  }

  /**
   * Algorithm 2, statement 7: a link is active if both its copies take it, and otherwise the virtual link is.
   * No side takes more than half of two links, so the result satisfies equation 1 in every round.
   */
  agreed(subproblem: Subproblem, side: Side): number {
    const { sent, received } = this.columns;
    const copies = subproblem.copies[side];
    for (let i = 0; i < copies.length; i++) {
      if (sent[copies[i]] > 0.5 && received[copies[i]] > 0.5) return copies[i];
    }
    return NONE;
  }

  /** One observation's terms of the energy (equation 2, or 3 with pair costs), less its two virtual costs. */
  energyOf(subproblem: Subproblem, inCopy: number, outCopy: number): number {
    const { cost } = this.columns;
    if (inCopy === NONE) return outCopy === NONE ? 0 : cost[outCopy];
    if (outCopy === NONE) return cost[inCopy];
    const pairCost = subproblem.pairs?.at(this.pairIndex[inCopy], this.pairIndex[outCopy]) ?? 0;
    return cost[inCopy] + cost[outCopy] + pairCost;
  }

  private markLinksChanged(subproblem: Subproblem): void {
    subproblem.linksChanged = true;
    this.markUnsolved(subproblem);
  }

  private grow(): void {
    const length = this.flags.length + 1;
    for (const name of COLUMNS) this.columns[name] = grown(this.columns[name], length);
    this.flags = grown(this.flags, length);
    this.pairIndex = grown(this.pairIndex, length);
    this.otherObservation = grown(this.otherObservation, length);
  }
}

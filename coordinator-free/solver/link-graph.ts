import { grown } from '../../math/grow.js';
import { GraphNode, NONE, type PairPrice, type Side } from './graph-node.js';
import type { Lane } from './lane.js';
import { PairTable } from './pair-table.js';

/** One value for each end. Both cameras of a link compute those from `consensus` on alike. */
const COLUMNS = [
  'key', // 2 * the link's number + its side here
  'cost', // this end's half of the link's cost, less the virtual cost that it saves
  'multiplier', // the other end's is its negative
  'wish', // how much of the link this end's subproblem takes, from 0 to 1
  'told', // the wish as last sent
  'heard', // the other end's wish
  'toldScale', // the size of the costs at stake here, sent to introduce the link
  'heardScale',
  'push', // a passing change of cost that breaks a tie
  'consensus',
  'penalty',
  'age', // updates since the link was introduced
  'netDisagreement', // running means, with and without sign
  'grossDisagreement',
  'netDrift',
  'grossDrift',
] as const;

/** One camera's part of the problem. A link has an end at each of its two observations. */
export class LinkGraph {
  readonly nodes = new Set<GraphNode>();
  readonly unsolved: GraphNode[] = [];
  readonly nodeOf: GraphNode[] = [];
  readonly laneOf: Lane[] = [];
  readonly columns = Object.fromEntries(COLUMNS.map((name) => [name, new Float64Array(8)])) as Record<
    (typeof COLUMNS)[number],
    Float64Array
  >;
  /** The lane's marks. */
  flags = new Uint8Array(8);
  /** The end's row or column in its node's pair table; NONE until it is priced. */
  slot = new Int32Array(8);
  /** Tells the observations at the far ends apart. */
  farNode = new Int32Array(8);
  private readonly freeEnds: number[] = [];

  /** With no `pairPrice` the energy is linear. */
  constructor(
    readonly virtualCost: number,
    public pairPrice?: PairPrice,
  ) {}

  get quadratic(): boolean {
    return this.pairPrice !== undefined;
  }

  get endCount(): number {
    return this.nodeOf.length - this.freeEnds.length;
  }

  addNode(): GraphNode {
    const node = new GraphNode();
    this.nodes.add(node);
    return node;
  }

  addEnd(node: GraphNode, side: Side, lane: Lane, linkNumber: number, linkCost: number): number {
    const end = this.freeEnds.pop() ?? this.nodeOf.length;
    if (end === this.flags.length) this.grow();
    for (const name of COLUMNS) this.columns[name][end] = 0;
    this.columns.key[end] = 2 * linkNumber + side;
    this.flags[end] = 0;
    this.nodeOf[end] = node;
    this.laneOf[end] = lane;
    node.ends[side].push(end);
    lane.attach(end);
    this.reprice(end, linkCost);
    return end;
  }

  /** `extraCost` is paid at this end alone. The multiplier is kept, as a warm start. */
  reprice(end: number, linkCost: number, extraCost = 0): void {
    this.columns.cost[end] = linkCost / 2 - this.virtualCost + extraCost;
    this.slot[end] = NONE;
    this.laneOf[end].introduce(end);
    this.reshape(this.nodeOf[end]);
  }

  removeEnd(end: number): void {
    const node = this.nodeOf[end];
    const ends = node.ends[this.sideOf(end)];
    ends.splice(ends.lastIndexOf(end), 1);
    this.laneOf[end].detach(end);
    this.freeEnds.push(end);
    this.reshape(node);
  }

  sideOf(end: number): Side {
    return (this.columns.key[end] % 2) as Side;
  }

  unsettle(node: GraphNode): void {
    if (!node.unsolved) this.unsolved.push(node);
    node.unsolved = true;
  }

  /** Brings the node's pair table up to date with its links. */
  tabulate(node: GraphNode): void {
    if (!node.reshaped) return;
    node.reshaped = false;
    if (this.pairPrice) node.pairs = PairTable.of(node, this.slot, this.pairPrice);
  }

  /** The end of the link that both of its cameras want. No side can want two, so these links are feasible. */
  agreed(node: GraphNode, side: Side): number {
    const { told, heard } = this.columns;
    const ends = node.ends[side];
    for (let i = 0; i < ends.length; i++) if (told[ends[i]] > 0.5 && heard[ends[i]] > 0.5) return ends[i];
    return NONE;
  }

  /** The node's part of the energy with these two ends chosen, beyond its two virtual costs. */
  energyOf(node: GraphNode, inEnd: number, outEnd: number): number {
    const { cost } = this.columns;
    if (inEnd === NONE) return outEnd === NONE ? 0 : cost[outEnd];
    if (outEnd === NONE) return cost[inEnd];
    return cost[inEnd] + cost[outEnd] + (node.pairs?.at(this.slot[inEnd], this.slot[outEnd]) ?? 0);
  }

  private reshape(node: GraphNode): void {
    node.reshaped = true;
    this.unsettle(node);
  }

  private grow(): void {
    const length = this.flags.length + 1;
    for (const name of COLUMNS) this.columns[name] = grown(this.columns[name], length);
    this.flags = grown(this.flags, length);
    this.slot = grown(this.slot, length);
    this.farNode = grown(this.farNode, length);
  }
}

import { MAX_COST, type RecordOf } from '../../protocol/peer-message.js';
import type { CostModel } from '../costs/cost-model.js';
import { IN, OUT, type Side } from '../solver/graph-node.js';
import { LinkGraph } from '../solver/link-graph.js';
import type { Neighbour } from './neighbour.js';
import type { FarStay, OwnStay } from './stays.js';

/** In a crowd only the cheapest are offered, which bounds the work for each observation. */
const MAX_CANDIDATES = 128;
/** Rounding at a window's edge is for the cost model to judge. */
const WINDOW_SLACK_SECONDS = 1e-6;

/** What an end of the graph stands for. */
export interface Link {
  own: OwnStay;
  far: FarStay;
  cost: number;
}

/** Keeps the graph's links in step with the observations. The later camera of a link prices and numbers it. */
export class Candidates {
  readonly graph: LinkGraph;
  private readonly links: (Link | undefined)[] = [];

  constructor(
    private readonly costs: CostModel,
    private readonly quadratic: boolean,
  ) {
    const pairPrice = (inEnd: number, outEnd: number): number => {
      const { far, own } = this.at(inEnd);
      return bounded(costs.pairCost(far.observation, own.observation, this.at(outEnd).far.observation));
    };
    this.graph = new LinkGraph(costs.virtualCost, quadratic ? pairPrice : undefined);
  }

  at(end: number): Link {
    return this.links[end]!;
  }

  /** Prices every link into `stay`, and tells each link's other camera what changed. */
  price(stay: OwnStay, neighbours: readonly Neighbour[]): void {
    stay.stale = false;
    const offers = this.offersFor(stay, neighbours);
    for (const [far, end] of stay.candidates) if (!offers.has(far)) this.drop(end);
    const news = new Map<Neighbour, RecordOf<'links'>[2]>();
    for (const [far, cost] of offers) {
      const { neighbour } = far;
      let end = stay.candidates.get(far);
      if (end === undefined) {
        end = this.add({ own: stay, far, cost }, IN, neighbour.nextLinkNumber++);
        stay.candidates.set(far, end);
        far.suitors.add(stay);
      } else if (this.at(end).cost !== cost) this.reprice(end, cost);
      else continue;
      if (!news.has(neighbour)) news.set(neighbour, []);
      news.get(neighbour)!.push([this.numberOf(end), far.observation.id, cost]);
    }
    for (const [neighbour, rows] of news) {
      if (!neighbour.knows.has(stay)) neighbour.tellOf(stay);
      neighbour.send(['links', stay.observation.id, rows]);
    }
  }

  /** A link out of an own observation, as its later camera priced it. */
  accept(link: Link, linkNumber: number): void {
    const end = link.far.neighbour.lane.endOf(2 * linkNumber + OUT);
    this.reprice(end ?? this.add(link, OUT, linkNumber), link.cost);
  }

  /** Withdraws a link into an own observation. */
  drop(end: number): void {
    this.at(end).far.neighbour.send(['drop', [this.numberOf(end)]]);
    this.remove(end);
  }

  remove(end: number): void {
    const { own, far } = this.at(end);
    if (this.graph.sideOf(end) === IN) {
      own.candidates.delete(far);
      far.suitors.delete(own);
      if (own.claimed === far) own.claimed = undefined;
    }
    this.links[end] = undefined;
    this.graph.removeEnd(end);
    if (own.node!.ends.some((ends) => ends.length > 0)) return;
    this.graph.nodes.delete(own.node!);
    own.node = undefined;
  }

  /** Once `stay` is final: its pair costs become costs of its links out. */
  closeIn(stay: OwnStay): void {
    for (const end of stay.candidates.values()) this.drop(end);
    if (!this.quadratic || !stay.before) return;
    for (const end of stay.node?.ends[OUT] ?? []) this.reprice(end, this.at(end).cost);
  }

  /** The other cameras learn from the label that these links are gone. */
  closeOut(stay: OwnStay): void {
    for (const end of [...(stay.node?.ends[OUT] ?? [])]) this.remove(end);
  }

  /** What it costs to go on from `stay` to `after`, given where it came from. */
  onwardCost({ before, observation }: OwnStay, after: FarStay | undefined): number {
    if (!this.quadratic || !before || !after) return 0;
    return bounded(this.costs.pairCost(before, observation, after.observation));
  }

  private offersFor({ observation }: OwnStay, neighbours: readonly Neighbour[]): Map<FarStay, number> {
    const offers: [FarStay, number][] = [];
    for (const neighbour of neighbours) {
      const window = this.costs.window(neighbour.camera);
      if (!window) continue;
      const earliest = observation.enter - window.maxSeconds - WINDOW_SLACK_SECONDS;
      const latest = observation.enter - window.minSeconds + WINDOW_SLACK_SECONDS;
      for (const far of neighbour.leftBetween(earliest, latest)) {
        // Links go strictly forward in time, so that no chain of them can close on itself.
        if (far.granted || far.observation.enter >= observation.enter) continue;
        if (!neighbour.channel && far.observation.id === observation.id) continue;
        const cost = this.costs.linkCost(far.observation, observation);
        if (cost < MAX_COST) offers.push([far, bounded(cost)]);
      }
    }
    if (offers.length > MAX_CANDIDATES) offers.sort((a, b) => a[1] - b[1]).length = MAX_CANDIDATES;
    return new Map(offers);
  }

  private add(link: Link, side: Side, linkNumber: number): number {
    const node = (link.own.node ??= this.graph.addNode());
    const end = this.graph.addEnd(node, side, link.far.neighbour.lane, linkNumber, link.cost);
    this.links[end] = link;
    return end;
  }

  private reprice(end: number, cost: number): void {
    const link = this.at(end);
    link.cost = cost;
    this.graph.reprice(end, cost, this.onwardCost(link.own, link.far));
  }

  private numberOf(end: number): number {
    return Math.floor(this.graph.columns.key[end] / 2);
  }
}

function bounded(cost: number): number {
  return Math.max(-MAX_COST, Math.min(MAX_COST, cost)) || 0;
}

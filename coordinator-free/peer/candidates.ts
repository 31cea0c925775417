import { MAX_COST, type LinkOffer } from '../../protocol/peer-message.js';
import type { CostModel } from '../costs/cost-model.js';
import { IN, OUT, type Side } from '../solver/sides.js';
import { LinkGraph } from '../solver/link-graph.js';
import type { Neighbour } from './neighbour.js';
import type { RemoteObservation, OwnObservation } from './observations.js';

/** In a crowd only the cheapest are offered, which bounds the work for each observation. */
const MAX_CANDIDATES = 128;
/** The search goes this far past a window, so that the cost model alone judges rounding at its edge. */
const WINDOW_SLACK_SECONDS = 1e-6;

/** What a copy in the graph stands for. */
export interface Link {
  own: OwnObservation;
  remote: RemoteObservation;
  cost: number;
  /** For link-odds.ts: the chance that no rival takes the other end, what was last told of this end, and how often. */
  otherFree: number;
  toldFree: number;
  updates: number;
}

type NewLink = Pick<Link, 'own' | 'remote' | 'cost'>;

/**
 * Keeps the graph's candidate links, the paper's set A, in step with the observations. A link's later camera
 * computes its cost and numbers it, so that the two cameras cannot differ on either.
 */
export class Candidates {
  readonly graph: LinkGraph;
  /** Own observations whose links' odds are out of date. */
  readonly changed = new Set<OwnObservation>();
  private readonly links: (Link | undefined)[] = [];

  /** `everyone` is the neighbours and this camera itself, by name. */
  constructor(
    private readonly costs: CostModel,
    private readonly everyone: ReadonlyMap<string, Neighbour>,
    private readonly quadratic: boolean,
  ) {
    const pairCost = (inCopy: number, outCopy: number): number => {
      const { remote, own } = this.at(inCopy);
      return bounded(
        costs.pairCost(remote.observation, own.observation, this.at(outCopy).remote.observation),
      );
    };
    this.graph = new LinkGraph(costs.virtualCost, quadratic ? pairCost : undefined);
  }

  at(copy: number): Link {
    return this.links[copy]!;
  }

  /** Computes the cost of every link into `own`, and sends each link's other camera what changed. */
  price(own: OwnObservation): void {
    own.needsPricing = false;
    const offers = this.offersFor(own);
    for (const [remote, copy] of own.candidates) if (!offers.has(remote)) this.drop(copy);
    const news = new Map<Neighbour, LinkOffer[]>();
    for (const [remote, cost] of offers) {
      const neighbour = this.senderOf(remote);
      let copy = own.candidates.get(remote);
      if (copy === undefined) {
        copy = this.add({ own: own, remote, cost }, IN, neighbour.nextLinkNumber++);
        own.candidates.set(remote, copy);
        remote.possibleSuccessors.add(own);
      } else if (this.at(copy).cost !== cost) this.reprice(copy, cost);
      else continue;
      if (!news.has(neighbour)) news.set(neighbour, []);
      news
        .get(neighbour)!
        .push({ linkNumber: this.numberOf(copy), predecessor: remote.observation.id, cost });
    }
    if (news.size > 0) own.mostConfidences = undefined;
    for (const [neighbour, changed] of news) {
      if (!neighbour.knows.has(own)) neighbour.sendObservation(own);
      neighbour.send({ kind: 'links', successor: own.observation.id, offers: changed });
    }
  }

  /** A link out of an own observation, as its later camera priced it. */
  accept(link: NewLink, linkNumber: number): void {
    const copy = this.senderOf(link.remote).commonLinks.copyOf(2 * linkNumber + OUT);
    this.reprice(copy ?? this.add(link, OUT, linkNumber), link.cost);
  }

  /** Withdraws a link into an own observation. */
  drop(copy: number): void {
    this.senderOf(this.at(copy).remote).send({ kind: 'drop', linkNumbers: [this.numberOf(copy)] });
    this.remove(copy);
  }

  remove(copy: number): void {
    const { own, remote } = this.at(copy);
    if (this.graph.sideOf(copy) === IN) {
      own.candidates.delete(remote);
      remote.possibleSuccessors.delete(own);
      if (own.claimed === remote) own.claimed = undefined;
    }
    this.links[copy] = undefined;
    this.changed.add(own);
    this.graph.removeCopy(copy);
    if (own.subproblem!.copies.some((copies) => copies.length > 0)) return;
    this.graph.subproblems.delete(own.subproblem!);
    own.subproblem = undefined;
  }

  /** Once `own` is final, its links in are dropped, and its pair costs become costs of its links out. */
  closeIn(own: OwnObservation): void {
    for (const copy of own.candidates.values()) this.drop(copy);
    if (!this.quadratic || !own.before) return;
    for (const copy of own.subproblem?.copies[OUT] ?? []) this.reprice(copy, this.at(copy).cost);
  }

  /** The other cameras learn from the identity record that its links out are gone. */
  closeOut(own: OwnObservation): void {
    for (const copy of [...(own.subproblem?.copies[OUT] ?? [])]) this.remove(copy);
  }

  /** What it costs to go on from `own` to `after`, given where it came from. */
  onwardCost({ before, observation }: OwnObservation, after: RemoteObservation | undefined): number {
    if (!this.quadratic || !before || !after) return 0;
    return bounded(this.costs.pairCost(before, observation, after.observation));
  }

  private offersFor({ observation }: OwnObservation): Map<RemoteObservation, number> {
    if (observation.joined) return new Map();
    const offers: [RemoteObservation, number][] = [];
    for (const neighbour of this.everyone.values()) {
      const window = this.costs.window(neighbour.camera);
      if (!window) continue;
      const earliest = observation.enter - window.maxSeconds - WINDOW_SLACK_SECONDS;
      const latest = observation.enter - window.minSeconds + WINDOW_SLACK_SECONDS;
      for (const remote of neighbour.leftBetween(earliest, latest)) {
        // Links go strictly forward in time, so that no chain of them can close on itself.
        if (remote.observation.enter >= observation.enter) continue;
        if (remote.granted || remote.observation.outlasted) continue;
        if (!neighbour.channel && remote.observation.id === observation.id) continue;
        const cost = this.costs.linkCost(remote.observation, observation);
        if (cost < MAX_COST) offers.push([remote, bounded(cost)]);
      }
    }
    if (offers.length > MAX_CANDIDATES) offers.sort((a, b) => a[1] - b[1]).length = MAX_CANDIDATES;
    return new Map(offers);
  }

  private add(link: NewLink, side: Side, linkNumber: number): number {
    const subproblem = (link.own.subproblem ??= this.graph.addSubproblem());
    const copy = this.graph.addCopy(
      subproblem,
      side,
      this.senderOf(link.remote).commonLinks,
      linkNumber,
      link.cost,
    );
    this.links[copy] = {
      own: link.own,
      remote: link.remote,
      cost: link.cost,
      otherFree: 1,
      toldFree: 1,
      updates: 0,
    };
    this.changed.add(link.own);
    return copy;
  }

  private reprice(copy: number, cost: number): void {
    const link = this.at(copy);
    link.cost = cost;
    link.updates = 0;
    this.changed.add(link.own);
    this.graph.setCost(copy, cost, this.onwardCost(link.own, link.remote));
  }

  private senderOf({ observation }: RemoteObservation): Neighbour {
    return this.everyone.get(observation.camera)!;
  }

  private numberOf(copy: number): number {
    return Math.floor(this.graph.columns.key[copy] / 2);
  }
}

function bounded(cost: number): number {
  return Math.max(-MAX_COST, Math.min(MAX_COST, cost)) || 0;
}

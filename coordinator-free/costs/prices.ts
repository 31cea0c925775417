import type { CameraModel, Coupling, Look, Passage, Travel, View } from '../../protocol/camera-model.js';
import type { Observation } from '../../protocol/observation.js';
import type { Topology } from '../../protocol/site/topology.js';
import type { GapWindow } from './cost-model.js';
import { lookOdds, Portraits } from './looks.js';
import type { Outages } from './outages.js';
import {
  couplingOdds,
  gapDensity,
  LEAST_GAP_SECONDS,
  LEAST_OWN_GAP_SECONDS,
  passageOdds,
  unwarp,
  warp,
} from './passage-odds.js';
import { clamp } from '../../math/statistics.js';
import { dot, sum } from '../../math/vectors.js';
import { isNearBorder, toStay, type Stay } from './stay.js';

/** The share of people whom a working camera is taken to miss. */
const MISSED_SHARE = 0.04;
/** It is taken to miss more where many come from its side with no predecessor. */
const MOST_FURTHER_MISSED_SHARE = 0.15;
/** People come in groups, so a stranger enters where someone just left more often than mean rates suggest. */
const RETURN_DOUBT = 0.5;
/** The predecessor has already been compared with the stay between, so its looks and size count for less. */
const PAIR_LOOK_WEIGHT = 0.3;
const PAIR_SIZE_WEIGHT = 0.5;
const PAIR_SIZES: Coupling = { fromMean: 0, fromSpread: 0.06, toMean: 0, toSpread: 0.06, correlation: 0.6 };
/** A way out that takes fewer of its people than this to another camera leads off the site. */
const LEAST_ONWARD_SHARE = 0.25;
/** Links that appearance would have to favour by more than this are dropped unseen. */
const MOST_LOOK_ODDS = 3000;
const USUAL_LEAST_GAP_SECONDS = -2;
const LONGEST_UNSTATED_GAP_SECONDS = 600;

/** A walk past `middle`, from a camera two edges away. */
interface Skip {
  middle: string;
  travel: Travel;
  /** The passages from `middle` to here, and the share of its far neighbour's people who come this way. */
  onward: Passage[];
  share: number;
}

/** Everything about the links from one camera. */
interface Source {
  view: View | undefined;
  look: Look | undefined;
  passages: Passage[];
  skips: Skip[];
  window: GapWindow;
  /** A bound on the chance that an exit there has no successor anywhere. */
  mostDeparting: number;
}

function shortestGap({ typicalSeconds, spread }: Travel): number {
  return Math.max(LEAST_GAP_SECONDS, unwarp(warp(typicalSeconds) - 3 * Math.min(spread, 0.5)));
}

function longestGap({ typicalSeconds, spread }: Travel): number {
  const seconds = unwarp(warp(Math.max(typicalSeconds, 0)) + clamp(1.3 + 2 * spread, 1.5, 2.5));
  return Math.min(seconds, Math.max(LONGEST_UNSTATED_GAP_SECONDS, 5 * typicalSeconds));
}

/** Minus log likelihood ratios under one fitted model. */
export class Prices {
  private readonly sources = new Map<string, Source>();
  private readonly stays = new WeakMap<Observation, Stay>();
  private portraits: Portraits | undefined;
  private readonly portrayed: Observation[] = [];
  private readonly routeCosts = new Map<string, Map<string, number>>();
  private readonly sized: boolean;
  private readonly own: Source & { view: View };

  constructor(
    readonly model: CameraModel,
    private readonly topology: Topology,
    private readonly outages: Outages,
    private readonly returnSeconds: number,
  ) {
    const { camera } = model;
    const view = this.viewOf(camera)!;
    this.sized = model.passages.some(({ size }) => size.correlation > 0);
    const exits = view.zones.map((zone) => zone.exits + 0.1);
    const departing = dot(view.departShare, exits) / sum(exits);
    for (const other of [camera, ...topology.neighbours(camera)]) {
      const passages = this.passagesFrom(other);
      const skips = other === camera || passages.length > 0 ? [] : this.skipsFrom(other);
      const maxSeconds = Math.max(0, ...[...passages, ...skips].map(({ travel }) => longestGap(travel)));
      const minSeconds = Math.min(
        USUAL_LEAST_GAP_SECONDS,
        ...passages.map(({ travel }) => shortestGap(travel)),
      );
      // This camera cannot see where a neighbour's other people go, so it supposes them as likely to
      // leave the site as its own.
      const leadsElsewhere = other !== camera && topology.adjacent(other).some((next) => next !== camera);
      this.sources.set(other, {
        view: this.viewOf(other),
        look: model.appearance?.cameras.find((look) => look.camera === other),
        passages,
        skips,
        window: { minSeconds: other === camera ? LEAST_OWN_GAP_SECONDS : minSeconds, maxSeconds },
        mostDeparting: leadsElsewhere ? departing : 1,
      });
    }
    this.own = { ...this.sources.get(camera)!, view };
    for (const { before, after, ratio } of model.routes) {
      if (!this.routeCosts.has(before)) this.routeCosts.set(before, new Map());
      this.routeCosts.get(before)!.set(after, -Math.log(ratio));
    }
  }

  window(camera: string): GapWindow | undefined {
    return this.sources.get(camera)?.window;
  }

  linkCost(from: Observation, to: Observation): number {
    const source = this.sources.get(from.camera);
    const gap = to.enter - from.leave;
    if (!source || to.enter <= from.enter) return Infinity;
    if (gap < source.window.minSeconds || gap > source.window.maxSeconds) return Infinity;
    const arrival = this.stayOf(to, this.own.view);
    let odds = 0;
    let departing = source.mostDeparting;
    if (source.view && source.passages.length > 0) {
      const departure = this.stayOf(from, source.view);
      if (gap > this.returnSeconds && from.camera === to.camera && this.leftTheSite(departure))
        return Infinity;
      for (const passage of source.passages) odds += passageOdds(passage, departure, arrival, gap, warp(gap));
      departing = Math.min(departing, dot(source.view.departShare, departure.exit.zones));
    }
    for (const skip of source.skips) odds += this.skipOdds(skip, from, arrival, gap);
    odds /= departing * dot(this.own.view.arriveShare, arrival.entry.zones);
    if (odds * MOST_LOOK_ODDS < 1) return Infinity;
    if (source.look && this.own.look)
      odds *= lookOdds(source.look, this.similarityOf(from, source.look, to, this.own.look));
    if (from.camera === to.camera) odds *= RETURN_DOUBT;
    return odds > 1 && odds < Infinity ? -Math.log(odds) : Infinity;
  }

  /** A small reward where a predecessor and a successor agree in route, size and looks, and a price where not. */
  pairCost(before: Observation, after: Observation): number {
    const first = this.sources.get(before.camera);
    const second = this.sources.get(after.camera);
    let cost = this.routeCosts.get(before.camera)?.get(after.camera) ?? 0;
    if (first?.view && second?.view && this.sized) {
      const odds = couplingOdds(
        PAIR_SIZES,
        this.stayOf(before, first.view).size,
        this.stayOf(after, second.view).size,
      );
      cost -= PAIR_SIZE_WEIGHT * Math.log(odds);
    }
    if (!first?.look || !second?.look) return cost;
    const value = this.similarityOf(before, first.look, after, second.look);
    if (Number.isNaN(value)) return cost;
    const look = first.look.same.mean < second.look.same.mean ? first.look : second.look;
    const modest = lookOdds(look, look.same.mean - 1.5 * look.same.spread);
    return cost - PAIR_LOOK_WEIGHT * clamp(Math.log(lookOdds(look, value) / modest), -3, 2);
  }

  /** Whether a stay ended at a part of the picture's border that leads to no other camera. */
  private leftTheSite({ exit }: Stay): boolean {
    if (!exit.box || !isNearBorder(exit.box)) return false;
    const { camera, passages } = this.model;
    const onward = passages.filter(({ from, to }) => from === camera && to !== camera);
    return sum(onward.map(({ exitShare }) => dot(exitShare, exit.zones))) < LEAST_ONWARD_SHARE;
  }

  /** Only the last two are kept ready: a copy of every descriptor at every neighbour would fill memory. */
  private similarityOf(first: Observation, firstLook: Look, second: Observation, secondLook: Look): number {
    const portraits = (this.portraits ??= new Portraits(this.model.appearance!, 2));
    if (this.portrayed[0] !== first) portraits.set(0, (this.portrayed[0] = first), firstLook);
    if (this.portrayed[1] !== second) portraits.set(1, (this.portrayed[1] = second), secondLook);
    return portraits.similarity(0, 1);
  }

  private skipOdds(
    { middle, travel, onward, share }: Skip,
    from: Observation,
    to: Stay,
    gap: number,
  ): number {
    const down = this.outages.shareOf(middle, from.leave, to.observation.enter);
    const unexplained = dot(this.own.view.arriveShare, to.entry.zones);
    const missed = Math.min(
      1,
      MISSED_SHARE + Math.min(unexplained / 2, MOST_FURTHER_MISSED_SHARE) + 2 * down,
    );
    let [entering, perSecond] = [0, 0];
    for (const passage of onward) {
      entering += dot(passage.entryShare, to.entry.zones);
      perSecond += passage.perSecond;
    }
    return (
      (missed * share * gapDensity(travel, warp(gap) - warp(travel.typicalSeconds), gap) * entering) /
      perSecond
    );
  }

  private skipsFrom(far: string): Skip[] {
    const { topology } = this;
    return topology.between(far, this.model.camera).flatMap((middle) => {
      const onward = this.passagesFrom(middle);
      if (onward.length === 0) return [];
      const near = onward.reduce((a, b) => (b.people > a.people ? b : a)).travel;
      // The far edge is learnt by its own two cameras; here it is as stated, or else like the near one.
      const stated = topology.edge(far, middle)?.travelSeconds;
      const nearSeconds = Math.max(0, near.typicalSeconds);
      const travel = {
        ...near,
        typicalSeconds: (stated ?? nearSeconds) + this.viewOf(middle)!.staySeconds + nearSeconds,
        spread: Math.max(near.spread, stated === undefined ? 0.45 : 0.25),
        strayShare: 0.2,
      };
      const share = 0.8 / (topology.adjacent(far).length * Math.max(1, topology.adjacent(middle).length - 1));
      return [{ middle, travel, onward, share }];
    });
  }

  private passagesFrom(camera: string): Passage[] {
    return this.model.passages.filter(({ from, to }) => from === camera && to === this.model.camera);
  }

  private viewOf(camera: string): View | undefined {
    return this.model.views.find((view) => view.camera === camera);
  }

  private stayOf(observation: Observation, view: View): Stay {
    let stay = this.stays.get(observation);
    if (!stay) this.stays.set(observation, (stay = toStay(observation, view)));
    return stay;
  }
}

import type { CameraModel, Look, Passage, Travel, View } from '../../protocol/camera-model.js';
import type { Observation } from '../../protocol/observation.js';
import type { Topology } from '../../protocol/site/topology.js';
import type { GapWindow } from './cost-model.js';
import { lookOdds, similarity } from './looks.js';
import type { Outages } from './outages.js';
import {
  gapDensity,
  LEAST_GAP_SECONDS,
  LEAST_OWN_GAP_SECONDS,
  passageOdds,
  unwarp,
  warp,
} from './passage-odds.js';
import { clamp, dot, sum } from './statistics.js';
import { toStay, type Stay } from './stay.js';

/** The share of people whom a working camera is taken to miss. */
const MISSED_SHARE = 0.04;
/** The predecessor has already been compared with the stay between, so its looks count for less. */
const PAIR_LOOK_WEIGHT = 0.4;
/** Links that appearance would have to favour by more than this are dropped unseen. */
const MOST_LOOK_ODDS = 3000;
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

function longestGap({ typicalSeconds, spread }: Travel): number {
  const seconds = unwarp(warp(Math.max(typicalSeconds, 0)) + clamp(1.3 + 2 * spread, 1.5, 2.5));
  return Math.min(seconds, Math.max(LONGEST_UNSTATED_GAP_SECONDS, 5 * typicalSeconds));
}

/** Minus log likelihood ratios under one fitted model. */
export class Prices {
  private readonly sources = new Map<string, Source>();
  private readonly stays = new WeakMap<Observation, Stay>();
  private readonly routeCosts = new Map<string, Map<string, number>>();
  private readonly own: Source & { view: View };

  constructor(
    readonly model: CameraModel,
    private readonly topology: Topology,
    private readonly outages: Outages,
  ) {
    const { camera } = model;
    const view = this.viewOf(camera)!;
    const exits = view.zones.map((zone) => zone.exits + 0.1);
    const departing = dot(view.departShare, exits) / sum(exits);
    for (const other of [camera, ...topology.neighbours(camera)]) {
      const passages = this.passagesFrom(other);
      const skips = other === camera || passages.length > 0 ? [] : this.skipsFrom(other);
      const maxSeconds = Math.max(0, ...[...passages, ...skips].map(({ travel }) => longestGap(travel)));
      // This camera cannot see where a neighbour's other people go, so it supposes them as likely to
      // leave the site as its own.
      const leadsElsewhere = other !== camera && topology.adjacent(other).some((next) => next !== camera);
      this.sources.set(other, {
        view: this.viewOf(other),
        look: model.appearance?.cameras.find((look) => look.camera === other),
        passages,
        skips,
        window: { minSeconds: other === camera ? LEAST_OWN_GAP_SECONDS : LEAST_GAP_SECONDS, maxSeconds },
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
      for (const passage of source.passages) odds += passageOdds(passage, departure, arrival, gap);
      departing = Math.min(departing, dot(source.view.departShare, departure.exit.zones));
    }
    for (const skip of source.skips) odds += this.skipOdds(skip, from, arrival, gap);
    odds /= departing * dot(this.own.view.arriveShare, arrival.entry.zones);
    if (odds * MOST_LOOK_ODDS < 1) return Infinity;
    if (source.look) odds *= lookOdds(source.look, this.similarityOf(from, source.look, to, this.own.look));
    odds *= 1;
    return odds > 1 && odds < Infinity ? -Math.log(odds) : Infinity;
  }

  /** Near zero on average for one person's three stays, so that it neither taxes nor rewards long chains. */
  pairCost(before: Observation, after: Observation): number {
    const routeCost = this.routeCosts.get(before.camera)?.get(after.camera) ?? 0;
    const first = this.sources.get(before.camera)?.look;
    const second = this.sources.get(after.camera)?.look;
    if (!first || !second) return routeCost;
    const value = this.similarityOf(before, first, after, second);
    if (Number.isNaN(value)) return routeCost;
    const look = first.same.mean < second.same.mean ? first : second;
    const usual = lookOdds(look, look.same.mean - 0.7 * look.same.spread);
    return routeCost - PAIR_LOOK_WEIGHT * clamp(Math.log(lookOdds(look, value) / usual), -5, 2);
  }

  private similarityOf(
    first: Observation,
    firstLook: Look,
    second: Observation,
    secondLook: Look | undefined,
  ): number {
    return secondLook ? similarity(this.model.appearance!, first, firstLook, second, secondLook) : NaN;
  }

  private skipOdds(
    { middle, travel, onward, share }: Skip,
    from: Observation,
    to: Stay,
    gap: number,
  ): number {
    const down = this.outages.shareOf(middle, from.leave, to.observation.enter);
    const missed = MISSED_SHARE + Math.min(1 - MISSED_SHARE, 2 * down);
    let [entering, perSecond] = [0, 0];
    for (const passage of onward) {
      entering += dot(passage.entryShare, to.entry.zones);
      perSecond += passage.perSecond;
    }
    return (missed * share * gapDensity(travel, warp(travel.typicalSeconds), gap) * entering) / perSecond;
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

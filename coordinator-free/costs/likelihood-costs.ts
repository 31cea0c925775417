// The default costs, under one fitted model. learning/self-learning-costs.ts keeps that model up to date.
//
// As in section 2.3 of the paper, a cost is -ln φ, and φ is an appearance factor times a spatio-temporal one.
// paper-costs.ts has the paper's own factors. These depart from them as follows.
//
// - φ is a likelihood ratio: "one person" over "one left and another arrived". The paper's φ is a similarity
//   of at most 1, so only a large virtual cost makes any link worth taking, and then people who leave the
//   site are joined to strangers. Here the virtual cost is 0, and a link is a candidate only if its ratio is
//   above 1.
// - Equations 5 and 6 become the ratio of two fitted densities of similarity (appearance-likelihood.ts). That
//   suits any descriptor, and weighs appearance by how well it tells people apart at these cameras.
// - Equation 7 uses learnt zones for the directions, since two paths may cross one border of the picture. It
//   gains factors for pace, stature and position across the path, which help where appearance is poor or
//   missing.
// - Equation 8's flat window becomes a density (passage-likelihood.ts), since a window cannot rank the people
//   inside it. Heavy tails allow for the pauses that made the paper choose a window.
// - Equation 9 is divided by what the exit zone already predicts (learning/fit-routes.ts), and the pair's
//   appearance has less than full weight. Otherwise both would repeat evidence that the links have counted.
// - A link may also return to its own camera or skip one (skip-links.ts), since real trackers break and miss
//   tracks.
import { asinh, clamp, square } from '../../math/scalars.js';
import { dot, sum } from '../../math/vectors.js';
import type { Calibration, CameraModel, Passage, Travel, View } from '../../protocol/camera-model-codec.js';
import type { BivariateNormal } from '../../protocol/camera-model.js';
import type { Box, Observation } from '../../protocol/observation.js';
import type { Topology } from '../../protocol/site/topology.js';
import { appearanceRatio, calibrationIn, CentredDescriptors } from './appearance-likelihood.js';
import type { GapWindow } from './cost-model.js';
import { type Features, featuresOf } from './features.js';
import { passagesFrom, viewIn } from './model-parts.js';
import type { Outages } from './outages.js';
import { agreementRatio, passageRatio } from './passage-likelihood.js';
import { type Skip, skipRatio, skipsFrom } from './skip-links.js';
import { APPEARANCE, PAIRS, RETURNS, WINDOW, ZONE_MEMBERSHIP } from './tuning.js';

/** What is needed to price the links from one camera into this one. */
interface Source {
  view: View | undefined;
  calibration: Calibration | undefined;
  passages: Passage[];
  skips: Skip[];
  window: GapWindow;
  /** A bound on the share of exits there that have no successor anywhere. */
  mostDepartShare: number;
}

function shortestGapSeconds({ typicalSeconds, spread }: Travel): number {
  const margin = WINDOW.earlySpreads * Math.min(spread, WINDOW.mostEarlySpread);
  return Math.max(WINDOW.leastSeconds, Math.sinh(asinh(typicalSeconds) - margin));
}

function longestGapSeconds({ typicalSeconds, spread }: Travel): number {
  const { lateMargin, lateSpreads, leastLateMargin, mostLateMargin } = WINDOW;
  const margin = clamp(lateMargin + lateSpreads * spread, leastLateMargin, mostLateMargin);
  const seconds = Math.sinh(asinh(Math.max(typicalSeconds, 0)) + margin);
  return Math.min(seconds, Math.max(WINDOW.mostSeconds, WINDOW.mostTypicalTimes * typicalSeconds));
}

function isNearBorder([left, top, width, height]: Box): boolean {
  return (
    Math.min(left, 1 - left - width) < width / RETURNS.borderWidthDivisor ||
    Math.min(top, 1 - top - height) < height / RETURNS.borderHeightDivisor
  );
}

export class LikelihoodCosts {
  private readonly sources = new Map<string, Source>();
  private readonly own: Source & { view: View };
  private readonly features = new WeakMap<Observation, Features>();
  /** Holds only the successor that was last compared, since a centred copy of every descriptor would fill memory. */
  private descriptors: CentredDescriptors | undefined;
  private inSlot: Observation | undefined;
  /** By the predecessor's camera, then the successor's. */
  private readonly routeCosts = new Map<string, Map<string, number>>();
  /** Undefined if stature carries over no passage. */
  private readonly pairStature: BivariateNormal | undefined;

  constructor(
    readonly model: CameraModel,
    topology: Topology,
    private readonly outages: Outages,
    private readonly returnSeconds: number,
  ) {
    const { camera } = model;
    const view = viewIn(model, camera)!;
    if (model.passages.some(({ stature }) => stature.correlation > 0)) {
      const { statureSpread: spread, statureCorrelation: correlation } = PAIRS;
      this.pairStature = { fromMean: 0, fromSpread: spread, toMean: 0, toSpread: spread, correlation };
    }
    const exits = view.zones.map((zone) => zone.exits + ZONE_MEMBERSHIP.priorExits);
    const ownDepartShare = dot(view.departShare, exits) / sum(exits);
    for (const other of [camera, ...topology.neighbours(camera)]) {
      const passages = passagesFrom(model, other);
      const skips = other === camera || passages.length > 0 ? [] : skipsFrom(other, model, topology);
      const maxSeconds = Math.max(
        0,
        ...[...passages, ...skips].map(({ travel }) => longestGapSeconds(travel)),
      );
      const minSeconds = Math.min(
        WINDOW.usualLeastSeconds,
        ...passages.map(({ travel }) => shortestGapSeconds(travel)),
      );
      // This camera cannot see where a neighbour's other people go, so it supposes them as likely to
      // leave the site as its own.
      const leadsElsewhere = other !== camera && topology.adjacent(other).some((next) => next !== camera);
      this.sources.set(other, {
        view: viewIn(model, other),
        calibration: calibrationIn(model.appearance, other),
        passages,
        skips,
        window: { minSeconds: other === camera ? WINDOW.leastReturnSeconds : minSeconds, maxSeconds },
        mostDepartShare: leadsElsewhere ? ownDepartShare : 1,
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

  /** θ_q. It is below 0, or else Infinity. */
  linkCost(from: Observation, to: Observation): number {
    const { own } = this;
    const source = this.sources.get(from.camera);
    const gapSeconds = to.enter - from.leave;
    if (!source || to.enter <= from.enter) return Infinity;
    if (gapSeconds < source.window.minSeconds || gapSeconds > source.window.maxSeconds) return Infinity;
    const isReturn = from.camera === to.camera;
    const successor = this.cachedFeatures(to, own.view);
    const arriveShare = dot(own.view.arriveShare, successor.entry.zones);
    let departShare = source.mostDepartShare;

    // In place of equation 7: one person, summed over every path that they could have taken.
    let ratio = 0;
    if (source.view && source.passages.length > 0) {
      const predecessor = this.cachedFeatures(from, source.view);
      if (isReturn && gapSeconds > this.returnSeconds && this.leftTheSite(predecessor)) return Infinity;
      for (const passage of source.passages)
        ratio += passageRatio(passage, predecessor, successor, gapSeconds, asinh(gapSeconds));
      departShare = Math.min(departShare, dot(source.view.departShare, predecessor.exit.zones));
    }
    for (const skip of source.skips) {
      const downShare = this.outages.shareOf(skip.middle, from.leave, to.enter);
      ratio += skipRatio(skip, successor.entry, gapSeconds, arriveShare, downShare);
    }
    // Over two people: one who departed and one who arrived. This does the job of the paper's virtual links.
    ratio /= departShare * arriveShare;

    // In place of equations 5 and 6.
    if (ratio * APPEARANCE.mostRatio < 1) return Infinity;
    if (source.calibration && own.calibration) {
      const similarity = this.similarityOf(from, source.calibration, to, own.calibration);
      ratio *= appearanceRatio(source.calibration, similarity);
    }
    if (isReturn) ratio *= RETURNS.discount;
    return ratio > 1 && ratio < Infinity ? -Math.log(ratio) : Infinity;
  }

  /** θ_pq. It is a little below 0 where predecessor and successor agree in route, stature and appearance. */
  pairCost(before: Observation, after: Observation): number {
    const first = this.sources.get(before.camera);
    const second = this.sources.get(after.camera);
    // In place of equation 9.
    let cost = this.routeCosts.get(before.camera)?.get(after.camera) ?? 0;
    if (first?.view && second?.view && this.pairStature) {
      const ratio = agreementRatio(
        this.pairStature,
        this.cachedFeatures(before, first.view).stature,
        this.cachedFeatures(after, second.view).stature,
      );
      cost -= PAIRS.statureWeight * Math.log(ratio);
    }
    if (!first?.calibration || !second?.calibration) return cost;
    const similarity = this.similarityOf(before, first.calibration, after, second.calibration);
    if (Number.isNaN(similarity)) return cost;
    // These two cameras are not calibrated against each other, so the more lenient calibration is used.
    const lenient =
      first.calibration.same.mean < second.calibration.same.mean ? first.calibration : second.calibration;
    const neutralRatio = appearanceRatio(
      lenient,
      lenient.same.mean - PAIRS.neutralSpreads * lenient.same.spread,
    );
    const logRatio = Math.log(appearanceRatio(lenient, similarity) / neutralRatio);
    // Both have been compared with the observation between them. If one person's descriptors have correlation ρ, what is
    // left to learn from these two is a partial correlation of ρ / (1 + ρ), and evidence goes with its square.
    const weight = PAIRS.appearanceWeight / square(1 + Math.tanh(Math.max(0, lenient.same.mean)));
    return cost - weight * clamp(logRatio, -PAIRS.mostPenalty, PAIRS.mostReward);
  }

  /** Whether the exit was at a part of the picture's border that leads to no other camera. */
  private leftTheSite({ exit }: Features): boolean {
    if (!exit.box || !isNearBorder(exit.box)) return false;
    const { camera, passages } = this.model;
    const onward = passages.filter(({ from, to }) => from === camera && to !== camera);
    return sum(onward.map(({ exitShare }) => dot(exitShare, exit.zones))) < RETURNS.leastOnwardShare;
  }

  private similarityOf(
    first: Observation,
    firstCalibration: Calibration,
    second: Observation,
    secondCalibration: Calibration,
  ): number {
    const descriptors = (this.descriptors ??= new CentredDescriptors(this.model.appearance!, 1));
    if (this.inSlot !== second) descriptors.set(0, (this.inSlot = second), secondCalibration);
    return descriptors.similarityTo(0, first, firstCalibration);
  }

  private cachedFeatures(observation: Observation, view: View): Features {
    let features = this.features.get(observation);
    if (!features) this.features.set(observation, (features = featuresOf(observation, view)));
    return features;
  }
}

// Finds a first guess at a passage, with no links known: a gap between the exits of one zone group and the
// entries of another that occurs more often than chance. It is a cross-correlation, scored as a likelihood ratio.
import { hypot, TINY } from '../../math/scalars.js';
import { Moments, studentPenalty } from '../../math/statistics.js';
import { sum, zeros } from '../../math/vectors.js';
import type { BivariateNormal } from '../../protocol/camera-model.js';
import { agreementRatio, paceOrNaN } from '../costs/passage-likelihood.js';
import { newComponent, walkPrior } from './priors.js';
import type {
  Candidate,
  Component,
  DirectedEdge,
  PassagePrior,
  TrainingObservation,
} from './training-set.js';
import { OPPOSITE, PEAK_KERNELS, PEAKS, ZONES } from './tuning.js';

/** The travel times that are tried: a grid in asinh(seconds), from about -6 s to 20 minutes. */
const FIRST_BIN = -2.46;
const BIN_COUNT = 130;
const BIN_WIDTH = 0.08;
/** About 1 / sqrt(2π). */
const NORMAL_PEAK = 0.4;
/** Below this, ln(1 + x) is taken to be x, which is quicker. */
const NEARLY_LINEAR = 0.05;

/** A normal density of travel times, sampled on the grid for `reach` bins either side of its centre. */
interface Kernel {
  paceSlope: number;
  spread: number;
  reach: number;
  densities: number[];
}

export interface Peak {
  /** The logarithm of a likelihood ratio against chance, with the prior on the time. */
  score: number;
  asinhGap: number;
  kernel: Kernel;
  exitGroup: number;
  entryGroup: number;
}

function kernelOf(paceSlope: number, spread: number): Kernel {
  const reach = Math.ceil((PEAK_KERNELS.reachSpreads * spread) / BIN_WIDTH);
  const densities: number[] = [];
  for (let bin = -reach; bin <= reach; bin++)
    densities.push((NORMAL_PEAK / spread) * Math.exp(-0.5 * ((bin * BIN_WIDTH) / spread) ** 2));
  return { paceSlope, spread, reach, densities };
}

/** The probabilities that an observation has no successor yet, and no predecessor. */
const unlinkedExit = (seen: TrainingObservation): number => Math.max(0, 1 - seen.linkedOut);
const unlinkedEntry = (seen: TrainingObservation): number => Math.max(0, 1 - seen.linkedIn);

/** The joint distribution of one measure at two cameras, with a correlation that is supposed and not fitted. */
function supposedJoint(from: number[], to: number[], correlation: number): BivariateNormal {
  const [first, second] = [from, to].map((values) => {
    const moments = new Moments();
    for (const value of values) if (!Number.isNaN(value)) moments.add(value);
    return { mean: moments.mean(), spread: moments.spread(moments.mean(), 0, TINY) };
  });
  return {
    fromMean: first.mean,
    fromSpread: first.spread,
    toMean: second.mean,
    toSpread: second.spread,
    // Values that hardly vary would all seem to agree.
    correlation: Math.min(first.spread, second.spread) > PEAKS.leastMeasureSpread ? correlation : 0,
  };
}

/** The evidence for a link apart from its gap: an unlinked exit, and similar appearance, stature and pace. */
function untimedEvidenceOn(edge: DirectedEdge): (link: Candidate) => number {
  const [before, after] = [edge.from.observations, edge.to.observations];
  const stature = supposedJoint(
    before.map(({ stature }) => stature),
    after.map(({ stature }) => stature),
    PEAKS.statureCorrelation,
  );
  const pace = supposedJoint(
    before.map(({ exit }) => paceOrNaN(exit)),
    after.map(({ entry }) => paceOrNaN(entry)),
    PEAKS.paceCorrelation,
  );
  return ({ from, to, evidence }) =>
    unlinkedExit(from) *
    evidence *
    agreementRatio(stature, from.stature, to.stature) *
    agreementRatio(pace, paceOrNaN(from.exit), paceOrNaN(to.entry));
}

/** By bin: the log likelihood that all entries gain if that is the travel time. */
const gains = new Float64Array(BIN_COUNT);
/** By bin: the odds that the present entry came by the passage. All 0 between entries. */
const entryOdds = new Float64Array(BIN_COUNT);

/** Fills `gains`. `links` are in order of entry, and `weights` times a kernel's density gives each link's odds. */
function scoreTimes(
  links: readonly Candidate[],
  weights: readonly number[],
  { paceSlope, reach, densities }: Kernel,
): void {
  gains.fill(0);
  let low = BIN_COUNT;
  let high = -1;
  for (let n = 0; n < links.length; n++) {
    const { from, to, asinhGap } = links[n];
    const atUsualPace = asinhGap - paceSlope * (from.exit.pace + to.entry.pace);
    const start = Math.round((atUsualPace - FIRST_BIN) / BIN_WIDTH) - reach;
    const first = Math.max(0, start);
    const last = Math.min(BIN_COUNT - 1, start + 2 * reach);
    for (let bin = first; bin <= last; bin++) entryOdds[bin] += weights[n] * densities[bin - start];
    low = Math.min(low, first);
    high = Math.max(high, last);
    if (n + 1 < links.length && links[n + 1].to === to) continue;
    const unlinked = unlinkedEntry(to);
    for (let bin = low; bin <= high; bin++) {
      const odds = entryOdds[bin];
      gains[bin] += unlinked * (odds < NEARLY_LINEAR ? odds : Math.log(1 + odds));
      entryOdds[bin] = 0;
    }
    low = BIN_COUNT;
    high = -1;
  }
}

/** The logarithm of the prior on a travel time, against the most that it is with no `opposite` peak. */
function timePrior(asinhGap: number, prior: PassagePrior, opposite: Peak | undefined): number {
  const usual = -studentPenalty((asinhGap - prior.asinhGap) / prior.uncertainty);
  if (!opposite) return usual;
  // The two directions take the same time, unless the clocks differ.
  const { sameTimeShare, sameTimeSpread } = OPPOSITE;
  const same = Math.exp(-studentPenalty((asinhGap - opposite.asinhGap) / sameTimeSpread));
  return Math.log(
    (1 - sameTimeShare) * Math.exp(usual) + (sameTimeShare * same * prior.uncertainty) / sameTimeSpread,
  );
}

/**
 * The best peak among the exits and entries that are still unlinked, if it scores above `leastScore`. A peak in the
 * `opposite` direction speaks for the same doorways and time. `mostFromPrior` is in asinh(seconds).
 */
export function findPeak(
  edge: DirectedEdge,
  leastScore: number,
  opposite?: Peak,
  mostFromPrior = Infinity,
): Peak | undefined {
  const { leastPeople, leastUnlinkedProbability, takingShare } = PEAKS;
  const exits = zeros(ZONES.mostGroups);
  const entries = exits.slice();
  for (const seen of edge.from.observations) exits[seen.exitGroup] += unlinkedExit(seen);
  for (const seen of edge.to.observations) entries[seen.entryGroup] += unlinkedEntry(seen);
  const linksByGroups = new Map<number, Candidate[]>();
  for (const link of edge.candidates) {
    const { from, to } = link;
    if (Math.min(exits[from.exitGroup], entries[to.entryGroup]) < leastPeople) continue;
    if (unlinkedExit(from) * unlinkedEntry(to) < leastUnlinkedProbability) continue;
    const groups = from.exitGroup * exits.length + to.entryGroup;
    if (!linksByGroups.has(groups)) linksByGroups.set(groups, []);
    linksByGroups.get(groups)!.push(link);
  }
  if (linksByGroups.size === 0) return undefined;

  const { paceSlope, pacedSpread, narrowSpread, wideSpread } = PEAK_KERNELS;
  const kernels = [kernelOf(paceSlope, pacedSpread), kernelOf(0, narrowSpread), kernelOf(0, wideSpread)];
  const mostDensity = Math.max(...kernels.map(({ densities, reach }) => densities[reach]));
  const evidenceOf = untimedEvidenceOn(edge);
  const prior = walkPrior(edge.travelSeconds, 0);
  let best: Peak | undefined;
  for (const links of linksByGroups.values()) {
    if (links.length < leastPeople) continue;
    const { exitGroup } = links[0].from;
    const { entryGroup } = links[0].to;
    // If this share of the entries come by the passage, an entry's likelihood is (1 - share) (1 + its odds)
    // times what it is by chance. The first factor gives `loss`, and the second `gains`.
    const share = (takingShare * Math.min(exits[exitGroup], entries[entryGroup])) / entries[entryGroup];
    const loss = -entries[entryGroup] * Math.log(1 - share);
    const exitsPerSecond = exits[exitGroup] / edge.from.busySeconds;
    const scale = share / (1 - share) / exitsPerSecond;
    const weights = links.map((link) => (scale * evidenceOf(link)) / hypot(1, link.gapSeconds));
    // No time can gain more than if every link fell on the centre of the narrowest kernel.
    const mostGain = sum(weights.map((weight) => Math.log1p(weight * mostDensity)));
    const mirrored =
      opposite?.exitGroup === entryGroup && opposite.entryGroup === exitGroup ? opposite : undefined;
    const doorways = mirrored ? OPPOSITE.sameDoorwaysScore : opposite ? OPPOSITE.otherDoorwaysScore : 0;
    const mostPrior = mirrored ? Math.log(prior.uncertainty / OPPOSITE.sameTimeSpread) : 0;
    if (mostGain - loss + doorways + mostPrior < leastScore) continue;
    for (const kernel of kernels) {
      scoreTimes(links, weights, kernel);
      // A narrow kernel has more places in which to find a peak by chance, so it starts with a lower score.
      const base = Math.log(kernel.spread / prior.uncertainty) - loss + doorways;
      for (let bin = 0; bin < BIN_COUNT; bin++) {
        const toBeat = best?.score ?? leastScore;
        if (base + gains[bin] + mostPrior <= toBeat) continue;
        const asinhGap = FIRST_BIN + bin * BIN_WIDTH;
        if (Math.abs(asinhGap - prior.asinhGap) > mostFromPrior) continue;
        const score = base + gains[bin] + timePrior(asinhGap, prior, mirrored);
        if (score > toBeat) best = { score, asinhGap, kernel, exitGroup, entryGroup };
      }
    }
  }
  return best;
}

/**
 * A clear peak near a stated time comes before a stronger one elsewhere. Where cameras form a ring, people who go the
 * long way round make such peaks.
 */
function findFirstPeak(edge: DirectedEdge, leastScore: number, opposite?: Peak): Peak | undefined {
  const isStated = edge.travelSeconds !== undefined;
  const near = isStated ? findPeak(edge, PEAKS.statedScore, opposite, PEAKS.statedReach) : undefined;
  return near ?? findPeak(edge, leastScore, opposite);
}

/** For an edge's two directions. Two weak peaks that mirror each other are believed, where either alone would not be. */
export function findPeaksBothWays(
  directions: readonly DirectedEdge[],
  leastScore: number,
  find = findFirstPeak,
): (Peak | undefined)[] {
  const peaks = directions.map((edge) => find(edge, OPPOSITE.leastLeadingScore));
  const lead = Number((peaks[1]?.score ?? -Infinity) > (peaks[0]?.score ?? -Infinity));
  const leading = peaks[lead];
  if (!leading) return [];
  const following = (peaks[1 - lead] = find(directions[1 - lead], leastScore, leading));
  return leading.score + (following?.score ?? 0) < leastScore ? [] : peaks;
}

/** A passage that starts from the peak's time and zone groups. */
export function componentAtPeak(edge: DirectedEdge, peak: Peak, share: number): Component {
  const { takingShare, elsewhereShare, priorEntries } = PEAKS;
  const prior = { ...walkPrior(edge.travelSeconds, share), asinhGap: peak.asinhGap };
  const component = newComponent(edge, 'walk', prior);
  const { passage } = component;
  const sharesOf = (groupOfZone: number[], group: number): number[] =>
    groupOfZone.map((each) => (each === group ? takingShare : elsewhereShare));
  passage.exitShare = sharesOf(edge.from.groupOfZone, peak.exitGroup);
  passage.entryShare = sharesOf(edge.to.groupOfZone, peak.entryGroup);
  const { zones, observationsPerSecond } = edge.to.view;
  let [taking, all] = [0, 0];
  zones.forEach((zone, i) => {
    taking += (zone.entries + priorEntries) * passage.entryShare[i];
    all += zone.entries + priorEntries;
  });
  passage.perSecond = (observationsPerSecond * taking) / all;
  passage.travel.spread = PEAK_KERNELS.widening * peak.kernel.spread;
  passage.travel.slopes.exitPace = passage.travel.slopes.entryPace = peak.kernel.paceSlope;
  return component;
}

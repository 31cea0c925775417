// The M step for one passage: its travel time, and how stature, pace and position carry over it.
import { Ridge } from '../../math/ridge.js';
import { asinh, clamp, hypot, square, TINY } from '../../math/scalars.js';
import { Moments, studentWeight, studentWeight2d } from '../../math/statistics.js';
import { zeros } from '../../math/vectors.js';
import type { Passage, Travel, TravelInputs } from '../../protocol/camera-model-codec.js';
import type { BivariateNormal } from '../../protocol/camera-model.js';
import {
  agreementRatio,
  directDensity,
  expectedAsinhGap,
  paceOrNaN,
  positionAcross,
  reappearanceRatio,
  strayDensity,
} from '../costs/passage-likelihood.js';
import { AGREEMENT } from '../costs/tuning.js';
import type { Cues } from './cues.js';
import { uncorrelated } from './priors.js';
import type { Candidate, Component, DirectedEdge } from './training-set.js';
import { AGREEMENT_FIT, EVIDENCE, RETURN_PRIORS, STEPS, TRAVEL_FIT } from './tuning.js';

/** A candidate, and the probability that it is a true link by one passage. */
interface Sample {
  link: Candidate;
  weight: number;
}

/** The columns of the regression of travel time: its inputs, and then a constant. */
const [EXIT_PACE, EXIT_X, EXIT_Y, ENTRY_PACE, ENTRY_X, ENTRY_Y, INTERCEPT] = [0, 1, 2, 3, 4, 5, 6];
const INPUT_COUNT = 6;
/** A prior this heavy holds a slope at 0. */
const FIXING_WEIGHT = 1e9;

function readInputs({ from: { exit }, to: { entry } }: Candidate, into: number[]): void {
  into[EXIT_PACE] = exit.pace;
  into[EXIT_X] = exit.x;
  into[EXIT_Y] = exit.y;
  into[ENTRY_PACE] = entry.pace;
  into[ENTRY_X] = entry.x;
  into[ENTRY_Y] = entry.y;
}

function byName(columns: readonly number[]): TravelInputs {
  return {
    exitPace: columns[EXIT_PACE],
    exitX: columns[EXIT_X],
    exitY: columns[EXIT_Y],
    entryPace: columns[ENTRY_PACE],
    entryX: columns[ENTRY_X],
    entryY: columns[ENTRY_Y],
  };
}

function residualOf(travel: Travel, asinhTypical: number, link: Candidate): number {
  return link.asinhGap - expectedAsinhGap(travel, asinhTypical, link.from.exit, link.to.entry);
}

/** One step of a robust regression of asinh(gap) on pace and position, over the people who did not stray. */
function fitTravel({ passage, prior }: Component, samples: readonly Sample[], cues: Cues): void {
  const { travel } = passage;
  const inputs = [...zeros(INPUT_COUNT), 1];
  const centres = zeros(INPUT_COUNT);
  let [people, directPeople] = [0, TINY];
  let asinhTypical = asinh(travel.typicalSeconds);
  const weights = samples.map(({ link, weight }) => {
    const residual = residualOf(travel, asinhTypical, link);
    const density = directDensity(travel, residual);
    const directWeight = (weight * density) / (density + strayDensity(travel, residual));
    people += weight;
    directPeople += directWeight;
    readInputs(link, inputs);
    for (let i = 0; i < INPUT_COUNT; i++) centres[i] += directWeight * inputs[i];
    return directWeight * studentWeight(residual, travel.spread);
  });
  for (let i = 0; i < INPUT_COUNT; i++) centres[i] /= directPeople;

  const ridge = new Ridge(inputs.length);
  samples.forEach(({ link }, n) => {
    readInputs(link, inputs);
    for (let i = 0; i < INPUT_COUNT; i++) inputs[i] -= centres[i];
    ridge.add(inputs, link.asinhGap, weights[n]);
  });
  const hasSlopes = passage.kind === 'walk' && directPeople > 1;
  const variance = travel.spread ** 2;
  const priors = zeros(inputs.length);
  const priorWeights = priors.map(() =>
    hasSlopes && cues.position ? variance / TRAVEL_FIT.positionSlopeDeviation ** 2 : FIXING_WEIGHT,
  );
  const usesPace = hasSlopes && cues.pace;
  for (const input of [EXIT_PACE, ENTRY_PACE]) {
    priors[input] = usesPace ? TRAVEL_FIT.paceSlope : 0;
    priorWeights[input] = usesPace ? variance / TRAVEL_FIT.paceSlopeDeviation ** 2 : FIXING_WEIGHT;
  }
  priors[INTERCEPT] = prior.asinhGap;
  priorWeights[INTERCEPT] = variance / prior.uncertainty ** 2;
  const solution = ridge.solve(priors, priorWeights);
  travel.typicalSeconds = Math.sinh(solution[INTERCEPT]);
  travel.slopes = byName(solution);
  travel.centres = byName(centres);

  // The spread is that of a prediction: how much people differ, plus the uncertainty of the typical time.
  asinhTypical = asinh(travel.typicalSeconds);
  let scatter = 0;
  samples.forEach(({ link }, n) => {
    scatter += weights[n] * square(residualOf(travel, asinhTypical, link));
  });
  const { mostFreedomUsed, peoplePerFreedom, strayShare, strayWeight } = TRAVEL_FIT;
  const usedBySlopes = hasSlopes ? Math.min(mostFreedomUsed, directPeople / peoplePerFreedom) : 0;
  const degreesOfFreedom = Math.max(0, directPeople - 1 - usedBySlopes);
  const priorWeight = hasSlopes ? TRAVEL_FIT.walkSpreadWeight : TRAVEL_FIT.otherSpreadWeight;
  const peopleVariance = (scatter + priorWeight * prior.spread ** 2) / (degreesOfFreedom + priorWeight);
  const typicalVariance =
    1 / (1 / prior.uncertainty ** 2 + directPeople / Math.max(peopleVariance, variance));
  const spread = Math.sqrt(peopleVariance + typicalVariance);
  travel.spread = clamp(spread, TRAVEL_FIT.leastSpread, TRAVEL_FIT.mostSpread);
  travel.strayShare = (people - directPeople + strayWeight * strayShare) / (people + strayWeight);
}

/** The joint distribution of one measure before and after the passage. `prior` is on atanh(correlation). */
function fitJoint(
  last: BivariateNormal,
  samples: readonly Sample[],
  prior: number,
  fromValue: (link: Candidate) => number,
  toValue: (link: Candidate) => number,
): BivariateNormal {
  const { leastPeople, spread, spreadWeight, shrinkingPeople, mostCorrelation, priorWeight } = AGREEMENT_FIT;
  const [from, to] = [new Moments(), new Moments()];
  for (const { link, weight } of samples) {
    const a = fromValue(link);
    const b = toValue(link);
    if (Number.isNaN(a + b)) continue;
    from.add(a, weight);
    to.add(b, weight);
  }
  if (from.weight < leastPeople) return uncorrelated();
  const [fromMean, toMean] = [from.mean(), to.mean()];
  const fromSpread = from.spread(fromMean, spread, spreadWeight);
  const toSpread = to.spread(toMean, spread, spreadWeight);
  let [count, product, squares] = [0, 0, TINY];
  for (const { link, weight } of samples) {
    const a = fromValue(link);
    const b = toValue(link);
    if (Number.isNaN(a + b)) continue;
    const informative = weight * (1 - AGREEMENT.uninformativeShare / agreementRatio(last, a, b));
    const x = (a - fromMean) / fromSpread;
    const y = (b - toMean) / toSpread;
    count += informative;
    product += informative * x * y;
    squares += (informative * (x * x + y * y)) / 2;
  }
  // After Fisher's transform (atanh), a correlation's error has variance 1 / (count - 3), whatever its size.
  const measured = Math.atanh(
    clamp(product / (squares + shrinkingPeople), -mostCorrelation, mostCorrelation),
  );
  const precision = Math.max(0, count - 3);
  const measuredShare = precision / (precision + priorWeight);
  const correlation = Math.tanh(measuredShare * measured + (1 - measuredShare) * prior);
  return { fromMean, fromSpread, toMean, toSpread, correlation };
}

/** Unit vectors at right angles to the mean heading, at the exit and at the entry. */
function fitAcrossAxes(samples: readonly Sample[]): Passage['acrossAxes'] {
  let [exitX, exitY, entryX, entryY] = [0, 0, 0, 0];
  for (const { link, weight } of samples) {
    exitX += weight * link.from.exit.headingX;
    exitY += weight * link.from.exit.headingY;
    entryX += weight * link.to.entry.headingX;
    entryY += weight * link.to.entry.headingY;
  }
  const [exitLength, entryLength] = [hypot(exitX, exitY) + TINY, hypot(entryX, entryY) + TINY];
  return {
    exit: { x: -exitY / exitLength, y: exitX / exitLength },
    entry: { x: entryY / entryLength, y: -entryX / entryLength },
  };
}

/** How far from where they left people come back. */
function fitDrift(last: Passage['drift'], samples: readonly Sample[]): Passage['drift'] {
  const [x, y] = [new Moments(), new Moments()];
  for (const { link, weight } of samples) {
    const { exit } = link.from;
    const { entry } = link.to;
    if (!exit.box || !entry.box) continue;
    const [dx, dy] = [entry.x - exit.x, entry.y - exit.y];
    const scale = Math.sqrt(studentWeight2d(dx, dy, last.x, last.y));
    x.add(dx * scale, weight);
    y.add(dy * scale, weight);
  }
  const { drift, driftWeight } = RETURN_PRIORS;
  return { x: x.spread(0, drift, driftWeight), y: y.spread(0, drift, driftWeight) };
}

/**
 * By exit zone, the mean of `reappearanceRatio` over strangers, by which it is then divided: a true
 * likelihood ratio averages 1 there. Otherwise, at a busy doorway, whoever entered would be taken for the
 * last person who left.
 */
function fitStrangerRatio({ candidates, from: { view } }: DirectedEdge, passage: Passage): number[] {
  const byZone = view.zones.map(() => new Moments());
  for (const { from, to, probability } of candidates) {
    const ratio = reappearanceRatio(passage, from, to, passage.travel.typicalSeconds);
    const { zones } = from.exit;
    for (let i = 0; i < zones.length; i++)
      if (zones[i] > 0) byZone[i].add(ratio, zones[i] * (1 - probability));
  }
  return byZone.map((ratios) => Math.max(1, ratios.mean(1, RETURN_PRIORS.strangerWeight)));
}

export function fitPassage(edge: DirectedEdge, component: Component, cues: Cues): void {
  const { passage, responsibilities } = component;
  const samples: Sample[] = [];
  passage.surePeople = 0;
  edge.candidates.forEach((link, i) => {
    const weight = link.probability * responsibilities[i];
    if (weight > EVIDENCE.sureProbability) passage.surePeople++;
    if (weight > STEPS.leastPassageProbability) samples.push({ link, weight });
  });
  if (cues.travelTimes) fitTravel(component, samples, cues);
  if (cues.position && passage.kind === 'return') passage.drift = fitDrift(passage.drift, samples);
  if (cues.position && passage.kind === 'walk') {
    const axes = (passage.acrossAxes = fitAcrossAxes(samples));
    passage.across = fitJoint(
      passage.across,
      samples,
      0,
      (link) => positionAcross(axes.exit, link.from.exit),
      (link) => positionAcross(axes.entry, link.to.entry),
    );
  }
  if (cues.pace && passage.kind === 'walk') {
    passage.pace = fitJoint(
      passage.pace,
      samples,
      AGREEMENT_FIT.pacePrior,
      (link) => paceOrNaN(link.from.exit),
      (link) => paceOrNaN(link.to.entry),
    );
  }
  if (cues.stature) {
    passage.stature = fitJoint(
      passage.stature,
      samples,
      AGREEMENT_FIT.staturePrior,
      (link) => link.from.stature,
      (link) => link.to.stature,
    );
  }
  if (passage.kind === 'return') passage.strangerRatio = fitStrangerRatio(edge, passage);
}

import type { Coupling, Passage } from '../../protocol/camera-model.js';
import {
  across,
  couplingOdds,
  expectedWarp,
  knownPace,
  reappearanceOdds,
  steadyDensity,
  strayDensity,
  UNCOUPLED_SHARE,
  unwarp,
} from '../costs/passage-odds.js';
import { bellWeight, clamp, hypot, Moments, Ridge, square } from '../../math/statistics.js';
import type { Cues } from './cues.js';
import { DRIFT, STRAY_SHARE, uncoupled } from './priors.js';
import type { Candidate, Component, Way } from './scene.js';

/** A candidate, and the chance that it is a true link by one passage. */
interface Sample {
  link: Candidate;
  weight: number;
}

const LEAST_SPREAD = 0.03;
/** A tenth quicker at both ends is nearly a tenth less time between them. */
const PACE_SLOPE = -0.3;

function readInputs({ from: { exit }, to: { entry } }: Candidate, into: number[]): number[] {
  into[0] = exit.pace;
  into[1] = exit.x;
  into[2] = exit.y;
  into[3] = entry.pace;
  into[4] = entry.x;
  into[5] = entry.y;
  return into;
}

function fitTravel({ passage, prior }: Component, samples: readonly Sample[], cues: Cues): void {
  const { travel } = passage;
  const inputs = [0, 0, 0, 0, 0, 0, 1];
  const centres = [0, 0, 0, 0, 0, 0];
  let [people, steady] = [0, 1e-9];
  const weights = samples.map(({ link, weight }) => {
    const offset = link.warped - expectedWarp(travel, link.from.exit, link.to.entry);
    const density = steadyDensity(travel, offset);
    const steadyWeight = (weight * density) / (density + strayDensity(travel, offset));
    people += weight;
    steady += steadyWeight;
    readInputs(link, inputs);
    for (let i = 0; i < 6; i++) centres[i] += steadyWeight * inputs[i];
    return steadyWeight * bellWeight(offset, travel.spread);
  });
  for (let i = 0; i < 6; i++) centres[i] /= steady;

  const ridge = new Ridge(7);
  samples.forEach(({ link }, n) => {
    readInputs(link, inputs);
    for (let i = 0; i < 6; i++) inputs[i] -= centres[i];
    ridge.add(inputs, link.warped, weights[n]);
  });
  const walks = passage.kind === 'walk' && steady > 1;
  const variance = travel.spread ** 2;
  const slope = walks && cues.pace ? PACE_SLOPE : 0;
  const byPace = walks && cues.pace ? variance / 0.25 ** 2 : 1e9;
  const byPlace = walks && cues.position ? variance / 0.4 ** 2 : 1e9;
  const solution = ridge.solve(
    [slope, 0, 0, slope, 0, 0, prior.warped],
    [byPace, byPlace, byPlace, byPace, byPlace, byPlace, variance / prior.doubt ** 2],
  );
  travel.typicalSeconds = unwarp(solution[6]);
  travel.slopes = solution.slice(0, 6);
  travel.centres = centres;

  let scatter = 0;
  samples.forEach(({ link }, n) => {
    scatter += weights[n] * square(link.warped - expectedWarp(travel, link.from.exit, link.to.entry));
  });
  // The fit has used up some of the samples, and the typical time is itself in doubt.
  const freedom = Math.max(0, steady - 1 - (walks ? Math.min(3, steady / 4) : 0));
  const priorWeight = walks ? 1.5 : 4;
  const within = (scatter + priorWeight * prior.spread ** 2) / (freedom + priorWeight);
  const doubt = 1 / (1 / prior.doubt ** 2 + steady / Math.max(within, variance));
  travel.spread = clamp(Math.sqrt(within + doubt), LEAST_SPREAD, 1.5);
  travel.strayShare = (people - steady + 8 * STRAY_SHARE) / (people + 8);
}

function fitCoupling(
  last: Coupling,
  samples: readonly Sample[],
  priorCorrelation: number,
  fromValue: (link: Candidate) => number,
  toValue: (link: Candidate) => number,
): Coupling {
  const [from, to] = [new Moments(), new Moments()];
  for (const { link, weight } of samples) {
    const a = fromValue(link);
    const b = toValue(link);
    if (Number.isNaN(a + b)) continue;
    from.add(a, weight);
    to.add(b, weight);
  }
  if (from.weight < 3) return uncoupled();
  const [fromMean, toMean] = [from.mean(), to.mean()];
  const [fromSpread, toSpread] = [from.spread(fromMean, 0.03, 1), to.spread(toMean, 0.03, 1)];
  let [count, product, squares] = [0, 0, 1e-9];
  for (const { link, weight } of samples) {
    const a = fromValue(link);
    const b = toValue(link);
    if (Number.isNaN(a + b)) continue;
    const coupled = weight * (1 - UNCOUPLED_SHARE / couplingOdds(last, a, b));
    const x = (a - fromMean) / fromSpread;
    const y = (b - toMean) / toSpread;
    count += coupled;
    product += coupled * x * y;
    squares += (coupled * (x * x + y * y)) / 2;
  }
  // On Fisher's scale a correlation's error has variance 1 / (count - 3), whatever its size.
  const measured = Math.atanh(clamp(product / (squares + 0.1), -0.98, 0.98));
  const trust = Math.max(0, count - 3) / (Math.max(0, count - 3) + 4);
  const correlation = Math.tanh(trust * measured + (1 - trust) * priorCorrelation);
  return { fromMean, fromSpread, toMean, toSpread, correlation };
}

/** At right angles to the mean heading, at the exit and at the entry. */
function acrossAxes(samples: readonly Sample[]): [number, number, number, number] {
  let [exitX, exitY, entryX, entryY] = [0, 0, 0, 0];
  for (const { link, weight } of samples) {
    exitX += weight * link.from.exit.headingX;
    exitY += weight * link.from.exit.headingY;
    entryX += weight * link.to.entry.headingX;
    entryY += weight * link.to.entry.headingY;
  }
  const [exit, entry] = [hypot(exitX, exitY) + 1e-9, hypot(entryX, entryY) + 1e-9];
  return [-exitY / exit, exitX / exit, entryY / entry, -entryX / entry];
}

function fitDrift([lastX, lastY]: Passage['drift'], samples: readonly Sample[]): Passage['drift'] {
  const [x, y] = [new Moments(), new Moments()];
  for (const { link, weight } of samples) {
    const { exit } = link.from;
    const { entry } = link.to;
    if (!exit.box || !entry.box) continue;
    const [dx, dy] = [entry.x - exit.x, entry.y - exit.y];
    const forgiven = Math.sqrt(6 / (4 + square(dx / lastX) + square(dy / lastY)));
    x.add(dx * forgiven, weight);
    y.add(dy * forgiven, weight);
  }
  return [x.spread(0, DRIFT, 4), y.spread(0, DRIFT, 4)];
}

/**
 * Over strangers a likelihood ratio must average 1. Left above that, it would make returns of everyone at a
 * busy two-way door, and each refit would draw them closer.
 */
function fitStrangerOdds({ candidates, from: { view } }: Way, passage: Passage): number[] {
  const byZone = view.zones.map(() => new Moments());
  for (const { from, to, chance } of candidates) {
    const odds = reappearanceOdds(passage, from, to, passage.travel.typicalSeconds);
    const { zones } = from.exit;
    for (let i = 0; i < zones.length; i++) byZone[i].add(odds, zones[i] * (1 - chance));
  }
  return byZone.map((odds) => Math.max(1, odds.mean(1, 10)));
}

/** Refits a passage's travel time and couplings to the links' present chances. */
export function fitPassage(way: Way, component: Component, cues: Cues): void {
  const { passage, parts } = component;
  const samples: Sample[] = [];
  passage.surePeople = 0;
  way.candidates.forEach((link, i) => {
    const weight = link.chance * parts[i];
    if (weight > 0.8) passage.surePeople++;
    if (weight > 2e-3) samples.push({ link, weight });
  });
  if (cues.travelTimes) fitTravel(component, samples, cues);
  if (passage.kind === 'return' && cues.position) passage.drift = fitDrift(passage.drift, samples);
  if (cues.position && passage.kind === 'walk') {
    passage.acrossAxes = acrossAxes(samples);
    passage.across = fitCoupling(
      passage.across,
      samples,
      0,
      (link) => across(passage, link.from.exit, 0),
      (link) => across(passage, link.to.entry, 2),
    );
  }
  if (cues.pace && passage.kind === 'walk') {
    passage.pace = fitCoupling(
      passage.pace,
      samples,
      0.5,
      (link) => knownPace(link.from.exit),
      (link) => knownPace(link.to.entry),
    );
  }
  if (cues.size) {
    passage.size = fitCoupling(
      passage.size,
      samples,
      0.3,
      (link) => link.from.size,
      (link) => link.to.size,
    );
  }
  if (passage.kind === 'return') passage.strangerOdds = fitStrangerOdds(way, passage);
}

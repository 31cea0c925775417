// Learns appearance: each camera's colour cast, a weight for each value of the descriptor, and the
// distributions of similarity for one person and for two.
import { clamp } from '../../math/scalars.js';
import { Moments, studentWeight } from '../../math/statistics.js';
import { sum } from '../../math/vectors.js';
import type { AppearanceModel, Calibration } from '../../protocol/camera-model-codec.js';
import type { Appearance, Observation } from '../../protocol/observation.js';
import {
  appearanceRatio,
  calibrationIn,
  CentredDescriptors,
  comparable,
  comparableValues,
} from '../costs/appearance-likelihood.js';
import type { DirectedEdge, TrainingSet } from './training-set.js';
import { APPEARANCE_FIT, APPEARANCE_PRIORS } from './tuning.js';

/** Any equal values would do. With a fraction, V8 stores the list as it will the fitted weights, which is quicker. */
function evenWeights(count: number): number[] {
  const weights: number[] = [];
  while (weights.length < count) weights.push(0.5);
  return weights;
}

/** The kind of descriptor that most of `observations` have, as a model that knows no camera yet. */
export function commonestDescriptor(observations: Iterable<Observation>): AppearanceModel | undefined {
  const kinds: { kind: Appearance; count: number }[] = [];
  for (const { appearance } of observations) {
    if (!appearance?.values.length) continue;
    const known = kinds.find(({ kind }) => comparable(kind, appearance));
    if (known) known.count++;
    else kinds.push({ kind: appearance, count: 1 });
  }
  const best = kinds.sort((a, b) => b.count - a.count).at(0)?.kind;
  return best && { descriptor: best.descriptor, weights: evenWeights(best.values.length), cameras: [] };
}

function addValues(total: Float64Array, values: Float32Array): void {
  for (let i = 0; i < total.length; i++) total[i] += values[i];
}

/** Before any link is known: a camera's cast is its mean descriptor, and most pairs are taken to be strangers. */
export function startAppearance(
  model: AppearanceModel,
  observations: ReadonlyMap<string, readonly Observation[]>,
): AppearanceModel | undefined {
  const { leastDescriptors, pooledCentreWeight, misleadingShare, doubtfulDescriptors } = APPEARANCE_PRIORS;
  const seen = [...observations].map(([camera, list]) => ({
    camera,
    list: list.filter((observation) => comparableValues(observation, model)),
    total: new Float64Array(model.weights.length),
  }));
  const count = sum(seen.map(({ list }) => list.length));
  if (count < leastDescriptors) return undefined;
  const pooled = new Float64Array(model.weights.length);
  for (const { list, total } of seen) {
    for (const { appearance } of list) addValues(total, appearance!.values);
    for (let i = 0; i < pooled.length; i++) pooled[i] += (pooledCentreWeight * total[i]) / count;
  }
  // The first few observations may all be of one person, so a low similarity among them proves little.
  const leastRatio = Math.max(misleadingShare, (doubtfulDescriptors / count) ** 2);
  model.cameras = seen.map(({ camera, list, total }) => {
    const centre = model.weights.slice();
    for (let i = 0; i < centre.length; i++)
      centre[i] = (total[i] + pooled[i]) / (list.length + pooledCentreWeight);
    return { camera, centre, leastRatio, same: { mean: 0, spread: 1 }, different: { mean: 0, spread: 1 } };
  });

  const all = seen.flatMap(({ list }, i) =>
    list.map((observation) => ({ observation, calibration: model.cameras[i] })),
  );
  const sampleCount = Math.min(count, APPEARANCE_PRIORS.strangerSamples);
  const samples = new CentredDescriptors(model, sampleCount);
  const strangers = new Moments();
  for (let slot = 0; slot < sampleCount; slot++) {
    const { observation, calibration } = all[Math.floor((slot * count) / sampleCount)];
    samples.set(slot, observation, calibration);
    for (let earlier = 0; earlier < slot; earlier++) {
      const value = samples.similarity(earlier, slot);
      if (!Number.isNaN(value)) strangers.add(value);
    }
  }
  const mean = strangers.mean();
  const spread = strangers.spread(mean, APPEARANCE_PRIORS.spread, APPEARANCE_PRIORS.spreadWeight);
  for (const calibration of model.cameras) {
    calibration.different = { mean, spread };
    calibration.same = { mean: mean + APPEARANCE_PRIORS.separationSpreads * spread, spread };
  }
  return model;
}

/** Links to and from a neighbour share that neighbour's calibration. */
function calibrationOf(model: AppearanceModel, { from, to }: DirectedEdge, own: string): Calibration {
  return calibrationIn(model, from.view.camera === own ? to.view.camera : from.view.camera)!;
}

/** Call whenever the casts or weights have changed, and before `updateSimilarities`. */
export function centreDescriptors(set: TrainingSet): void {
  const { appearance: model, cameras } = set;
  if (!model) return;
  set.descriptors ??= new CentredDescriptors(
    model,
    sum([...cameras.values()].map(({ observations }) => observations.length)),
  );
  let slot = 0;
  for (const { view, observations } of cameras.values()) {
    const calibration = calibrationIn(model, view.camera)!;
    for (const seen of observations)
      set.descriptors.set((seen.descriptorSlot = slot++), seen.observation, calibration);
  }
}

export function updateSimilarities({ descriptors, edges }: TrainingSet): void {
  if (!descriptors) return;
  for (const { candidates } of edges) {
    for (const link of candidates)
      link.similarity = descriptors.similarity(link.from.descriptorSlot, link.to.descriptorSlot);
  }
}

/** Turns each unlabelled candidate's similarity into a likelihood ratio. */
export function updateEvidence(
  { appearance: model, edges, appearanceLimits: { least, most } }: TrainingSet,
  own: string,
): void {
  if (!model) return;
  for (const edge of edges) {
    const calibration = calibrationOf(model, edge, own);
    for (const link of edge.candidates)
      if (link.isTrue === undefined)
        link.evidence = clamp(appearanceRatio(calibration, link.similarity), least, most);
  }
}

/** Fits the similarity of true and of false links for each neighbour, with the fit over all neighbours as prior. */
export function fitSimilarities({ appearance: model, edges }: TrainingSet, own: string): void {
  if (!model) return;
  const sums = new Map(
    model.cameras.map((calibration) => [calibration, { same: new Moments(), different: new Moments() }]),
  );
  const [allSame, allDifferent] = [new Moments(), new Moments()];
  for (const edge of edges) {
    const calibration = calibrationOf(model, edge, own);
    const { same, different } = sums.get(calibration)!;
    for (const { similarity: value, probability } of edge.candidates) {
      if (Number.isNaN(value)) continue;
      const weightIfTrue =
        probability * studentWeight(value - calibration.same.mean, calibration.same.spread);
      const weightIfFalse =
        (1 - probability) * studentWeight(value - calibration.different.mean, calibration.different.spread);
      same.add(value, weightIfTrue);
      allSame.add(value, weightIfTrue);
      different.add(value, weightIfFalse);
      allDifferent.add(value, weightIfFalse);
    }
  }
  const { pooledMeanWeight, pooledSpreadWeight, sameMeanWeight, sameSpreadWeight, differentWeight } =
    APPEARANCE_FIT;
  const last = model.cameras[0].different;
  const differentMean = allDifferent.mean(last.mean, pooledMeanWeight);
  const differentSpread = Math.max(
    APPEARANCE_FIT.leastSpread,
    allDifferent.spread(differentMean, last.spread, pooledSpreadWeight),
  );
  const sameMean = allSame.mean(
    differentMean + APPEARANCE_PRIORS.separationSpreads * differentSpread,
    pooledMeanWeight,
  );
  const sameSpread = allSame.spread(sameMean, differentSpread, pooledSpreadWeight);
  for (const [calibration, { same, different }] of sums) {
    const mean = same.mean(sameMean, sameMeanWeight);
    calibration.same = { mean, spread: same.spread(mean, sameSpread, sameSpreadWeight) };
    const otherMean = different.mean(differentMean, differentWeight);
    calibration.different = {
      mean: otherMean,
      spread: different.spread(otherMean, differentSpread, differentWeight),
    };
  }
}

/**
 * A link shows one person under two cameras. So links give the casts without bias from who passed which
 * camera, as labels do for the paper's CBTF. They also show which of the descriptor's values stay steady for
 * a person.
 */
export function fitCastsAndWeights({ appearance: model, edges }: TrainingSet, own: string): void {
  if (!model) return;
  const { length } = model.weights;
  const shifts = new Map<Calibration, { total: Float64Array; people: number }>();
  const scatter = new Float64Array(length);
  let people = 0;
  for (const edge of edges) {
    const [fromCentre, toCentre] = [edge.from, edge.to].map(
      ({ view }) => calibrationIn(model, view.camera)!.centre,
    );
    const calibration = calibrationOf(model, edge, own);
    const shift = shifts.get(calibration) ?? { total: new Float64Array(length), people: 0 };
    shifts.set(calibration, shift);
    const sign = edge.from === edge.to ? 0 : edge.from.view.camera === own ? 1 : -1;
    for (const { from, to, probability, similarity: value } of edge.candidates) {
      if (probability < APPEARANCE_FIT.leastProbability || Number.isNaN(value)) continue;
      const [before, after] = [from.observation.appearance!.values, to.observation.appearance!.values];
      for (let i = 0; i < length; i++) {
        const change = after[i] - toCentre[i] - (before[i] - fromCentre[i]);
        shift.total[i] += sign * probability * change;
        scatter[i] += probability * change * change;
      }
      shift.people += probability;
      people += probability;
    }
  }
  for (const [{ centre }, shift] of shifts) {
    for (let i = 0; i < length; i++) centre[i] += shift.total[i] / (shift.people + APPEARANCE_FIT.castWeight);
  }
  const meanScatter = sum(scatter) / length;
  if (!(meanScatter > 0)) return;
  const floor = APPEARANCE_FIT.varianceFloor + APPEARANCE_FIT.varianceFloorPeople / people;
  for (let i = 0; i < length; i++)
    model.weights[i] = Math.sqrt((1 + floor) / (scatter[i] / meanScatter + floor));
}

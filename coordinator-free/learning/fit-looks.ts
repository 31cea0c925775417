import type { AppearanceModel, Look } from '../../protocol/camera-model.js';
import type { Appearance, Observation } from '../../protocol/observation.js';
import { comparable, comparableValues, lookOdds, Portraits } from '../costs/looks.js';
import { bellWeight, clamp, Moments } from '../../math/statistics.js';
import { sum } from '../../math/vectors.js';
import type { Scene, Way } from './scene.js';

/** With fewer descriptors than this, nothing can be said of what is alike and what is not. */
const LEAST_DESCRIPTORS = 4;
/** The share of stays whose appearance misleads: hidden, badly lit, or of two people. */
const MISLEADING_SHARE = 0.01;
/** Before any link is known, one person's similarity is taken to be this many spreads above two people's. */
const PRIOR_SEPARATION = 2;
/** Every two of this many stays are compared, to see how alike strangers look. */
const UNRELATED_SAMPLES = 12;
/** A camera's mean descriptor is drawn towards that of all cameras by this many people's worth. */
const POOLED_WEIGHT = 4;

/** Only their ratios matter. Not being whole numbers keeps the list in the layout that fitted weights have. */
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

/** Centres each camera on its own mean, as far as it has seen enough people to know it. */
export function startLooks(
  model: AppearanceModel,
  observations: ReadonlyMap<string, readonly Observation[]>,
): AppearanceModel | undefined {
  const seen = [...observations].map(([camera, list]) => ({
    camera,
    list: list.filter((observation) => comparableValues(observation, model)),
    total: new Float64Array(model.weights.length),
  }));
  const count = sum(seen.map(({ list }) => list.length));
  if (count < LEAST_DESCRIPTORS) return undefined;
  const pooled = new Float64Array(model.weights.length);
  for (const { list, total } of seen) {
    for (const { appearance } of list) addValues(total, appearance!.values);
    for (let i = 0; i < pooled.length; i++) pooled[i] += (POOLED_WEIGHT * total[i]) / count;
  }
  // The first few stays may all be one person's, so looking unlike the rest proves little.
  const leastOdds = Math.max(MISLEADING_SHARE, (3 / count) ** 2);
  model.cameras = seen.map(({ camera, list, total }) => {
    const centre = model.weights.slice();
    for (let i = 0; i < centre.length; i++)
      centre[i] = (total[i] + pooled[i]) / (list.length + POOLED_WEIGHT);
    return { camera, centre, leastOdds, same: { mean: 0, spread: 1 }, different: { mean: 0, spread: 1 } };
  });

  const all = seen.flatMap(({ list }, i) =>
    list.map((observation) => ({ observation, look: model.cameras[i] })),
  );
  const sampleCount = Math.min(count, UNRELATED_SAMPLES);
  const samples = new Portraits(model, sampleCount);
  const unrelated = new Moments();
  for (let slot = 0; slot < sampleCount; slot++) {
    const { observation, look } = all[Math.floor((slot * count) / sampleCount)];
    samples.set(slot, observation, look);
    for (let earlier = 0; earlier < slot; earlier++) {
      const value = samples.similarity(earlier, slot);
      if (!Number.isNaN(value)) unrelated.add(value);
    }
  }
  const mean = unrelated.mean();
  const spread = unrelated.spread(mean, 0.05, 1);
  for (const look of model.cameras) {
    look.different = { mean, spread };
    look.same = { mean: mean + PRIOR_SEPARATION * spread, spread };
  }
  return model;
}

function lookOf(model: AppearanceModel, camera: string): Look {
  return model.cameras.find((look) => look.camera === camera)!;
}

/** Links to and from a neighbour share that neighbour's calibration. */
function calibrationOf(model: AppearanceModel, { from, to }: Way, own: string): Look {
  return lookOf(model, from.view.camera === own ? to.view.camera : from.view.camera);
}

/** Call whenever the colour transfer has changed, and before `compareLooks`. */
export function portrayAll(scene: Scene): void {
  const { appearance: model, cameras } = scene;
  if (!model) return;
  scene.portraits ??= new Portraits(model, sum([...cameras.values()].map(({ nodes }) => nodes.length)));
  let slot = 0;
  for (const { view, nodes } of cameras.values()) {
    const look = lookOf(model, view.camera);
    for (const node of nodes) scene.portraits.set((node.portrait = slot++), node.observation, look);
  }
}

export function compareLooks({ portraits, ways }: Scene): void {
  if (!portraits) return;
  for (const { candidates } of ways) {
    for (const link of candidates)
      link.similarity = portraits.similarity(link.from.portrait, link.to.portrait);
  }
}

export function weighLooks(
  { appearance: model, ways, lookOddsRange: [least, most] }: Scene,
  own: string,
): void {
  if (!model) return;
  for (const way of ways) {
    const look = calibrationOf(model, way, own);
    for (const link of way.candidates)
      if (link.isTrue === undefined) link.evidence = clamp(lookOdds(look, link.similarity), least, most);
  }
}

/** Fits the similarity of linked and of unlinked stays, for each neighbour and drawn towards all of them. */
export function calibrateLooks({ appearance: model, ways }: Scene, own: string): void {
  if (!model) return;
  const sums = new Map(
    model.cameras.map((look) => [look, { same: new Moments(), different: new Moments() }]),
  );
  const [allSame, allDifferent] = [new Moments(), new Moments()];
  for (const way of ways) {
    const look = calibrationOf(model, way, own);
    const { same, different } = sums.get(look)!;
    for (const { similarity: value, chance } of way.candidates) {
      if (Number.isNaN(value)) continue;
      const sameWeight = chance * bellWeight(value - look.same.mean, look.same.spread);
      const differentWeight = (1 - chance) * bellWeight(value - look.different.mean, look.different.spread);
      same.add(value, sameWeight);
      allSame.add(value, sameWeight);
      different.add(value, differentWeight);
      allDifferent.add(value, differentWeight);
    }
  }
  const last = model.cameras[0].different;
  const differentMean = allDifferent.mean(last.mean, 2);
  const differentSpread = Math.max(0.01, allDifferent.spread(differentMean, last.spread, 4));
  const sameMean = allSame.mean(differentMean + PRIOR_SEPARATION * differentSpread, 2);
  const sameSpread = allSame.spread(sameMean, differentSpread, 4);
  for (const [look, { same, different }] of sums) {
    const mean = same.mean(sameMean, 4);
    look.same = { mean, spread: same.spread(mean, sameSpread, 10) };
    const otherMean = different.mean(differentMean, 20);
    look.different = { mean: otherMean, spread: different.spread(otherMean, differentSpread, 20) };
  }
}

/**
 * Linked stays show one person in two lights, which gives the colour transfer free of who happened to
 * pass each camera, and shows which of the descriptor's values hold steady for a person.
 */
export function fitTransfer({ appearance: model, ways }: Scene, own: string): void {
  if (!model) return;
  const { length } = model.weights;
  const shifts = new Map<Look, { total: Float64Array; people: number }>();
  const within = new Float64Array(length);
  let people = 0;
  for (const way of ways) {
    const [fromCentre, toCentre] = [way.from, way.to].map(({ view }) => lookOf(model, view.camera).centre);
    const look = calibrationOf(model, way, own);
    const shift = shifts.get(look) ?? { total: new Float64Array(length), people: 0 };
    shifts.set(look, shift);
    const sign = way.from === way.to ? 0 : way.from.view.camera === own ? 1 : -1;
    for (const { from, to, chance, similarity: value } of way.candidates) {
      if (chance < 0.1 || Number.isNaN(value)) continue;
      const [before, after] = [from.observation.appearance!.values, to.observation.appearance!.values];
      for (let i = 0; i < length; i++) {
        const change = after[i] - toCentre[i] - (before[i] - fromCentre[i]);
        shift.total[i] += sign * chance * change;
        within[i] += chance * change * change;
      }
      shift.people += chance;
      people += chance;
    }
  }
  for (const [{ centre }, shift] of shifts) {
    for (let i = 0; i < length; i++) centre[i] += shift.total[i] / (shift.people + 5);
  }
  const usual = sum(within) / length;
  if (!(usual > 0)) return;
  const floor = 0.5 + 10 / people;
  for (let i = 0; i < length; i++) model.weights[i] = Math.sqrt((1 + floor) / (within[i] / usual + floor));
}

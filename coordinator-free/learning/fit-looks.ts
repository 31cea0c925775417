import type { AppearanceModel, Look } from '../../protocol/camera-model.js';
import type { Observation } from '../../protocol/observation.js';
import { comparableValues, lookOdds, similarity } from '../costs/looks.js';
import { bellWeight, Moments } from '../costs/statistics.js';
import type { Scene, Way } from './scene.js';

/** With fewer descriptors than this, nothing can be said of what is alike and what is not. */
const LEAST_DESCRIPTORS = 5;
/** Before any link is known, one person's similarity is taken to be this many spreads above two people's. */
const PRIOR_SEPARATION = 2;
const UNRELATED_SAMPLES = 60;

/** The kind of descriptor that most of `observations` have, as a model that knows no camera yet. */
export function commonestDescriptor(observations: Iterable<Observation>): AppearanceModel | undefined {
  const counts = new Map<string, number>();
  let [best, most] = [undefined as Observation['appearance'], 0];
  for (const { appearance } of observations) {
    if (!appearance?.values.length) continue;
    const key = `${appearance.values.length} ${appearance.descriptor}`;
    const count = (counts.get(key) ?? 0) + 1;
    counts.set(key, count);
    if (count > most) [best, most] = [appearance, count];
  }
  return best && { descriptor: best.descriptor, weights: Array.from(best.values, () => 1), cameras: [] };
}

/** Centres each camera on its own mean, as far as it has seen enough people to know it. */
export function startLooks(
  model: AppearanceModel,
  observations: ReadonlyMap<string, readonly Observation[]>,
): AppearanceModel | undefined {
  const { length } = model.weights;
  const pooled = new Float64Array(length);
  const totals = [...observations].map(([camera, list]) => {
    const seen = list.filter((observation) => comparableValues(observation, model));
    const total = new Float64Array(length);
    for (const { appearance } of seen) {
      const { values } = appearance!;
      for (let i = 0; i < length; i++) total[i] += values[i];
    }
    for (let i = 0; i < length; i++) pooled[i] += total[i];
    return { camera, seen, total };
  });
  const count = totals.reduce((all, { seen }) => all + seen.length, 0);
  if (count < LEAST_DESCRIPTORS) return undefined;
  const k = 4;
  model.cameras = totals.map(({ camera, seen, total }) => ({
    camera,
    centre: model.weights.map((_, i) => (total[i] + (k * pooled[i]) / count) / (seen.length + k)),
    same: { mean: 0, spread: 1 },
    different: { mean: 0, spread: 1 },
  }));

  const all = totals.flatMap(({ seen }, i) =>
    seen.map((observation) => ({ observation, look: model.cameras[i] })),
  );
  const unrelated = new Moments();
  for (let n = 0; n < UNRELATED_SAMPLES; n++) {
    const [a, b] = [all[(n * 7919) % count], all[(n * 7919 + 1 + ((n * 104729) % (count - 1))) % count]];
    const value = similarity(model, a.observation, a.look, b.observation, b.look);
    if (!Number.isNaN(value)) unrelated.add(value);
  }
  const mean = unrelated.mean();
  const spread = unrelated.spread(mean, 0.05, 1);
  for (const look of model.cameras) {
    look.different = { mean, spread };
    look.same = { mean: mean + PRIOR_SEPARATION * spread, spread };
  }
  return model;
}

export function lookOf(model: AppearanceModel, camera: string): Look {
  return model.cameras.find((look) => look.camera === camera)!;
}

/** Links to and from a neighbour share that neighbour's calibration. */
function calibrationOf(model: AppearanceModel, { from, to }: Way, own: string): Look {
  return lookOf(model, from.view.camera === own ? to.view.camera : from.view.camera);
}

export function compareLooks({ appearance: model, ways }: Scene): void {
  if (!model) return;
  for (const { from, to, candidates } of ways) {
    const [fromLook, toLook] = [lookOf(model, from.view.camera), lookOf(model, to.view.camera)];
    for (const link of candidates) {
      link.similarity = similarity(model, link.from.observation, fromLook, link.to.observation, toLook);
    }
  }
}

export function weighLooks({ appearance: model, ways }: Scene, own: string): void {
  if (!model) return;
  for (const way of ways) {
    const look = calibrationOf(model, way, own);
    for (const link of way.candidates)
      if (link.isTrue === undefined) link.evidence = lookOdds(look, link.similarity);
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
export function fitTransfer({ appearance: model, ways, cameras }: Scene, own: string): void {
  if (!model) return;
  const { length } = model.weights;
  const shifts = new Map(model.cameras.map((look) => [look, { total: new Float64Array(length), people: 0 }]));
  const within = new Float64Array(length);
  let people = 0;
  for (const way of ways) {
    const [fromCentre, toCentre] = [way.from, way.to].map(({ view }) => lookOf(model, view.camera).centre);
    const shift = shifts.get(calibrationOf(model, way, own))!;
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
  const usual = within.reduce((total, value) => total + value, 0) / length;
  if (!(usual > 0) || cameras.size === 0) return;
  const floor = 0.5 + 10 / people;
  model.weights = model.weights.map((_, i) => Math.sqrt((1 + floor) / (within[i] / usual + floor)));
}

// Baton's descriptor, prepared for the baselines. Compared raw it would make straw men of them, so it gets what Baton's
// own costs do to it: each camera's cast is removed, each value is weighted, and similarity becomes odds.
import { groupBy, sumOf } from '../../math/collections.js';
import { Random } from '../../math/random.js';
import { dot } from '../../math/vectors.js';
import type { Observation } from '../../protocol/observation.js';
import { NormalInverseWishart } from './normal-inverse-wishart.js';

/** Added to each value's variance within a person, as a share of their mean, so that a rare bin does not dominate. */
const SHRINKAGE = 0.5;
/** Each observation is compared with this many later ones, so that fitting takes linear time. */
const PAIRS_PER_OBSERVATION = 30;
const POWER_STEPS = 6;
/** How many observations C-inf's prior on a person's spread is worth. */
const PRIOR_OBSERVATIONS = 50;
const LEAST_VARIANCE = 1e-6;

export interface LabelledRun {
  observations: readonly Observation[];
  truth: ReadonlyMap<string, string>;
}

export interface DescriptorModel {
  /** One for each observation of a run, of length 1, or 0 if it has no descriptor. Needs no labels. */
  vectorsOf(observations: readonly Observation[]): Float32Array[];
  /** -ln φ_ap, where φ_ap is the chance that two observations this alike are of one person. */
  costOf(cosine: number): number;
}

function meanOf(vectors: readonly Float32Array[]): Float32Array {
  const mean = new Float32Array(vectors[0].length);
  for (const vector of vectors) for (let i = 0; i < mean.length; i++) mean[i] += vector[i] / vectors.length;
  return mean;
}

function minus(vector: Float32Array, other: Float32Array): Float32Array {
  return vector.map((value, i) => value - other[i]);
}

function toUnit(vector: Float32Array): Float32Array {
  const length = Math.sqrt(dot(vector, vector)) || 1;
  return vector.map((value) => value / length);
}

function centred(observations: readonly Observation[], length: number): Float32Array[] {
  const described = observations.filter(({ appearance }) => appearance);
  const centres = new Map(
    [...groupBy(described, ({ camera }) => camera)].map(([camera, own]) => [
      camera,
      meanOf(own.map(({ appearance }) => appearance!.values)),
    ]),
  );
  return observations.map(({ camera, appearance }) =>
    appearance ? minus(appearance.values, centres.get(camera)!) : new Float32Array(length),
  );
}

/** The vectors of each person of each run. */
function byPerson(
  runs: readonly LabelledRun[],
  vectorsOf: (observations: readonly Observation[]) => Float32Array[],
): Float32Array[][] {
  return runs.flatMap(({ observations, truth }) => {
    const vectors = vectorsOf(observations);
    const people = groupBy(observations.keys(), (index) => truth.get(observations[index].id));
    return [...people.values()].map((own) => own.map((index) => vectors[index]));
  });
}

function residualsOf(people: readonly Float32Array[][]): Float32Array[] {
  return people.flatMap((own) => {
    const mean = meanOf(own);
    return own.length > 1 ? own.map((vector) => minus(vector, mean)) : [];
  });
}

/** The log odds of one person are linear in the cosine, if it is normal with the same variance for one and for two. */
function fitCost(
  runs: readonly LabelledRun[],
  vectorsOf: DescriptorModel['vectorsOf'],
): (cosine: number) => number {
  const [same, other]: number[][] = [[], []];
  for (const { observations, truth } of runs) {
    const vectors = vectorsOf(observations);
    observations.forEach(({ id }, i) => {
      for (let j = Math.max(0, i - PAIRS_PER_OBSERVATION); j < i; j++)
        (truth.get(id) === truth.get(observations[j].id) ? same : other).push(dot(vectors[i], vectors[j]));
    });
  }
  const [near, far] = [same, other].map((cosines) => sumOf(cosines, Number) / cosines.length);
  if (!(near > far)) return () => 0;
  const variance = (cosines: number[], mean: number): number =>
    sumOf(cosines, (cosine) => (cosine - mean) ** 2) / cosines.length;
  const slope = (near - far) / ((variance(same, near) + variance(other, far)) / 2 + LEAST_VARIANCE);
  return (cosine) => {
    const against = Math.log(other.length / same.length) - slope * (cosine - (near + far) / 2);
    return Math.max(0, against) + Math.log1p(Math.exp(-Math.abs(against)));
  };
}

export function fitDescriptorModel(runs: readonly LabelledRun[]): DescriptorModel {
  const example = runs.flatMap(({ observations }) => observations).find(({ appearance }) => appearance);
  const length = example?.appearance!.values.length ?? 0;
  const residuals = residualsOf(byPerson(runs, (observations) => centred(observations, length)));
  const variances = Array.from({ length }, (_, i) => sumOf(residuals, (residual) => residual[i] ** 2));
  const floor = (SHRINKAGE * sumOf(variances, Number)) / length + LEAST_VARIANCE;
  const weights = variances.map((variance) => 1 / Math.sqrt(variance + floor));
  const vectorsOf: DescriptorModel['vectorsOf'] = (observations) =>
    centred(observations, length).map((vector) => toUnit(vector.map((value, i) => value * weights[i])));
  return { vectorsOf, costOf: fitCost(runs, vectorsOf) };
}

/** The first `count` principal axes of vectors whose mean is 0, by subspace iteration. */
export function principalAxes(vectors: readonly Float32Array[], count: number): Float32Array[] {
  const random = new Random(1);
  const { length } = vectors[0];
  let axes: Float32Array[] = Array.from({ length: Math.min(count, length) }, () =>
    Float32Array.from({ length }, () => random.normal(0, 1)),
  );
  for (let step = 0; step < POWER_STEPS; step++) {
    const next: Float32Array[] = [];
    for (const axis of axes) {
      const image = new Float32Array(length);
      const add = (vector: Float32Array, scale: number): void => {
        for (let i = 0; i < length; i++) image[i] += scale * vector[i];
      };
      for (const vector of vectors) add(vector, dot(vector, axis));
      for (const earlier of next) add(earlier, -dot(earlier, image));
      next.push(toUnit(image));
    }
    axes = next;
  }
  return axes;
}

/** C-inf's prior for a few values of each observation, with the spreads within and between the labelled people. */
export function fitPersonPrior(
  runs: readonly LabelledRun[],
  pointsOf: (observations: readonly Observation[]) => Float32Array[],
): NormalInverseWishart {
  const people = byPerson(runs, pointsOf);
  const [points, residuals] = [people.flat(), residualsOf(people)];
  const mean = [...meanOf(points)];
  const within = mean.map((_, i) =>
    mean.map(
      (_, j) =>
        sumOf(residuals, (residual) => residual[i] * residual[j]) / Math.max(1, residuals.length) +
        (i === j ? LEAST_VARIANCE : 0),
    ),
  );
  const withinVariance = sumOf(within.keys(), (i) => within[i][i]) + LEAST_VARIANCE;
  const betweenVariance = sumOf(points, (point) => dot(point, point)) / points.length - withinVariance;
  return new NormalInverseWishart(
    mean,
    withinVariance / Math.max(LEAST_VARIANCE, betweenVariance),
    within.map((row) => row.map((value) => PRIOR_OBSERVATIONS * value)),
    mean.length + 1 + PRIOR_OBSERVATIONS,
  );
}

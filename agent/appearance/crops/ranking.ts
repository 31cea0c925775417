// The re-identification scores, rank-1 and mean average precision (mAP), as in section 2.3 of Ristani's thesis.
import type { Describer } from '../describer.js';
import { toUnitLength } from '../unit-length.js';
import type { Crop } from './crop-folder.js';
import { readImage } from './read-image.js';

export type Label = Pick<Crop, 'person' | 'camera'>;

export interface RankingScores {
  rank1: number;
  rank5: number;
  mAP: number;
  /** The crops whose person is also in another camera. */
  queries: number;
}

/** The descriptor that an agent would send for an observation with only this crop. */
export async function describeCrop(describer: Describer, path: string): Promise<Float32Array> {
  const image = readImage(path);
  const values = new Float32Array(describer.length);
  await describer.describe(image, 0, 0, image.widthPx, image.heightPx, values);
  return describer.summarise(values);
}

/** Subtracts each camera's mean from its vectors, and scales them to length 1. It uses no person's label. */
export function centrePerCamera(vectors: readonly Float32Array[], labels: readonly Label[]): Float32Array[] {
  const totals = new Map<number, { count: number; sum: Float64Array }>();
  vectors.forEach((vector, i) => {
    const total = totals.get(labels[i].camera) ?? { count: 0, sum: new Float64Array(vector.length) };
    totals.set(labels[i].camera, total);
    total.count++;
    vector.forEach((value, j) => (total.sum[j] += value));
  });
  return vectors.map((vector, i) => {
    const { count, sum } = totals.get(labels[i].camera)!;
    return toUnitLength(vector.map((value, j) => value - sum[j] / count));
  });
}

export function squaredDistance(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i] - b[i]) * (a[i] - b[i]);
  return sum;
}

/** The ranks of the true matches, from 1. A wrong match wins a tie, so a constant descriptor scores nothing. */
function ranksOfMatches(query: number, vectors: readonly Float32Array[], labels: readonly Label[]): number[] {
  const { person, camera } = labels[query];
  const right: number[] = [];
  const wrong: number[] = [];
  labels.forEach((label, i) => {
    if (label.camera === camera) return;
    (label.person === person ? right : wrong).push(squaredDistance(vectors[query], vectors[i]));
  });
  const sortedWrong = Float64Array.from(wrong).sort();
  let nearer = 0;
  return Array.from(Float64Array.from(right).sort(), (distance, found) => {
    while (nearer < sortedWrong.length && sortedWrong[nearer] <= distance) nearer++;
    return nearer + found + 1;
  });
}

/** Queries each crop against all the crops of the other cameras, by Euclidean distance. */
export function scoreRanking(
  vectors: readonly Float32Array[],
  labels: readonly Label[],
  onProgress?: (done: number) => void,
): RankingScores {
  const sums = { rank1: 0, rank5: 0, precision: 0 };
  let queries = 0;
  labels.forEach(({ person }, query) => {
    onProgress?.(query);
    const ranks = person === null ? [] : ranksOfMatches(query, vectors, labels);
    if (ranks.length === 0) return;
    queries++;
    if (ranks[0] === 1) sums.rank1++;
    if (ranks[0] <= 5) sums.rank5++;
    sums.precision += ranks.reduce((sum, rank, found) => sum + (found + 1) / rank, 0) / ranks.length;
  });
  const count = Math.max(1, queries);
  return { rank1: sums.rank1 / count, rank5: sums.rank5 / count, mAP: sums.precision / count, queries };
}

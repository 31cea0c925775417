// What appearance adds to place and motion. Pairs that those have settled show how alike one person looks in these two
// cameras, and how alike two people look, so it needs no labels and counts for nothing where it tells nobody apart.
import { clamp, square } from '../../math/scalars.js';
import { Moments } from '../../math/statistics.js';
import type { Appearance } from '../../protocol/observation.js';
import { comparable } from '../costs/appearance-likelihood.js';
import type { PieceLink } from './pair-matching.js';
import type { Track } from './track.js';
import { MATCHING } from './tuning.js';

/** Subtracting it takes away the camera's colour cast. */
function meanDescriptor(tracks: Iterable<Track>, like: Appearance): Float64Array {
  const seen = [...tracks].filter(({ appearance }) => appearance && comparable(appearance, like));
  const latest = seen.sort((a, b) => a.enter - b.enter).slice(-MATCHING.centredTracks);
  const mean = new Float64Array(like.values.length);
  for (const { appearance } of latest)
    for (let i = 0; i < mean.length; i++) mean[i] += appearance!.values[i] / latest.length;
  return mean;
}

function centredCosine(a: Float32Array, aMean: Float64Array, b: Float32Array, bMean: Float64Array): number {
  let [dot, aa, bb] = [0, 0, 0];
  for (let i = 0; i < a.length; i++) {
    const x = a[i] - aMean[i];
    const y = b[i] - bMean[i];
    dot += x * y;
    aa += x * x;
    bb += y * y;
  }
  return dot / Math.sqrt(aa * bb) || 0;
}

/** Adds to the evidence of the links with one camera. A track that was cut is left out: its descriptor mixes people. */
export function addAppearance(
  links: readonly PieceLink[],
  ownTracks: Iterable<Track>,
  otherTracks: Iterable<Track>,
): void {
  const like = links.find(({ own }) => own.track.appearance)?.own.track.appearance;
  if (!like) return;
  const isPure = ({ appearance, pieces }: Track): boolean =>
    pieces.length === 1 && appearance !== undefined && comparable(appearance, like);
  const usable = links.filter(({ own, other }) => isPure(own.track) && isPure(other.track));
  if (usable.length < 2 * MATCHING.leastSurePairs) return;
  const [ownMean, otherMean] = [meanDescriptor(ownTracks, like), meanDescriptor(otherTracks, like)];
  const similarities = usable.map(({ own, other }) =>
    centredCosine(own.track.appearance!.values, ownMean, other.track.appearance!.values, otherMean),
  );
  const [same, different] = [1, -1].map((sign) => {
    const sure = similarities.filter((_, i) => sign * usable[i].evidence > MATCHING.sureEvidence);
    const moments = sure.reduce((sum, similarity) => sum.add(similarity), new Moments());
    return { count: sure.length, mean: moments.mean(), spread: moments.spread(moments.mean(), 0.3, 2) };
  });
  if (Math.min(same.count, different.count) < MATCHING.leastSurePairs || same.mean <= different.mean) return;
  const slope = (same.mean - different.mean) / ((square(same.spread) + square(different.spread)) / 2);
  usable.forEach((link, i) => {
    const evidence = slope * (similarities[i] - (same.mean + different.mean) / 2);
    link.evidence += clamp(evidence, -MATCHING.mostAppearance, MATCHING.mostAppearance);
  });
}

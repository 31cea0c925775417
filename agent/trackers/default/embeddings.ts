// The default tracker's appearance when detections come with embeddings. Models differ in how alike they find
// everyone, so a distance is judged between this camera's usual ones for the same person and for another.
import { clamp } from '../../../math/scalars.js';
import { TUNING } from './tuning.js';

const { EMBEDDING } = TUNING;

/** One less the cosine. NaN unless both are there and can be compared. */
export function embeddingDistance(a: Float32Array | undefined, b: Float32Array | undefined): number {
  if (!a || !b || a.length !== b.length) return NaN;
  let product = 0;
  let squaresA = 0;
  let squaresB = 0;
  for (let i = 0; i < a.length; i++) {
    product += a[i] * b[i];
    squaresA += a[i] * a[i];
    squaresB += b[i] * b[i];
  }
  return 1 - product / Math.sqrt(squaresA * squaresB);
}

/** A mean that follows the latest samples. It ignores NaN. */
class RecentMean {
  value = NaN;
  private count = 0;

  add(sample: number): void {
    if (Number.isNaN(sample)) return;
    this.count = Math.min(EMBEDDING.memoryCount, this.count + 1);
    this.value = this.count === 1 ? sample : this.value + (sample - this.value) / this.count;
  }
}

/** The usual distances from a track's embedding: to its own next detection's, and to that of someone else in view. */
export class EmbeddingScale {
  readonly same = new RecentMean();
  readonly other = new RecentMean();

  /** That two embeddings at this distance show one person. It is 0 for a model that tells nobody apart. */
  logOdds(distance: number): number {
    const same = Math.max(EMBEDDING.minDistance, this.same.value);
    const other = Number.isNaN(this.other.value) ? EMBEDDING.initialOtherFactor * same : this.other.value;
    if (Number.isNaN(distance) || !(other > same)) return 0;
    const trust = Math.min(1, (other / same - 1) / (EMBEDDING.trustedOtherFactor - 1));
    const otherShare = Math.max(0, (distance - same) / (other - same));
    return (
      trust * clamp(EMBEDDING.weight * (EMBEDDING.neutralShare - otherShare), -EMBEDDING.maxPenalty, Infinity)
    );
  }
}

/** The mean embedding of a track's latest clear views. */
export class TrackEmbedding {
  values: Float32Array | undefined = undefined;
  clearSeconds = 0;

  /** `seconds` is the time in clear view that the vector stands for. */
  add(vector: Float32Array, seconds: number): void {
    if (seconds === 0) return;
    if (this.values?.length !== vector.length) {
      this.values = new Float32Array(vector.length);
      this.clearSeconds = 0;
    }
    const { values } = this;
    this.clearSeconds = Math.min(EMBEDDING.memorySeconds, this.clearSeconds + seconds);
    const share = Math.min(1, seconds / this.clearSeconds);
    for (let i = 0; i < values.length; i++) values[i] += share * (vector[i] - values[i]);
  }
}

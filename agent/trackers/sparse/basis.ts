// The colour features that are kept of one person.
import type { SparseVector } from '../../../math/vectors.js';

/** n of section 3.2: a person's first features all go into the basis. Ours come from tracking, not from labels. */
const BOOTSTRAP_FEATURES = 25;
/** η of section 3.3: the most features that one update adds. */
const FEATURES_PER_UPDATE = 3;
/** The paper's frame rate, at which its counts of frames become times. */
export const PAPER_FRAME_SECONDS = 1 / 7;
/** W of section 3.3, of 20 frames. The half frame keeps rounding from making it 21. */
const UPDATE_SECONDS = 19.5 * PAPER_FRAME_SECONDS;

/** One person's sub-basis B_k (equation 5), and its update (section 3.3). */
export class PersonBasis {
  readonly features: SparseVector[] = [];
  private readonly bestSinceUpdate: { feature: SparseVector; error: number }[] = [];
  private updatedSeconds = -Infinity;

  /** Past `maxFeatures` the oldest are dropped. The paper's basis grows without limit, which a live camera's cannot. */
  constructor(private readonly maxFeatures: number) {}

  get isBootstrapping(): boolean {
    return this.features.length < BOOTSTRAP_FEATURES;
  }

  /** Offers a feature that was associated with this person, with its association error. */
  offer(feature: SparseVector, error: number, timeSeconds: number): void {
    const { features, bestSinceUpdate } = this;
    const elapsedSeconds = timeSeconds - this.updatedSeconds;
    if (this.isBootstrapping) {
      // Features from a fast camera are near copies, so they are taken no faster than the paper's.
      if (elapsedSeconds < PAPER_FRAME_SECONDS / 2) return;
      features.push(feature);
    } else {
      bestSinceUpdate.push({ feature, error });
      bestSinceUpdate.sort((a, b) => a.error - b.error).splice(FEATURES_PER_UPDATE);
      if (elapsedSeconds < UPDATE_SECONDS) return;
      for (const best of bestSinceUpdate.splice(0)) features.push(best.feature);
      while (features.length > this.maxFeatures) features.shift();
    }
    this.updatedSeconds = timeSeconds;
  }
}

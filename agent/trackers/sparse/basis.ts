import type { SparseVector } from '../../../math/lasso.js';

/** The paper's n: a person's first views all go into the basis. */
const BOOTSTRAP_VIEWS = 25;
/** The paper's eta: the most views that one update adds. */
const VIEWS_PER_UPDATE = 3;
/** The paper's frame rate, at which its counts of frames become times. */
export const PAPER_FRAME_SECONDS = 1 / 7;
/** The paper's W, of 20 frames. The half frame keeps rounding from making it 21. */
const UPDATE_SECONDS = 19.5 * PAPER_FRAME_SECONDS;

/** One person's part of the discriminative basis, and its update. */
export class PersonBasis {
  readonly views: SparseVector[] = [];
  private readonly bestSinceUpdate: { view: SparseVector; error: number }[] = [];
  private updatedSeconds = -Infinity;

  /** Past `maxViews`, the oldest go. */
  constructor(private readonly maxViews: number) {}

  get isBootstrapping(): boolean {
    return this.views.length < BOOTSTRAP_VIEWS;
  }

  /** Offers a view that was associated with this person, with its association error. */
  offer(view: SparseVector, error: number, timeSeconds: number): void {
    const { views, bestSinceUpdate } = this;
    const elapsedSeconds = timeSeconds - this.updatedSeconds;
    if (this.isBootstrapping) {
      // Views from a fast camera are near copies, so they are taken no faster than the paper's.
      if (elapsedSeconds < PAPER_FRAME_SECONDS / 2) return;
      views.push(view);
    } else {
      bestSinceUpdate.push({ view, error });
      bestSinceUpdate.sort((a, b) => a.error - b.error).splice(VIEWS_PER_UPDATE);
      if (elapsedSeconds < UPDATE_SECONDS) return;
      for (const best of bestSinceUpdate.splice(0)) views.push(best.view);
      while (views.length > this.maxViews) views.shift();
    }
    this.updatedSeconds = timeSeconds;
  }
}

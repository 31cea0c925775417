import { Random } from '../../math/random.js';
import type { Detections } from '../frame.js';

const SAMPLE_LENGTH = 512;

/**
 * Puts any detector's scores on one scale: 0 to 1, where 0.5 is about as likely a person as not.
 * Scores that stay within 0 to 1 are taken as probabilities. Others (margins, logits, percentages) are
 * placed among those seen so far. Call `observe` once a frame, then `confidence` for each score.
 */
export class ScoreScale {
  private readonly random = new Random(0);
  /** A reservoir sample of every score seen, in rising order. */
  private readonly sample = new Float32Array(SAMPLE_LENGTH);
  private sampleCount = 0;
  private seenCount = 0;
  private areProbabilities = true;
  /** Scores gather near the top of their range. Those are taken for people, however many low scores there are. */
  private peaksAtTop = false;

  observe({ count, scores }: Detections): void {
    for (let i = 0; i < count; i++) {
      const score = scores[i];
      if (!Number.isFinite(score)) continue;
      if (score < 0 || score > 1) this.areProbabilities = false;
      if (this.sampleCount === SAMPLE_LENGTH) {
        const replaced = this.random.below(++this.seenCount + SAMPLE_LENGTH);
        if (replaced >= SAMPLE_LENGTH) continue;
        this.sample.copyWithin(replaced, replaced + 1, this.sampleCount--);
      }
      const index = this.countUpTo(score);
      this.sample.copyWithin(index + 1, index, this.sampleCount++);
      this.sample[index] = score;
    }
    if (this.areProbabilities) return;
    const lowest = this.sample[0];
    const third = (this.sample[this.sampleCount - 1] - lowest) / 3;
    const belowTop = this.countUpTo(lowest + 2 * third);
    this.peaksAtTop = this.sampleCount - belowTop >= belowTop - this.countUpTo(lowest + third);
  }

  confidence(score: number): number {
    if (Number.isNaN(score)) return 0;
    const lowest = this.sample[0];
    const highest = this.sample[Math.max(0, this.sampleCount - 1)];
    if (this.areProbabilities && highest > 0) return Math.min(1, Math.max(0, score));
    // One score for everything, such as the -1 of a MOT file, says nothing against any box.
    if (highest === lowest) return 1;
    // If scores just get rarer towards the top, as an SVM's margins do, their rank says more than their range.
    const rank = this.peaksAtTop ? 0 : this.countUpTo(score) / this.sampleCount;
    return Math.min(1, Math.max(rank, (score - lowest) / (highest - lowest)));
  }

  private countUpTo(score: number): number {
    let low = 0;
    for (let high = this.sampleCount; low < high;) {
      const middle = (low + high) >> 1;
      if (this.sample[middle] <= score) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

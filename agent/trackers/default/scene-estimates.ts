import type { Detection } from './detections.js';
import { EmbeddingScale } from './embeddings.js';
import { TUNING } from './tuning.js';

const { SCENE } = TUNING;

/** The axes x, y and height. Width has no velocity. */
const MOVING_AXES = [0, 1, 3];

/** By how much a detection differs from a filter's prediction. The axes are x, y, width and height. */
export interface Innovations {
  /** In pixels. */
  readonly innovation: Float64Array;
  /** That of the frame before, in standard deviations. `learnMotion` keeps it up to date. */
  readonly previousInnovation: Float64Array;
  innovationVariance(axis: number): number;
}

/** What the tracker learns about its camera and detector as it runs, so that no setting depends on them. */
export class SceneEstimates {
  /** Multiplies the variance of the detector's errors. */
  measurementNoiseScale = 1;
  /** By axis: multiplies the variance of changes in velocity. */
  readonly processNoiseScale = new Float64Array(4).fill(1);
  /** A person's width over their height. */
  aspectRatio = SCENE.initialAspectRatio;
  /** The median distance between a track's colours and its next detection's. */
  colourDistance = SCENE.initialColourDistance;
  readonly embeddings = new EmbeddingScale();
  private sampleCount = 0;

  /**
   * Learns from a track that was seen in the last frame too, and has just been compared with this detection.
   * Innovations that keep their sign mean that the filter lags, and needs more process noise. Innovations that
   * jitter mean that the detector is noisy. Only signs are used, so that an outlier counts no more than the rest.
   */
  learnMotion(filter: Innovations, { box, cutX, cutY }: Detection): void {
    if (cutX || cutY) return;
    const { previousInnovation } = filter;
    const { processNoiseScale } = this;
    const rate = SCENE.learningRate * (1 + SCENE.warmUpGain / (SCENE.warmUpCount + this.sampleCount++));
    let jitter = 0;
    for (let i = 0; i < MOVING_AXES.length; i++) {
      const axis = MOVING_AXES[i];
      const innovation = filter.innovation[axis] / Math.sqrt(filter.innovationVariance(axis));
      const lag = Math.sign(innovation * previousInnovation[axis]) - SCENE.targetSignCorrelation;
      processNoiseScale[axis] = changedBy(processNoiseScale[axis], rate * lag, 1, SCENE.maxProcessNoiseScale);
      jitter += (innovation - previousInnovation[axis]) ** 2 / (2 * MOVING_AXES.length);
      previousInnovation[axis] = innovation;
    }
    this.measurementNoiseScale = changedBy(
      this.measurementNoiseScale,
      rate * Math.sign(jitter - SCENE.targetJitter),
      SCENE.minMeasurementNoiseScale,
      SCENE.maxMeasurementNoiseScale,
    );
    this.aspectRatio += SCENE.learningRate * (box[2] / box[3] - this.aspectRatio);
  }

  learnColourDistance(distance: number): void {
    const share = SCENE.learningRate * Math.sign(distance - this.colourDistance);
    this.colourDistance = changedBy(
      this.colourDistance,
      share,
      SCENE.minColourDistance,
      SCENE.maxColourDistance,
    );
  }
}

/** `value` changed by a share of itself, and kept within limits. */
function changedBy(value: number, share: number, least: number, most: number): number {
  return Math.max(least, Math.min(most, value * (1 + share)));
}

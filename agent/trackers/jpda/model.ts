// The JPDA filter's inputs and parameters.
import type { MarginalSettings } from '../../../math/choice-marginals.js';
import type { Motion } from './motion.js';

export interface Measurement {
  centreX: number;
  centreY: number;
  /** 1 for a point. */
  heightPx: number;
  /** Scales the measurement's likelihood: 1 if the detector gives no score. */
  confidence: number;
}

/** One frame's measurements. */
export interface Scan {
  timeSeconds: number;
  /** From left to right. */
  measurements: readonly Measurement[];
}

export interface Target {
  readonly motion: Motion;
  /** The time that `motion` is for. */
  timeSeconds: number;
  /** The unit of length for this target's noise. */
  heightPx: number;
}

/** The paper's symbols, with lengths in target heights and times in seconds. */
export interface JpdaModel extends MarginalSettings {
  /** p_D of equation 1. */
  detectionProbability: number;
  /** β of equation 1: false detections in a frame, per unit area. */
  clutterDensity: number;
  /** d_G of section 6.2, in standard deviations. */
  gate: number;
  /** q_d of equation 11. */
  processNoise: number;
  /** q_m of section 6.1. */
  measurementVariance: number;
  /** The variance of the log of a measured height over the target's. */
  heightVariance: number;
  /** In each frame a target considers only this many measurements, the nearest. */
  maxCandidates: number;
  /** Over all frames a target keeps only this many hypotheses, the likeliest. */
  maxHypotheses: number;
  /** See `HypothesisPruner`. */
  negligibleCost: number;
  /** A larger cluster is cut where its targets compete least. */
  maxClusterTargets: number;
}

/** p_D, d_G and m are those of sections 6.2 and 6.2.2. The noise is ours: the paper's, in pixels, fits one camera. */
export const PEDESTRIANS: JpdaModel = {
  detectionProbability: 0.89,
  clutterDensity: 0.5,
  gate: 5.48,
  processNoise: 0.07,
  measurementVariance: 0.06 ** 2,
  heightVariance: 0.15 ** 2,
  maxSolutions: 100,
  maxEnumerated: 2000,
  massTolerance: 1e-4,
  maxBranches: 200,
  maxCandidates: 6,
  maxHypotheses: 32,
  negligibleCost: Math.log(100),
  maxClusterTargets: 10,
};

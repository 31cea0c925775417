import { type ChoiceProblem, COLUMNS_PER_OPTION, NO_COLUMN } from '../../../math/choice-problem.js';
import { firstFrom } from '../detection-reader.js';
import { Cheapest } from './cheapest.js';
import type { JpdaModel, Scan, Target } from './model.js';
import { Innovations, Motion } from './motion.js';

/**
 * Lists one target's hypotheses: which gated measurement it gave in each frame, or none. A hypothesis costs -log of
 * the product of equation 1 over its frames (the c of equation 7), taken relative to a miss in all of them.
 * The paper keeps all within the gate. We keep the cheapest few, to bound the time in a crowd.
 * Measurements are numbered through the frames, so those of the first frame keep their indices.
 */
export class HypothesisLister {
  private readonly levels;
  private readonly path = new Int32Array(COLUMNS_PER_OPTION);
  private readonly kept: Cheapest;
  private readonly innovation = new Innovations();
  private target!: Target;
  private scans: readonly Scan[] = [];

  constructor(private readonly model: JpdaModel) {
    this.kept = new Cheapest(model.maxHypotheses, COLUMNS_PER_OPTION);
    this.levels = Array.from({ length: COLUMNS_PER_OPTION }, () => ({
      candidates: new Cheapest(model.maxCandidates, 1),
      next: new Motion(),
    }));
  }

  predict(motion: Motion, seconds: number, heightPx: number): void {
    const { processNoise, measurementVariance } = this.model;
    const area = heightPx * heightPx;
    motion.predict(Math.max(0, seconds), processNoise * area, measurementVariance * area);
  }

  /** Adds the target's row. Its motion must have been predicted to the first scan. */
  addRow(problem: ChoiceProblem, target: Target, scans: readonly Scan[]): void {
    const { kept } = this;
    this.target = target;
    this.scans = scans;
    this.path.fill(NO_COLUMN);
    kept.count = 0;
    this.explore(0, target.motion, 0, 0);
    problem.addRow();
    let canMiss = false;
    for (let i = 0, at = 0; i < kept.count; i++, at += COLUMNS_PER_OPTION) {
      problem.addOption(kept.costs[i], kept.values[at], kept.values[at + 1], kept.values[at + 2]);
      canMiss ||= Math.max(kept.values[at], kept.values[at + 1], kept.values[at + 2]) === NO_COLUMN;
    }
    if (!canMiss) problem.addOption(0);
  }

  /** Tries each measurement of the scan at `depth`, and a miss, then goes on to the next scan. */
  private explore(depth: number, motion: Motion, firstColumn: number, costSoFar: number): void {
    const { scans, path } = this;
    const { measurements, timeSeconds } = scans[depth];
    const { candidates, next } = this.levels[depth];
    this.gate(motion, scans[depth], candidates);
    for (let i = 0; i <= candidates.count; i++) {
      const isMiss = i === candidates.count;
      const cost = isMiss ? costSoFar : costSoFar + candidates.costs[i];
      path[depth] = isMiss ? NO_COLUMN : firstColumn + candidates.values[i];
      if (depth === scans.length - 1) {
        const at = this.kept.insert(cost);
        if (at >= 0) this.kept.values.set(path, at);
        continue;
      }
      next.copy(motion);
      if (!isMiss) {
        const { centreX, centreY } = measurements[candidates.values[i]];
        next.update(this.innovation.clear().add(next, centreX, centreY, 1));
      }
      this.predict(next, scans[depth + 1].timeSeconds - timeSeconds, this.target.heightPx);
      this.explore(depth + 1, next, firstColumn + measurements.length, cost);
    }
  }

  private gate(motion: Motion, { measurements }: Scan, candidates: Cheapest): void {
    const { detectionProbability, clutterDensity, gate, heightVariance } = this.model;
    const { heightPx } = this.target;
    // Equation 1, its second case over its first, for a measurement right on the prediction.
    const peakRatio =
      (detectionProbability * motion.peakDensity() * heightPx ** 2) /
      ((1 - detectionProbability) * clutterDensity);
    candidates.count = 0;
    const reachPx = gate * motion.deviationX();
    for (let i = firstFrom(measurements, motion.mean[0] - reachPx); i < measurements.length; i++) {
      const measurement = measurements[i];
      if (measurement.centreX > motion.mean[0] + reachPx) break;
      // The gate of section 6.2. The paper's measurements are points. Height and confidence are our additions:
      // they tell near people from far ones, and people from clutter.
      let squared = motion.squaredMahalanobis(measurement.centreX, measurement.centreY);
      if (squared <= gate * gate) squared += Math.log(measurement.heightPx / heightPx) ** 2 / heightVariance;
      if (!(squared <= gate * gate)) continue;
      const at = candidates.insert(squared / 2 - Math.log(peakRatio * measurement.confidence));
      if (at >= 0) candidates.values[at] = i;
    }
  }
}

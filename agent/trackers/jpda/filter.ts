import { ChoiceProblem, NO_COLUMN } from '../../../math/choice-problem.js';
import { grown } from '../../../math/grow.js';
import { ClusteredMarginals } from './clusters.js';
import { HypothesisLister } from './hypotheses.js';
import type { JpdaModel, Scan, Target } from './model.js';
import { Innovations } from './motion.js';
import { HypothesisPruner } from './pruning.js';

export const MISSED = -1;

/** One step of JPDA (section 3) for a given set of targets. The caller starts and ends them. */
export class JpdaFilter {
  /** By target, after `step`: the index of its likeliest measurement, or MISSED if a miss is likelier than not. */
  likeliest = new Int32Array(16);
  /**
   * By target, x then y: where that measurement puts it. We report this in place of the filter's mean, which lies
   * between two people when the association is uncertain.
   */
  likeliestPosition = new Float64Array(32);
  /** By measurement: the probability that some target gave it. */
  claimed = new Float64Array(16);
  /** The integer program of equations 6 and 7. A row is a target, its options are hypotheses, and a column is a measurement. */
  readonly problem = new ChoiceProblem();
  private readonly gated = new ChoiceProblem();
  private readonly pruner: HypothesisPruner;
  private readonly lister: HypothesisLister;
  private readonly marginals: ClusteredMarginals;
  private readonly innovations = new Innovations();
  /** One target's q of equation 3, by measurement. It is cleared after each target. */
  private probabilityOf = new Float64Array(16);

  constructor(model: JpdaModel) {
    this.lister = new HypothesisLister(model);
    this.pruner = new HypothesisPruner(model.negligibleCost);
    this.marginals = new ClusteredMarginals(model);
  }

  /** The log of the total weight of the joint hypotheses that the last step counted. */
  get logMass(): number {
    return this.marginals.logMass;
  }

  /** Moves the targets on to the first scan. One or two later scans make it multi-frame JPDA. */
  step(targets: readonly Target[], scans: readonly Scan[]): void {
    const [scan] = scans;
    this.gated.reset(scans.reduce((count, { measurements }) => count + measurements.length, 0));
    for (const target of targets) {
      this.lister.predict(target.motion, scan.timeSeconds - target.timeSeconds, target.heightPx);
      target.timeSeconds = scan.timeSeconds;
      this.lister.addRow(this.gated, target, scans);
    }
    this.pruner.prune(this.gated, this.problem);
    this.marginals.compute(this.problem);
    this.likeliest = grown(this.likeliest, targets.length);
    this.likeliestPosition = grown(this.likeliestPosition, 2 * targets.length);
    this.claimed = grown(this.claimed, scan.measurements.length).fill(0);
    this.probabilityOf = grown(this.probabilityOf, scan.measurements.length);
    for (let row = 0; row < targets.length; row++) this.update(row, targets[row], scan);
  }

  /** Updates a target with all its measurements, each weighted by its marginal probability (after equation 4). */
  private update(row: number, { motion }: Target, { measurements }: Scan): void {
    const { problem, probabilityOf } = this;
    const innovations = this.innovations.clear();
    let likeliest = MISSED;
    for (let option = problem.rowStart[row]; option < problem.rowStart[row + 1]; option++) {
      const index = problem.column(option);
      if (index === NO_COLUMN) continue;
      const probability = this.marginals.probability[option];
      innovations.add(motion, measurements[index].centreX, measurements[index].centreY, probability);
      this.claimed[index] += probability;
      probabilityOf[index] += probability;
      if (likeliest === MISSED || probabilityOf[index] > probabilityOf[likeliest]) likeliest = index;
    }
    for (let option = problem.rowStart[row]; option < problem.rowStart[row + 1]; option++) {
      if (problem.column(option) !== NO_COLUMN) probabilityOf[problem.column(option)] = 0;
    }
    this.likeliest[row] = innovations.probability > 0.5 ? likeliest : MISSED;
    if (likeliest !== MISSED) {
      const { centreX, centreY } = measurements[likeliest];
      motion.positionGiven(centreX, centreY, this.likeliestPosition, 2 * row);
    }
    motion.update(innovations);
  }
}

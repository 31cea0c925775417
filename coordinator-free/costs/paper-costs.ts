// `linking.costs: paper`: section 2.3 of Wan, Nie and Liu, equations 5 to 9. As there, links skip no
// camera. learning/fit-paper.ts fits the parameters to labels.
import type { Border, PaperModel } from '../../protocol/camera-model.js';
import type { Box, Observation } from '../../protocol/observation.js';
import type { Topology } from '../../protocol/site/topology.js';
import type { CostModel, GapWindow } from './cost-model.js';
import { bhattacharyya, transferredRoots } from './histograms.js';
import { comparable } from './appearance-likelihood.js';
import { PAPER } from './tuning.js';
import { dot } from '../../math/vectors.js';

/** Keeps the logarithm finite for two observations with no colour in common. */
const LEAST_SIMILARITY = 1e-3;
/** Keeps the window open where the mean gap is 0 or less, as between overlapping views. */
const LEAST_MEAN_SECONDS = 0.1;
const BORDERS_PER_PICTURE = 4;
/**
 * The cost of a gap of twice the mean, for observations with no appearance. It is small beside the costs of
 * directions. A tenth of it gives nearly the same optimum, but the peers need thousands more rounds to reach it.
 */
const TIE_BREAK_COST = 0.1;

/** The border of the picture that a box is nearest to: the direction e of equation 7. */
export function nearestBorder(box: Box | undefined): Border {
  if (!box) return 'unknown';
  const [left, top, width, height] = box;
  const margins = [left, 1 - left - width, top, 1 - top - height];
  return (['left', 'right', 'top', 'bottom'] as const)[margins.indexOf(Math.min(...margins))];
}

/**
 * Not in the paper: for observations with no histograms. On square-rooted histograms this is the
 * Bhattacharyya distance too.
 */
function descriptorDistance({ appearance: a }: Observation, { appearance: b }: Observation): number {
  if (!a || !b || !comparable(a, b)) return 0;
  const cosine = dot(a.values, b.values) / Math.sqrt(dot(a.values, a.values) * dot(b.values, b.values));
  return Number.isNaN(cosine) ? 0 : Math.sqrt(Math.max(0, 1 - Math.max(0, cosine)));
}

function haveHistograms(first: Observation, second: Observation): boolean {
  return first.histograms !== undefined && first.histograms.length === second.histograms?.length;
}

function haveAppearance(first: Observation, second: Observation): boolean {
  const [a, b] = [first.appearance, second.appearance];
  return haveHistograms(first, second) || (a !== undefined && b !== undefined && comparable(a, b));
}

export class PaperCosts implements CostModel {
  /** Square roots of each observation's histograms, under each transfer function that has been applied. */
  private readonly roots = new WeakMap<Observation, Map<readonly number[] | undefined, Float32Array>>();
  private readonly adjacent: string[];
  /** The paper cannot learn without labels, so a travel time that nobody gave is taken from `learner`. */
  private readonly learnsTimes: boolean;

  constructor(
    private readonly camera: string,
    private readonly topology: Topology,
    readonly virtualCost: number,
    private readonly learner: CostModel,
    private readonly learntSeconds: (neighbour: string) => number,
    /** Undefined without labels. */
    private readonly fitted: PaperModel | undefined,
  ) {
    this.adjacent = topology.adjacent(camera);
    this.learnsTimes = this.adjacent.some((other) => this.givenSeconds(other) === undefined);
  }

  /** Δmin and Δmax of equation 8. */
  window(camera: string): GapWindow | undefined {
    const returns = camera === this.camera && this.givenSeconds(camera) !== undefined;
    if (!returns && !this.adjacent.includes(camera)) return undefined;
    const mean = this.givenSeconds(camera) ?? this.learntSeconds(camera);
    const meanSeconds = Math.max(LEAST_MEAN_SECONDS, mean);
    return { minSeconds: PAPER.leastMeanTimes * meanSeconds, maxSeconds: PAPER.mostMeanTimes * meanSeconds };
  }

  linkCost(from: Observation, to: Observation): number {
    const window = this.window(from.camera);
    const gapSeconds = to.enter - from.leave;
    // Equation 8: p_t is 1 inside the window and 0 outside it.
    if (!window || gapSeconds < window.minSeconds || gapSeconds > window.maxSeconds) return Infinity;
    // θ_q = -ln(φ_ap φ_st). By equation 7, φ_st is p_t p_e.
    let cost = -Math.log(this.appearanceSimilarity(from, to) * this.directionChance(from, to));
    // Not in the paper, which always has appearance. Without it, everyone in the window ties, and any shuffle of
    // them is optimal. Of those, this picks the one in which people arrive in the order that they left.
    const meanSeconds = window.maxSeconds / PAPER.mostMeanTimes;
    if (!haveAppearance(from, to)) cost += TIE_BREAK_COST * (gapSeconds / meanSeconds - 1) ** 2;
    // A link that costs more than the two virtual links that it would replace is not made a candidate.
    return cost < 2 * this.virtualCost ? cost : Infinity;
  }

  pairCost(before: Observation, _own: Observation, after: Observation): number {
    const route = this.fitted?.routes.find(
      (row) => row.before === before.camera && row.after === after.camera,
    );
    // Equation 9. With no labels, every adjacent camera is as likely to come next as any other.
    const routeChance = route?.chance ?? 1 / Math.max(1, this.adjacent.length);
    // θ_pq = -ln(φ_ap φ_st), where φ_ap compares the predecessor with the successor.
    return -Math.log(this.appearanceSimilarity(before, after) * routeChance);
  }

  remember(observation: Observation): void {
    this.learner.remember(observation);
  }

  historyFor(neighbour: string): readonly Observation[] {
    return this.learner.historyFor(neighbour);
  }

  learn(complete: boolean): boolean {
    return this.learnsTimes && this.learner.learn(complete);
  }

  checkpoint(): boolean {
    return this.learnsTimes && this.learner.checkpoint();
  }

  /** The paper's links never skip a camera, but the travel times that are learnt must outlast an outage. */
  noteOutage(camera: string, sinceSeconds: number, untilSeconds: number): void {
    this.learner.noteOutage(camera, sinceSeconds, untilSeconds);
  }

  shiftTimes(seconds: number): void {
    this.learner.shiftTimes(seconds);
  }

  snapshot(): unknown {
    return this.learner.snapshot();
  }

  takeNotices(): string[] {
    return this.learner.takeNotices();
  }

  private givenSeconds(other: string): number | undefined {
    const learnt = this.fitted?.travel.find(({ from }) => from === other);
    return learnt?.meanSeconds ?? this.topology.edge(other, this.camera)?.travelSeconds;
  }

  /** p_e of equation 7. With no labels, each border of each adjacent camera is as likely as any other. */
  private directionChance(from: Observation, to: Observation): number {
    const [leaves, enters] = [nearestBorder(from.leaveBox), nearestBorder(to.enterBox)];
    const row = this.fitted?.directions.find(
      (other) => other.from === from.camera && other.leaves === leaves && other.enters === enters,
    );
    return row?.chance ?? 1 / (BORDERS_PER_PICTURE * Math.max(1, this.topology.adjacent(from.camera).length));
  }

  /** φ_ap of equation 6. Where no transfer function was fitted, that is equation 5. */
  private appearanceSimilarity(first: Observation, second: Observation): number {
    const distance = haveHistograms(first, second)
      ? (this.transferredDistance(first, second) + this.transferredDistance(second, first)) / 2
      : descriptorDistance(first, second);
    return Math.max(LEAST_SIMILARITY, 1 - distance);
  }

  /** Bhatt(o, ô) of equation 6: `other` is mapped into the colours of the camera of `own`. */
  private transferredDistance(own: Observation, other: Observation): number {
    const transfer = this.fitted?.transfers.find(
      ({ from, to }) => from === other.camera && to === own.camera,
    );
    return bhattacharyya(this.rootsOf(own, undefined), this.rootsOf(other, transfer?.bins));
  }

  private rootsOf(observation: Observation, transfer: readonly number[] | undefined): Float32Array {
    let byTransfer = this.roots.get(observation);
    if (!byTransfer) this.roots.set(observation, (byTransfer = new Map()));
    let roots = byTransfer.get(transfer);
    if (!roots) byTransfer.set(transfer, (roots = transferredRoots(observation.histograms!, transfer)));
    return roots;
  }
}

import type { PaperModel, Side } from '../../protocol/camera-model.js';
import type { Box, Observation } from '../../protocol/observation.js';
import type { Topology } from '../../protocol/site/topology.js';
import type { CostModel, GapWindow } from './cost-model.js';
import { bhattacharyya, transferredRoots } from './histograms.js';
import { comparable } from './looks.js';
import { dot } from '../../math/vectors.js';

/** Keeps the logarithm finite for two stays with no colour in common. */
const LEAST_SIMILARITY = 1e-3;
const LEAST_MEAN_SECONDS = 0.1;

/** The border of the picture that a box is nearest to: the paper's direction of entering or leaving. */
export function sideOf(box: Box | undefined): Side {
  if (!box) return 'unknown';
  const margins = [box[0], 1 - box[0] - box[2], box[1], 1 - box[1] - box[3]];
  return (['left', 'right', 'top', 'bottom'] as const)[margins.indexOf(Math.min(...margins))];
}

/** For stays with no histograms. On square-rooted histograms this is the Bhattacharyya distance too. */
function descriptorDistance({ appearance: a }: Observation, { appearance: b }: Observation): number {
  if (!a || !b || !comparable(a, b)) return 0;
  const cosine = dot(a.values, b.values) / Math.sqrt(dot(a.values, a.values) * dot(b.values, b.values));
  return Number.isNaN(cosine) ? 0 : Math.sqrt(Math.max(0, 1 - Math.max(0, cosine)));
}

/** Equations 5 to 9 of Wan, Nie and Liu. As there, links join adjacent cameras only. */
export class PaperCosts implements CostModel {
  private readonly roots = new WeakMap<Observation, Map<readonly number[] | undefined, Float32Array>>();
  private readonly adjacent: string[];
  /** The paper has no way to learn without labels, so travel times that nobody gave are borrowed. */
  private readonly borrowsTimes: boolean;

  constructor(
    private readonly camera: string,
    private readonly topology: Topology,
    readonly virtualCost: number,
    private readonly learner: CostModel,
    private readonly learntSeconds: (neighbour: string) => number,
    private readonly fitted: PaperModel | undefined,
  ) {
    this.adjacent = topology.adjacent(camera);
    this.borrowsTimes = this.adjacent.some((other) => this.givenSeconds(other) === undefined);
  }

  window(camera: string): GapWindow | undefined {
    if (!this.adjacent.includes(camera)) return undefined;
    const mean = this.givenSeconds(camera) ?? this.learntSeconds(camera);
    const meanSeconds = Math.max(LEAST_MEAN_SECONDS, mean);
    return { minSeconds: 0.25 * meanSeconds, maxSeconds: 4 * meanSeconds };
  }

  linkCost(from: Observation, to: Observation): number {
    const window = this.window(from.camera);
    const gap = to.enter - from.leave;
    if (!window || gap < window.minSeconds || gap > window.maxSeconds) return Infinity;
    const cost = -Math.log(this.likeness(from, to) * this.directionChance(from, to));
    return cost < 2 * this.virtualCost ? cost : Infinity;
  }

  pairCost(before: Observation, _own: Observation, after: Observation): number {
    const route = this.fitted?.routes.find(
      (row) => row.before === before.camera && row.after === after.camera,
    );
    return -Math.log(this.likeness(before, after) * (route?.chance ?? 1 / Math.max(1, this.adjacent.length)));
  }

  remember(observation: Observation): void {
    this.learner.remember(observation);
  }

  historyFor(neighbour: string): readonly Observation[] {
    return this.learner.historyFor(neighbour);
  }

  learn(complete: boolean): boolean {
    return this.borrowsTimes && this.learner.learn(complete);
  }

  /** The paper's links never skip a camera, but the travel times that it borrows must outlast an outage. */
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

  /** With no labels, every adjacent camera and each of its four sides is as likely as any other. */
  private directionChance(from: Observation, to: Observation): number {
    const [leaves, enters] = [sideOf(from.leaveBox), sideOf(to.enterBox)];
    const row = this.fitted?.directions.find(
      (other) => other.from === from.camera && other.leaves === leaves && other.enters === enters,
    );
    return row?.chance ?? 1 / (4 * this.topology.adjacent(from.camera).length);
  }

  /** Equation 6, which is equation 5 where no transfer function was fitted. */
  private likeness(first: Observation, second: Observation): number {
    const hasHistograms = first.histograms && first.histograms.length === second.histograms?.length;
    const distance = hasHistograms
      ? (this.distanceSeenBy(first, second) + this.distanceSeenBy(second, first)) / 2
      : descriptorDistance(first, second);
    return Math.max(LEAST_SIMILARITY, 1 - distance);
  }

  private distanceSeenBy(own: Observation, other: Observation): number {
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

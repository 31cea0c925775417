// Any costs, with what floor maps add to them: where the ground is mapped, a gap of a few seconds is judged by place
// and motion on that ground.
import type { Observation } from '../../protocol/observation.js';
import type { CostModel, GapWindow } from '../costs/cost-model.js';
import { shortGapEvidence } from './short-gap.js';
import type { Piece } from './track.js';
import { SHORT_GAPS } from './tuning.js';
import type { Views } from './views.js';

export interface MappedGround {
  /** Between this camera and that one, which may be itself. By default, at the latest time that there was a map. */
  viewsOf(camera: string, seconds?: number): Views | undefined;
  pieceOf(observation: Observation): Piece | undefined;
}

export class ShortGapCosts implements CostModel {
  constructor(
    private readonly inner: CostModel,
    private readonly ground: () => MappedGround,
  ) {}

  get virtualCost(): number {
    return this.inner.virtualCost;
  }

  window(camera: string): GapWindow | undefined {
    const window = this.inner.window(camera);
    const views = this.ground().viewsOf(camera);
    if (!views) return window;
    return {
      minSeconds: Math.min(window?.minSeconds ?? Infinity, SHORT_GAPS.leastSeconds - views.aheadSeconds),
      maxSeconds: Math.max(window?.maxSeconds ?? -Infinity, SHORT_GAPS.mostSeconds - views.aheadSeconds),
    };
  }

  linkCost(from: Observation, to: Observation): number {
    const ground = this.ground();
    const successor = ground.pieceOf(to);
    if (!successor) return this.inner.linkCost(from, to);
    if (from.camera === to.camera && from.leave >= to.enter) return Infinity;
    const [views, predecessor] = [ground.viewsOf(from.camera, to.enter), ground.pieceOf(from)];
    const evidence = views && predecessor && shortGapEvidence(predecessor, successor, views);
    if (!views) return this.inner.linkCost(from, to);
    const unlinked = 2 * this.virtualCost;
    const cost =
      evidence === undefined
        ? this.inner.linkCost(from, to) + SHORT_GAPS.longGapPenalty
        : unlinked - evidence;
    return cost < unlinked ? cost : Infinity;
  }

  pairCost: CostModel['pairCost'] = (before, own, after) => this.inner.pairCost(before, own, after);
  remember: CostModel['remember'] = (observation) => this.inner.remember(observation);
  historyFor: CostModel['historyFor'] = (neighbour) => this.inner.historyFor(neighbour);
  learn: CostModel['learn'] = (complete, lull) => this.inner.learn(complete, lull);
  isLearnt = (): boolean | undefined => this.inner.isLearnt?.();
  isNew = (): boolean | undefined => this.inner.isNew?.();
  checkpoint: CostModel['checkpoint'] = () => this.inner.checkpoint();
  noteOutage: CostModel['noteOutage'] = (camera, since, until) => this.inner.noteOutage(camera, since, until);
  shiftTimes: CostModel['shiftTimes'] = (seconds) => this.inner.shiftTimes(seconds);
  snapshot: CostModel['snapshot'] = () => this.inner.snapshot();
  takeNotices: CostModel['takeNotices'] = () => this.inner.takeNotices();
}

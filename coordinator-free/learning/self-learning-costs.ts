// The default cost model. It remembers observations, refits the camera's model to them from time to time, and
// prices links under the latest fit with costs/likelihood-costs.ts.
import { clamp } from '../../math/scalars.js';
import { type CameraModel, encodeCameraModel } from '../../protocol/camera-model-codec.js';
import type { StoredCameraModel } from '../../protocol/camera-model.js';
import type { GroupedObservation, Observation } from '../../protocol/observation.js';
import type { LinkingSettings } from '../../protocol/site/linking-settings.js';
import type { Topology } from '../../protocol/site/topology.js';
import { comparableValues } from '../costs/appearance-likelihood.js';
import type { CostModel, GapWindow } from '../costs/cost-model.js';
import { LikelihoodCosts } from '../costs/likelihood-costs.js';
import { Outages } from '../costs/outages.js';
import { HORIZON } from '../costs/tuning.js';
import { DescriptorCheck } from './descriptor-check.js';
import { describeShortfall, edgeHandovers } from './edges.js';
import { fitCamera, type FitOptions } from './fit-camera.js';
import { Memory } from './memory.js';
import { OutageRefit } from './outage-refit.js';
import type { Start } from './starting-model.js';
import { REFITS } from './tuning.js';

interface SelfLearningOptions extends FitOptions, Pick<LinkingSettings, 'returnSeconds'> {
  /** Where to start. By default, the priors. */
  start?: Start;
  /** Keep that model and learn nothing. */
  fixed?: boolean;
}

export class SelfLearningCosts implements CostModel {
  /** The likelihood ratio already allows for people who arrive and depart. */
  readonly virtualCost = 0;
  private readonly memory: Memory;
  private readonly outages = new Outages();
  private readonly descriptors: DescriptorCheck;
  private fitted: LikelihoodCosts | undefined;
  /** From the first restart or outage on. Until then, memory has no holes. */
  private outageRefit: OutageRefit | undefined;
  private notices: string[] = [];
  private readonly overlapping = new Set<string>();
  private readonly notified = new Set<string>();
  /** Newer than the model that gives the costs, and fitted only to be stored. */
  private checkpointed: CameraModel | undefined;
  /** Whether that model rests on enough handovers at every edge. */
  private learntEdges: { model: CameraModel; all: boolean } | undefined;
  private sizeAtSnapshot = 0;
  private learnWasCalled = false;
  private addedAtLastFit = 0;
  /** How many new observations the next refit waits for. */
  private dueCount: number;
  private readonly refitShare: number;

  constructor(
    private readonly camera: string,
    private readonly topology: Topology,
    private readonly options: SelfLearningOptions,
  ) {
    const edgeCount = topology.adjacent(camera).length;
    this.dueCount = REFITS.leastNewPerCamera * (edgeCount + 1);
    this.refitShare = clamp(REFITS.newPerEdge * edgeCount, REFITS.newPerEdge, REFITS.mostNew);
    this.memory = new Memory(camera, topology);
    this.descriptors = new DescriptorCheck(camera, (text) => this.notices.push(text));
    const { start } = options;
    if (!start) return;
    this.fitted = this.costsUnder(start.model);
    if (!options.fixed) this.outageRefit = new OutageRefit(camera, topology, this.memory, start);
  }

  get model(): CameraModel {
    return this.costs.model;
  }

  window(camera: string): GapWindow | undefined {
    return this.costs.window(camera);
  }

  linkCost(from: Observation, to: Observation): number {
    return this.costs.linkCost(from, to);
  }

  pairCost(before: Observation, _own: Observation, after: Observation): number {
    return this.costs.pairCost(before, after);
  }

  remember(observation: GroupedObservation): void {
    // It says nothing about any gap.
    if (observation.joined && observation.outlasted) return;
    if (!this.memory.follows(observation.camera)) return;
    this.descriptors.see(observation);
    const { fixed, start } = this.options;
    const own = observation.camera === this.camera;
    // Even with a fixed model it keeps its own observations, to resend to a neighbour that learns.
    if ((own || !fixed) && this.memory.add(observation)) this.outageRefit?.see(observation);
    if (!fixed || !own || !observation.appearance) return;
    const { appearance } = start!.model;
    if (appearance && comparableValues(observation, appearance)) return;
    this.notifyOnce(
      'descriptor',
      `The site model was not learnt with ${this.camera}'s descriptor "${observation.appearance.descriptor}", ` +
        'so appearance is not compared. Run `baton learn` again.',
    );
  }

  historyFor(neighbour: string): readonly Observation[] {
    return this.memory.historyFor(neighbour);
  }

  learn(complete: boolean, lull = false): boolean {
    const { memory, options, outageRefit } = this;
    // A peer replays its store before its first call of `learn`.
    if (options.start && !this.learnWasCalled) memory.markRestored();
    this.learnWasCalled = true;
    const newCount = memory.addedCount - this.addedAtLastFit;
    const enoughAreNew = newCount >= (lull ? Math.max(1, REFITS.lullShare * this.dueCount) : this.dueCount);
    const due = outageRefit?.isDue(enoughAreNew || this.hasOutgrownSnapshot) ?? enoughAreNew;
    if (options.fixed || !(complete ? newCount > 0 : due)) return false;
    this.addedAtLastFit = memory.addedCount;
    this.sizeAtSnapshot = memory.size;
    const share = memory.size < REFITS.youngObservations ? this.youngShare : 1;
    this.dueCount = Math.max(this.dueCount, share * this.refitShare * memory.size);
    const model =
      outageRefit?.refit(this.checkpointed ?? this.model, options) ??
      fitCamera(this.camera, this.topology, memory.recall(), options);
    this.checkpointed = undefined;
    if (model === this.fitted?.model) return false;
    this.fitted = this.costsUnder(model);
    const shortfall = describeShortfall(model, this.topology, this.overlapping);
    if (shortfall) this.notifyOnce('shortfall', complete ? shortfall : `${shortfall} Learning goes on.`);
    return true;
  }

  checkpoint(): boolean {
    const { memory, options } = this;
    // After an outage, refits already come that often.
    if (options.fixed || this.outageRefit || !this.hasOutgrownSnapshot) return false;
    this.sizeAtSnapshot = memory.size;
    this.checkpointed = fitCamera(this.camera, this.topology, memory.recall(), options);
    return true;
  }

  noteOutage(camera: string, sinceSeconds: number, untilSeconds: number): void {
    if (!this.memory.follows(camera)) return;
    this.outages.note(camera, sinceSeconds, untilSeconds);
    if (!this.options.fixed) this.outageRefit ??= new OutageRefit(this.camera, this.topology, this.memory);
  }

  isLearnt(): boolean {
    const { camera, memory, model } = this;
    if (this.options.fixed) return true;
    if (memory.countOf(camera) >= Math.min(HORIZON.learntObservations, memory.mostPerCamera)) return true;
    if (this.learntEdges?.model !== model) {
      const isEnough = (other: string): boolean =>
        this.overlapping.has(other) ||
        edgeHandovers(model.passages, camera, other) >= HORIZON.learntHandovers;
      this.learntEdges = { model, all: this.topology.adjacent(camera).every(isEnough) };
    }
    return this.learntEdges.all;
  }

  isNew(): boolean {
    return !this.isLearnt() && this.memory.countOf(this.camera) < HORIZON.newObservations;
  }

  noteOverlap(camera: string): void {
    this.overlapping.add(camera);
    this.learntEdges = undefined;
  }

  shiftTimes(seconds: number): void {
    this.memory.shiftTimes(seconds);
    this.outages.shiftTimes(seconds);
    this.outageRefit?.shiftTimes(seconds);
  }

  snapshot(): StoredCameraModel {
    const { camera, topology } = this;
    const stored = encodeCameraModel(this.checkpointed ?? this.model);
    if (this.options.fixed) return stored;
    const edges = topology
      .adjacent(camera)
      .map((other) => ({ camera: other, travelSeconds: topology.edge(camera, other)!.travelSeconds }));
    return { ...stored, edges };
  }

  takeNotices(): string[] {
    const { notices } = this;
    this.notices = [];
    return notices;
  }

  notifyOnce(subject: string, text: string): void {
    if (!this.notified.has(subject)) this.notices.push(text);
    this.notified.add(subject);
  }

  private get youngShare(): number {
    const { camera, topology, overlapping } = this;
    const needsTime = (other: string): boolean =>
      topology.edge(camera, other)!.travelSeconds === undefined && !overlapping.has(other);
    return topology.adjacent(camera).some(needsTime) ? REFITS.youngUntimedShare : REFITS.youngShare;
  }

  private get hasOutgrownSnapshot(): boolean {
    return this.memory.size >= Math.max(REFITS.leastToStore, REFITS.storeGrowth * this.sizeAtSnapshot);
  }

  private get costs(): LikelihoodCosts {
    return (this.fitted ??= this.costsUnder(fitCamera(this.camera, this.topology, new Map(), this.options)));
  }

  private costsUnder(model: CameraModel): LikelihoodCosts {
    return new LikelihoodCosts(model, this.topology, this.outages, this.options.returnSeconds);
  }
}

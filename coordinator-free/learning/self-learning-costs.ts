import type { CameraModel } from '../../protocol/camera-model.js';
import type { Observation } from '../../protocol/observation.js';
import type { LinkingSettings } from '../../protocol/site/linking-settings.js';
import type { Topology } from '../../protocol/site/topology.js';
import { CarefulRefit } from './careful-refit.js';
import { fitCamera, type FitOptions } from './fit-camera.js';
import { Memory } from './memory.js';
import { describeShortfall } from './edges.js';
import type { Start } from './starting-model.js';
import type { CostModel, GapWindow } from '../costs/cost-model.js';
import { DescriptorWatch } from './descriptor-check.js';
import { comparableValues } from '../costs/looks.js';
import { Outages } from '../costs/outages.js';
import { Prices } from '../costs/prices.js';
import { clamp } from '../../math/statistics.js';

/**
 * A refit waits for new observations: this share of those remembered, for each edge. So its cost for each
 * of the camera's own observations stays flat, however long it runs and however many neighbours it has.
 */
const REFIT_SHARE_PER_EDGE = 0.3;
const MOST_REFIT_SHARE = 1.5;
const LEAST_NEW_PER_CAMERA = 2;

interface LikelihoodOptions extends FitOptions, Pick<LinkingSettings, 'returnSeconds'> {
  /** Where to start. By default, the priors. */
  start?: Start;
  /** Keep that model and learn nothing. */
  fixed?: boolean;
}

/** A link costs minus the log of "the same person" over "one left and another arrived". */
export class LikelihoodCosts implements CostModel {
  readonly virtualCost = 0;
  private readonly memory: Memory;
  private readonly outages = new Outages();
  private readonly descriptors: DescriptorWatch;
  private fitted: Prices | undefined;
  /** From the first restart or outage on. Until then, memory has no holes. */
  private careful: CarefulRefit | undefined;
  private notices: string[] = [];
  private readonly said = new Set<string>();
  private asked = false;
  private toldAtLastFit = 0;
  private newsDue: number;
  private readonly refitShare: number;

  constructor(
    private readonly camera: string,
    private readonly topology: Topology,
    private readonly options: LikelihoodOptions,
  ) {
    const edgeCount = topology.adjacent(camera).length;
    this.newsDue = LEAST_NEW_PER_CAMERA * (edgeCount + 1);
    this.refitShare = clamp(REFIT_SHARE_PER_EDGE * edgeCount, REFIT_SHARE_PER_EDGE, MOST_REFIT_SHARE);
    this.memory = new Memory(camera, topology);
    this.descriptors = new DescriptorWatch(camera, (text) => this.notices.push(text));
    const { start } = options;
    if (!start) return;
    this.fitted = this.pricesOf(start.model);
    if (!options.fixed) this.careful = new CarefulRefit(camera, topology, this.memory, start);
  }

  get model(): CameraModel {
    return this.prices.model;
  }

  window(camera: string): GapWindow | undefined {
    return this.prices.window(camera);
  }

  linkCost(from: Observation, to: Observation): number {
    return this.prices.linkCost(from, to);
  }

  pairCost(before: Observation, _own: Observation, after: Observation): number {
    return this.prices.pairCost(before, after);
  }

  remember(observation: Observation): void {
    if (!this.memory.follows(observation.camera)) return;
    this.descriptors.see(observation);
    const { fixed, start } = this.options;
    const own = observation.camera === this.camera;
    // With a fixed model its own are still kept, for a neighbour that learns.
    if ((own || !fixed) && this.memory.add(observation)) this.careful?.see(observation);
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

  learn(complete: boolean): boolean {
    const { memory, options, careful } = this;
    // A peer replays its store before it first asks.
    if (options.start && !this.asked) memory.markRestored();
    this.asked = true;
    const fresh = memory.told - this.toldAtLastFit;
    const due = careful?.isDue(fresh >= this.newsDue) ?? fresh >= this.newsDue;
    if (options.fixed || !(complete ? fresh > 0 : due)) return false;
    this.toldAtLastFit = memory.told;
    this.newsDue = Math.max(this.newsDue, this.refitShare * memory.size);
    const model =
      careful?.refit(this.model, options) ?? fitCamera(this.camera, this.topology, memory.recall(), options);
    if (model === this.fitted?.model) return false;
    this.fitted = this.pricesOf(model);
    const shortfall = describeShortfall(model, this.topology);
    if (shortfall) this.notifyOnce('shortfall', complete ? shortfall : `${shortfall} Learning goes on.`);
    return true;
  }

  noteOutage(camera: string, sinceSeconds: number, untilSeconds: number): void {
    if (!this.memory.follows(camera)) return;
    this.outages.note(camera, sinceSeconds, untilSeconds);
    if (!this.options.fixed) this.careful ??= new CarefulRefit(this.camera, this.topology, this.memory);
  }

  shiftTimes(seconds: number): void {
    this.memory.shiftTimes(seconds);
    this.outages.shiftTimes(seconds);
    this.careful?.shiftTimes(seconds);
  }

  snapshot(): CameraModel {
    const { camera, topology } = this;
    if (this.options.fixed) return this.model;
    const edges = topology
      .adjacent(camera)
      .map((other) => ({ camera: other, travelSeconds: topology.edge(camera, other)!.travelSeconds }));
    return { ...this.model, edges };
  }

  takeNotices(): string[] {
    const { notices } = this;
    this.notices = [];
    return notices;
  }

  notifyOnce(subject: string, text: string): void {
    if (!this.said.has(subject)) this.notices.push(text);
    this.said.add(subject);
  }

  private get prices(): Prices {
    return (this.fitted ??= this.pricesOf(fitCamera(this.camera, this.topology, new Map(), this.options)));
  }

  private pricesOf(model: CameraModel): Prices {
    return new Prices(model, this.topology, this.outages, this.options.returnSeconds);
  }
}

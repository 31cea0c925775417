import type { CameraModel } from '../../protocol/camera-model.js';
import type { Observation } from '../../protocol/observation.js';
import type { Topology } from '../../protocol/site/topology.js';
import { fitCamera, type FitOptions } from '../learning/fit-camera.js';
import { Memory } from '../learning/memory.js';
import { describeShortfall } from '../learning/edges.js';
import type { CostModel, GapWindow } from './cost-model.js';
import { DescriptorWatch } from './descriptor-watch.js';
import { comparableValues } from './looks.js';
import { Outages } from './outages.js';
import { Prices } from './prices.js';

/** A refit waits for this share of new observations, so its cost for each one stays flat. */
const REFIT_SHARE = 0.2;
const LEAST_NEW = 3;
/** A restored model stands until memory holds as much as it was learnt from, or this many. */
const ENOUGH_TO_REPLACE = 300;

export interface LikelihoodOptions extends FitOptions {
  /** Where to start. By default, the priors. */
  start?: CameraModel;
  /** Keep `start` and learn nothing. */
  fixed?: boolean;
}

/** A link costs minus the log of "the same person" over "one left and another arrived". */
export class LikelihoodCosts implements CostModel {
  readonly virtualCost = 0;
  private readonly memory: Memory;
  private readonly outages = new Outages();
  private readonly descriptors: DescriptorWatch;
  private fitted: Prices | undefined;
  private notices: string[] = [];
  private readonly said = new Set<string>();
  private toldAtLastFit = 0;

  constructor(
    private readonly camera: string,
    private readonly topology: Topology,
    private readonly options: LikelihoodOptions = {},
  ) {
    this.memory = new Memory(camera, topology);
    this.descriptors = new DescriptorWatch(camera, (text) => this.notices.push(text));
    if (options.start) this.fitted = new Prices(options.start, topology, this.outages);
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
    if (!this.options.fixed) return this.memory.add(observation);
    const { appearance } = this.prices.model;
    if (observation.camera !== this.camera || !observation.appearance) return;
    if (appearance && comparableValues(observation, appearance)) return;
    this.notifyOnce(
      'descriptor',
      `The site model was not learnt with ${this.camera}'s descriptor "${observation.appearance.descriptor}", ` +
        'so appearance is not compared. Run `baton learn` again.',
    );
  }

  learn(complete: boolean): boolean {
    const { memory, options } = this;
    const fresh = memory.told - this.toldAtLastFit;
    if (options.fixed || fresh < (complete ? 1 : Math.max(LEAST_NEW, REFIT_SHARE * (memory.size - fresh))))
      return false;
    if (memory.told < Math.min(options.start?.observations ?? 0, ENOUGH_TO_REPLACE)) return false;
    this.toldAtLastFit = memory.told;
    const model = fitCamera(this.camera, this.topology, memory.recall(), options);
    this.fitted = new Prices(model, this.topology, this.outages);
    const shortfall = describeShortfall(model, this.topology);
    if (shortfall) this.notifyOnce('shortfall', complete ? shortfall : `${shortfall} Learning goes on.`);
    return true;
  }

  noteOutage(camera: string, sinceSeconds: number, untilSeconds: number): void {
    if (this.memory.follows(camera)) this.outages.note(camera, sinceSeconds, untilSeconds);
  }

  snapshot(): CameraModel {
    return this.prices.model;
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
    const { camera, topology, outages, options } = this;
    return (this.fitted ??= new Prices(fitCamera(camera, topology, new Map(), options), topology, outages));
  }
}

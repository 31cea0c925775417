// The paper's costs on one world, with Baton's descriptor in place of the histograms. Its section 2.3 allows any
// measure of similarity for φ_ap.
import type { CostModel } from '../../coordinator-free/costs/cost-model.js';
import { inertCosts } from '../../coordinator-free/costs/inert-costs.js';
import { dot } from '../../math/vectors.js';
import type { Observation } from '../../protocol/observation.js';
import type { SiteModel } from '../../protocol/site-model.js';
import { buildCostGraph, type CostGraph } from '../baselines/cost-graph.js';
import type { DescriptorModel } from '../baselines/descriptor-model.js';
import { costsOf } from '../link-world.js';
import { linkInMemory } from '../network/link-in-memory.js';
import type { World } from '../world/world.js';
import { startCpuClock, withEqualLooks, withPaperCosts, type Answer } from './measure.js';

export interface PaperSettings {
  virtualCost: number;
  /** The power to which φ_ap is raised. */
  appearanceWeight: number;
}

export const PAPER_SETTINGS: PaperSettings = { virtualCost: 25, appearanceWeight: 1 };
/** Only costs with no appearance come near this. */
const MOST_ROUNDS = 1500;

export class DescribedPaperCosts {
  /** Each observation's descriptor, ready to compare. */
  readonly vectors: Float32Array[];
  /** With nothing to tell people apart, so that the paper's costs give the spatio-temporal part alone. */
  private readonly blind: World;
  private readonly spatioTemporal: CostGraph;
  /** For each two observations. NaN until it is needed. */
  private readonly appearanceCosts: Float32Array;

  constructor(
    readonly world: World,
    private readonly model: SiteModel,
    private readonly descriptors: DescriptorModel,
  ) {
    this.vectors = descriptors.vectorsOf(world.observations);
    this.blind = withEqualLooks(withPaperCosts(world, { energy: 'quadratic', maxRounds: MOST_ROUNDS }));
    this.spatioTemporal = buildCostGraph(this.blind.observations, costsOf(this.blind.site, model));
    this.appearanceCosts = new Float32Array(world.observations.length ** 2).fill(NaN);
  }

  /** For the linear energy. */
  graph({ virtualCost, appearanceWeight }: PaperSettings): CostGraph {
    const { cameras, links } = this.spatioTemporal;
    return {
      cameras,
      virtualCost,
      links: links.map(({ from, to, cost }) => ({
        from,
        to,
        cost: cost + appearanceWeight * this.appearanceCost(from, to),
      })),
      pairCost: () => 0,
    };
  }

  linkByQdd({ virtualCost, appearanceWeight }: PaperSettings): Answer {
    const elapsed = startCpuClock();
    const { site, observations } = this.blind;
    const indexOf = new Map(observations.map(({ id }, index) => [id, index]));
    const appearance = (first: Observation, second: Observation): number =>
      appearanceWeight * this.appearanceCost(indexOf.get(first.id)!, indexOf.get(second.id)!);
    const paperCostsFor = costsOf(site, this.model);
    const costsFor = (camera: string): CostModel => {
      const paper = paperCostsFor(camera);
      return {
        ...inertCosts(virtualCost),
        window: (other) => paper.window(other),
        linkCost(from, to) {
          const cost = paper.linkCost(from, to) + appearance(from, to);
          return cost < 2 * virtualCost ? cost : Infinity;
        },
        pairCost: (before, own, after) => paper.pairCost(before, own, after) + appearance(before, after),
      };
    };
    const { rows, rounds } = linkInMemory(site, observations, { costsFor });
    return { rows, rounds, cpuSeconds: elapsed() };
  }

  private appearanceCost(first: number, second: number): number {
    const { appearanceCosts, vectors } = this;
    const at = first * vectors.length + second;
    if (Number.isNaN(appearanceCosts[at]))
      appearanceCosts[at] = this.descriptors.costOf(dot(vectors[first], vectors[second]));
    return appearanceCosts[at];
  }
}

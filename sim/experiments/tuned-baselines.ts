// Each baseline with its own costs, Baton's descriptor, and the settings that suit it best on labelled runs.
import { scoreIdentities } from '../../evaluation/score-identities.js';
import { sumOf } from '../../math/collections.js';
import { dot } from '../../math/vectors.js';
import type { Observation } from '../../protocol/observation.js';
import { Topology } from '../../protocol/site/topology.js';
import { solveCInf } from '../baselines/c-inf.js';
import { fitCorrelationModel, linkByCorrelationClustering } from '../baselines/correlation-clustering.js';
import { predecessorsOfLabels, rowsOf, type Predecessors } from '../baselines/cost-graph.js';
import { solveDInf } from '../baselines/d-inf.js';
import { solveDOpt } from '../baselines/d-opt.js';
import {
  fitDescriptorModel,
  fitPersonPrior,
  principalAxes,
  type DescriptorModel,
} from '../baselines/descriptor-model.js';
import { MAX_PEOPLE } from '../baselines/label-filter.js';
import { solveMcf } from '../baselines/mcf.js';
import { solveMht, solveMhtByEnergy } from '../baselines/mht.js';
import { oneAfterAnother } from '../world/training.js';
import type { World } from '../world/world.js';
import { DescribedPaperCosts } from './described-paper-costs.js';
import { type Contender, TOLD } from './like-for-like.js';
import { fitPaperModel, startCpuClock, type Answer } from './measure.js';
import { tune } from './tune.js';

/** The first of each list is the published value, where there is one. */
const VIRTUAL_COSTS = [25, 10, 6, 4, 3, 2, 1, 0.5];
const PAPER_CHOICES = { virtualCost: VIRTUAL_COSTS, appearanceWeight: [1, 0.5, 2] };
/** C-inf has a full covariance for each person, so it can take only the descriptor's first principal components. */
const COMPONENTS = [40, 20, 60];
const CLUSTERING_CHOICES = {
  appearanceWeight: [1, 4, 12],
  windowTimes: [1, 2, 4],
  thresholdTimes: [1, 0.95, 1.05, 1.1],
};

type Solve<Name extends string> = (
  costs: DescribedPaperCosts,
  settings: Record<Name, number>,
) => Predecessors;

function cInfOn(
  runs: readonly World[],
  descriptors: DescriptorModel,
  maxPeople: number,
): Solve<'virtualCost' | 'components'> {
  const vectors = runs.flatMap(({ observations }) => descriptors.vectorsOf(observations));
  const axes = principalAxes(vectors, Math.max(...COMPONENTS));
  const projected = new Map<readonly Observation[], Float32Array[]>();
  const pointsOf = (observations: readonly Observation[], components: number): Float32Array[] => {
    const project = (vector: Float32Array): Float32Array =>
      Float32Array.from(axes, (axis) => dot(axis, vector));
    if (!projected.has(observations))
      projected.set(observations, descriptors.vectorsOf(observations).map(project));
    return projected.get(observations)!.map((point) => point.subarray(0, components));
  };
  const priors = new Map(
    COMPONENTS.map((count) => [count, fitPersonPrior(runs, (each) => pointsOf(each, count))]),
  );
  return (costs, { virtualCost, components }) => {
    const points = pointsOf(costs.world.observations, components).map((point) => [...point]);
    return solveCInf(
      costs.graph({ virtualCost, appearanceWeight: 0 }),
      points,
      priors.get(components)!,
      maxPeople,
    );
  };
}

function clusteringOn(
  runs: readonly World[],
  descriptors: DescriptorModel,
): Solve<keyof typeof CLUSTERING_CHOICES> {
  const described = ({ observations }: World, vectors: Float32Array[]): Observation[] =>
    observations.map((each, i) => ({
      ...each,
      appearance: each.appearance && { ...each.appearance, values: vectors[i] },
    }));
  const { site, observations, truth } = oneAfterAnother(
    runs.map((run) => ({ ...run, observations: described(run, descriptors.vectorsOf(run.observations)) })),
  );
  const model = fitCorrelationModel(observations, truth, site.edges);
  return ({ world, vectors }, { appearanceWeight, windowTimes, thresholdTimes }) => {
    const identities = linkByCorrelationClustering(described(world, vectors), site.edges, {
      ...model,
      appearanceWeight,
      windowSeconds: windowTimes * model.windowSeconds,
      appearanceThreshold: thresholdTimes * model.appearanceThreshold,
    });
    return predecessorsOfLabels(world.observations.map(({ id }) => identities.get(id)));
  };
}

/** Fits and tunes every baseline for the best `goal` on `runs`, and then gives them for any world of that site. */
export function tuneBaselines(runs: readonly World[], goal: 'F' | 'IDF1'): (world: World) => Contender[] {
  const paperModel = fitPaperModel(oneAfterAnother(runs));
  const descriptors = fitDescriptorModel(runs);
  const training = runs.map((run) => new DescribedPaperCosts(run, paperModel, descriptors));
  const topology = new Topology(runs[0].site.edges, false);
  const adjacent = (camera: string): string[] => topology.adjacent(camera);
  // The paper allows for twice its number of people.
  const maxPeople = Math.max(MAX_PEOPLE, ...runs.map(({ truth }) => 2 * new Set(truth.values()).size));

  function tuned<Name extends string>(
    choices: Record<Name, number[]>,
    solve: Solve<Name>,
  ): { settings: Record<Name, number>; link(costs: DescribedPaperCosts): Answer } {
    const settings = tune(choices, (tried) =>
      sumOf(training, (costs) => {
        const { observations, truth } = costs.world;
        return scoreIdentities(rowsOf(observations, solve(costs, tried)), truth)[goal];
      }),
    );
    const link = (costs: DescribedPaperCosts): Answer => {
      const elapsed = startCpuClock();
      return { rows: rowsOf(costs.world.observations, solve(costs, settings)), cpuSeconds: elapsed() };
    };
    return { settings, link };
  }
  const mcf = tuned(PAPER_CHOICES, (costs, settings) => solveMcf(costs.graph(settings)).previous);
  const links = {
    'C-inf': tuned(
      { virtualCost: VIRTUAL_COSTS, components: COMPONENTS },
      cInfOn(runs, descriptors, maxPeople),
    ).link,
    'D-inf': tuned(PAPER_CHOICES, (costs, settings) => solveDInf(costs.graph(settings), adjacent, maxPeople))
      .link,
    MHT: tuned({ ...PAPER_CHOICES, byEnergy: [0, 1] }, (costs, settings) =>
      (settings.byEnergy ? solveMhtByEnergy : solveMht)(costs.graph(settings)),
    ).link,
    'D-opt': tuned(PAPER_CHOICES, (costs, settings) => solveDOpt(costs.graph(settings), adjacent)).link,
    'MCF and L-DD': mcf.link,
    // Too slow to tune by itself. A pair costs about as much as a link, so a missing link must cost twice as much.
    'LR-MCF and Q-DD': (costs: DescribedPaperCosts) =>
      costs.linkByQdd({ ...mcf.settings, virtualCost: 2 * mcf.settings.virtualCost }),
    'Correlation clustering': tuned(CLUSTERING_CHOICES, clusteringOn(runs, descriptors)).link,
  };
  return (world) => {
    const costs = new DescribedPaperCosts(world, paperModel, descriptors);
    return Object.entries(links).map(([method, link]) => ({
      method,
      told: TOLD.labels,
      link: () => link(costs),
    }));
  };
}

// The methods that are compared: those of the paper's table 1, correlation clustering, and Baton's defaults.
import type { EnergyName, MethodName } from '../../protocol/site/linking-settings.js';
import { Topology } from '../../protocol/site/topology.js';
import { colourMeans, colourPrior, solveCInf } from '../baselines/c-inf.js';
import { fitCorrelationModel, linkByCorrelationClustering } from '../baselines/correlation-clustering.js';
import {
  buildCostGraph,
  predecessorsOfLabels,
  rowsOf,
  type CostGraph,
  type Predecessors,
} from '../baselines/cost-graph.js';
import { solveDInf } from '../baselines/d-inf.js';
import { solveDOpt } from '../baselines/d-opt.js';
import { solveLrMcf } from '../baselines/lr-mcf.js';
import { solveMcf } from '../baselines/mcf.js';
import { solveMht } from '../baselines/mht.js';
import { costsOf } from '../link-world.js';
import { scoreIdentities } from '../../evaluation/score-identities.js';
import type { World } from '../world/world.js';
import {
  fitPaperModel,
  linkAsPaper,
  linkByPeers,
  startCpuClock,
  withEqualLooks,
  withoutDescriptors,
  withoutHistograms,
  withPaperCosts,
  type Answer,
  type TracePoint,
} from './measure.js';

export const METHODS = [
  ...['C-inf', 'D-inf', 'MHT', 'MCF', 'D-opt', 'L-DD', 'LR-MCF', 'Q-DD'],
  ...['L-DD, subgradient', 'Q-DD, subgradient', 'Correlation clustering', 'Baton, offline', 'Baton, online'],
] as const;
export type Method = (typeof METHODS)[number];

/** The paper's step rule may never close the gap. Its own runs took 506 to 1,140 rounds. */
export const SUBGRADIENT_ROUNDS = 1500;
const NEWCOMER_COSTS = [3, 4, 6, 10, 25];

type Solve = (graph: CostGraph, elapsed: () => number) => Partial<Answer> & { previous: Predecessors };
type Filter = (graph: CostGraph, world: World) => Predecessors;

const lrMcf: Solve = (graph, elapsed) => {
  const trace: TracePoint[] = [];
  const { iterations, ...result } = solveLrMcf(graph, {
    maxIterations: SUBGRADIENT_ROUNDS,
    onIteration: (energy, lowerBound) => trace.push({ energy, lowerBound, cpuSeconds: elapsed() }),
  });
  return { ...result, rounds: iterations, trace };
};

/**
 * The paper does not say how likely C-inf and D-inf take a new person to be. With its virtual cost they merge
 * people, so each gets the cost that gives it the best F on the training run.
 */
function fitNewcomerCost(training: World, graph: CostGraph, filter: Filter): number {
  const scores = NEWCOMER_COSTS.map((virtualCost) => {
    const previous = filter({ ...graph, virtualCost }, training);
    return scoreIdentities(rowsOf(training.observations, previous), training.truth).F;
  });
  return NEWCOMER_COSTS[scores.indexOf(Math.max(...scores))];
}

/** Fits every method to one labelled run. As in the paper, a method's time includes computing link costs. */
export function prepareMethods(training: World): Record<Method, (world: World) => Answer> {
  const { edges } = training.site;
  const model = fitPaperModel(training);
  const correlationModel = fitCorrelationModel(training.observations, training.truth, edges);
  const coloursOf = ({ observations }: World): number[][] =>
    observations.map(({ histograms }) => colourMeans(histograms!));
  const prior = colourPrior(coloursOf(training));
  const topology = new Topology(edges, false);
  const adjacent = (camera: string): string[] => topology.adjacent(camera);

  const graphOf = (world: World): CostGraph => {
    const { site, observations } = withoutDescriptors(withPaperCosts(world));
    return buildCostGraph(observations, costsOf(site, model));
  };
  const central = (world: World, solve: Solve): Answer => {
    const elapsed = startCpuClock();
    const { previous, ...figures } = solve(graphOf(world), elapsed);
    return { ...figures, rows: rowsOf(world.observations, previous), cpuSeconds: elapsed() };
  };
  const labelFilter = (prepare: (world: World) => World, filter: Filter) => {
    const virtualCost = fitNewcomerCost(training, graphOf(prepare(training)), filter);
    return (world: World) =>
      central(prepare(world), (graph) => ({ previous: filter({ ...graph, virtualCost }, world) }));
  };
  const paperPeers = (energy: EnergyName, method: MethodName) => (world: World) =>
    linkAsPaper(world, model, {
      energy,
      method,
      ...(method === 'subgradient' && { maxRounds: SUBGRADIENT_ROUNDS }),
    });

  return {
    'C-inf': labelFilter(withEqualLooks, (graph, world) => solveCInf(graph, coloursOf(world), prior)),
    'D-inf': labelFilter(
      (world) => world,
      (graph) => solveDInf(graph, adjacent),
    ),
    MHT: (world) => central(world, (graph) => ({ previous: solveMht(graph) })),
    MCF: (world) => central(world, solveMcf),
    'D-opt': (world) => central(world, (graph) => ({ previous: solveDOpt(graph, adjacent) })),
    'L-DD, subgradient': paperPeers('linear', 'subgradient'),
    'LR-MCF': (world) => central(world, lrMcf),
    'Q-DD, subgradient': paperPeers('quadratic', 'subgradient'),
    'L-DD': paperPeers('linear', 'admm'),
    'Q-DD': paperPeers('quadratic', 'admm'),
    'Correlation clustering'({ observations }) {
      const elapsed = startCpuClock();
      const identities = linkByCorrelationClustering(observations, edges, correlationModel);
      const rows = rowsOf(
        observations,
        predecessorsOfLabels(observations.map(({ id }) => identities.get(id))),
      );
      return { rows, cpuSeconds: elapsed() };
    },
    'Baton, offline': (world) => linkByPeers(withoutHistograms(world), { mode: 'batch' }),
    'Baton, online': (world) => linkByPeers(withoutHistograms(world), { mode: 'online' }),
  };
}

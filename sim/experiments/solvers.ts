// The solvers experiment: the costs are fixed, so what differs is the solver's doing.
import type { CostModel } from '../../coordinator-free/costs/cost-model.js';
import { inertCosts } from '../../coordinator-free/costs/inert-costs.js';
import { fitSiteModel } from '../../coordinator-free/learning/fit-site.js';
import type { Outcome } from '../../files/summarise.js';
import type { EnergyName } from '../../protocol/site/linking-settings.js';
import { Topology } from '../../protocol/site/topology.js';
import {
  buildCostGraph,
  energyOfPredecessors,
  NONE,
  rowsOf,
  type Predecessors,
} from '../baselines/cost-graph.js';
import { solveDOpt } from '../baselines/d-opt.js';
import { solveGreedily } from '../baselines/greedy.js';
import { solveLrMcf } from '../baselines/lr-mcf.js';
import { solveMcf } from '../baselines/mcf.js';
import { solveMhtByEnergy } from '../baselines/mht.js';
import { costsOf } from '../link-world.js';
import { linkInMemory } from '../network/link-in-memory.js';
import type { World } from '../world/world.js';
import { type Contender, likeForLike, TOLD } from './like-for-like.js';
import { COLUMNS, startCpuClock, type Answer } from './measure.js';

const REFERENCE = 'Q-DD';
/** These costs differ by less than the paper's. On training runs, this step closed the gap sooner than 2 or 5. */
const LR_MCF = { firstStep: 0.7, maxIterations: 300 };

/** Prices links and pairs as `costs` does, and does nothing else. */
function frozen(costs: CostModel): CostModel {
  return {
    ...inertCosts(costs.virtualCost),
    window: (camera) => costs.window(camera),
    linkCost: (from, to) => costs.linkCost(from, to),
    pairCost: (before, own, after) => costs.pairCost(before, own, after),
    isLearnt: () => true,
  };
}

export function solversFor({ site, observations }: World): Contender[] {
  const learnt = costsOf(site, fitSiteModel(site, observations));
  const costsFor = (camera: string): CostModel => frozen(learnt(camera));
  const graph = buildCostGraph(observations, costsFor);
  const topology = new Topology(site.edges, site.linking.skipCameras);
  const neighbours = (camera: string): string[] => topology.neighbours(camera);
  const indexOf = new Map(observations.map(({ id }, index) => [id, index]));

  const central = (solve: () => Predecessors) => (): Answer => {
    const elapsed = startCpuClock();
    const previous = solve();
    const cpuSeconds = elapsed();
    return {
      rows: rowsOf(observations, previous),
      cpuSeconds,
      energy: energyOfPredecessors(graph, previous),
    };
  };
  const peers = (energy: EnergyName, mode: Outcome['mode']) => (): Answer => {
    const elapsed = startCpuClock();
    const linking = { ...site.linking, energy };
    const { rows, rounds, messages, bytes } = linkInMemory({ ...site, linking }, observations, {
      mode,
      costsFor,
    });
    const cpuSeconds = elapsed();
    const previous = new Int32Array(rows.length);
    for (const row of rows) previous[indexOf.get(row.observation)!] = indexOf.get(row.previous ?? '') ?? NONE;
    return { rows, rounds, messages, bytes, cpuSeconds, energy: energyOfPredecessors(graph, previous) };
  };
  return Object.entries({
    'Greedy, online': central(() => solveGreedily(graph)),
    MHT: central(() => solveMhtByEnergy(graph)),
    // A mean over the few worlds in which it forks no track would flatter it.
    'D-opt': () => ({ ...central(() => solveDOpt(graph, neighbours))(), energy: undefined }),
    MCF: central(() => solveMcf(graph).previous),
    'L-DD': peers('linear', 'batch'),
    'LR-MCF': central(() => solveLrMcf(graph, LR_MCF).previous),
    [REFERENCE]: peers('quadratic', 'batch'),
    'Q-DD, online': peers('quadratic', 'online'),
  }).map(([method, link]) => ({ method, told: TOLD.times, link }));
}

export const solverComparison = likeForLike({
  title: 'The same costs, with each solver',
  setting:
    "Every solver gets Baton's default costs and descriptor. The costs are learnt from the whole of each world, with no " +
    'labels, and then frozen. The energy is the quadratic one, whose pair costs D-opt, MCF and L-DD cannot use. ' +
    'D-opt forks tracks, so its answers have no energy. The times of L-DD and Q-DD include link costs and messages, and ' +
    `the others leave them out. LR-MCF has a step of ${LR_MCF.firstStep}/√t and at most ${LR_MCF.maxIterations} iterations.`,
  differences: [
    { key: 'FLessQdd', heading: 'F less Q-DD', of: 'F', reference: REFERENCE },
    { key: 'energyLessQdd', heading: 'Energy less Q-DD', of: 'energy', reference: REFERENCE },
  ],
  columns: [COLUMNS.time],
  prepare: async () => solversFor,
});

// The problem that the baselines solve (the paper's section 2.2), and the conversions of their answers.
import type { CostModel } from '../../coordinator-free/costs/cost-model.js';
import type { IdentityRow, Observation } from '../../protocol/observation.js';

export const NONE = -1;

/** A candidate link, from an earlier observation's index to a later one's. */
export interface Link {
  from: number;
  to: number;
  cost: number;
}

/** The whole network's problem in one place, as a central server would hold it. */
export interface CostGraph {
  /** Each observation's camera, in time order. */
  cameras: string[];
  virtualCost: number;
  links: Link[];
  /** θ_pq: the extra cost of choosing both of these links of one observation. */
  pairCost(incoming: Link, outgoing: Link): number;
}

/** Each observation's predecessor, or NONE. */
export type Predecessors = Int32Array;

/**
 * `observations` are in order of entry. A link's cost comes from its successor's camera, as among the peers.
 */
export function buildCostGraph(
  observations: readonly Observation[],
  costsFor: (camera: string) => CostModel,
): CostGraph {
  const cameras = observations.map(({ camera }) => camera);
  const models = new Map([...new Set(cameras)].map((camera) => [camera, costsFor(camera)]));
  const links: Link[] = [];
  observations.forEach((later, to) => {
    const model = models.get(later.camera)!;
    for (let from = 0; from < to; from++) {
      const window = model.window(cameras[from]);
      const gapSeconds = later.enter - observations[from].leave;
      if (!window || gapSeconds < window.minSeconds || gapSeconds > window.maxSeconds) continue;
      const cost = model.linkCost(observations[from], later);
      if (cost < Infinity) links.push({ from, to, cost });
    }
  });
  return {
    cameras,
    virtualCost: models.get(cameras[0])?.virtualCost ?? 0,
    links,
    pairCost: ({ from, to: own }, { to }) =>
      models.get(cameras[own])!.pairCost(observations[from], observations[own], observations[to]),
  };
}

/** For each observation, its outgoing links (`from`) or its incoming links (`to`). */
export function linksBy(graph: CostGraph, side: 'from' | 'to'): Link[][] {
  const groups = graph.cameras.map((): Link[] => []);
  for (const link of graph.links) groups[link[side]].push(link);
  return groups;
}

/** Equation 2. Each missing predecessor and each missing successor is a virtual link. */
export function linearEnergy(graph: CostGraph, chosen: readonly Link[]): number {
  const virtualLinkCount = 2 * (graph.cameras.length - chosen.length);
  return chosen.reduce((sum, link) => sum + link.cost, virtualLinkCount * graph.virtualCost);
}

/** Equation 3. */
export function quadraticEnergy(graph: CostGraph, chosen: readonly Link[]): number {
  const incoming = new Map(chosen.map((link) => [link.to, link]));
  return chosen.reduce(
    (sum, link) => sum + (incoming.has(link.from) ? graph.pairCost(incoming.get(link.from)!, link) : 0),
    linearEnergy(graph, chosen),
  );
}

/** Equation 3. Undefined if the answer forks a track, or uses a link that is no candidate. */
export function energyOfPredecessors(graph: CostGraph, previous: Predecessors): number | undefined {
  const chosen = graph.links.filter(({ from, to }) => previous[to] === from);
  const isValid =
    new Set(chosen.map(({ from }) => from)).size === previous.filter((from) => from !== NONE).length;
  return isValid ? quadraticEnergy(graph, chosen) : undefined;
}

export function predecessorsOfLinks(graph: CostGraph, chosen: readonly Link[]): Predecessors {
  const previous = new Int32Array(graph.cameras.length).fill(NONE);
  for (const { from, to } of chosen) previous[to] = from;
  return previous;
}

export function predecessorsOfLabels<Label>(labels: readonly Label[]): Predecessors {
  const latest = new Map<Label, number>();
  return Int32Array.from(labels, (label, index) => {
    const previous = latest.get(label) ?? NONE;
    latest.set(label, index);
    return previous;
  });
}

/** If an observation has several successors, the first keeps its identity and each other starts a new one. */
export function rowsOf(observations: readonly Observation[], previous: Predecessors): IdentityRow[] {
  const rows: IdentityRow[] = [];
  const continued = new Set([NONE]);
  observations.forEach(({ id, camera, enter, leave }, index) => {
    const from = previous[index];
    const identity = continued.has(from) ? id : rows[from].identity;
    continued.add(from);
    rows.push({ observation: id, camera, enter, leave, identity, previous: observations[from]?.id ?? null });
  });
  return rows;
}

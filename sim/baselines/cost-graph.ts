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
  /** The extra cost of choosing both links of one observation. */
  pairCost(incoming: Link, outgoing: Link): number;
}

/** Each observation's predecessor, or NONE. */
export type Predecessors = Int32Array;

/** `observations` are in order of entry. Each link is priced by its later camera, as among the peers. */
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

/** For each observation, the links that have it at this end. */
export function linksBy(graph: CostGraph, end: 'from' | 'to'): Link[][] {
  const groups = graph.cameras.map((): Link[] => []);
  for (const link of graph.links) groups[link[end]].push(link);
  return groups;
}

export function linearEnergy(graph: CostGraph, chosen: readonly Link[]): number {
  const missingEnds = 2 * (graph.cameras.length - chosen.length);
  return chosen.reduce((sum, link) => sum + link.cost, missingEnds * graph.virtualCost);
}

export function quadraticEnergy(graph: CostGraph, chosen: readonly Link[]): number {
  const incoming = new Map(chosen.map((link) => [link.to, link]));
  return chosen.reduce(
    (sum, link) => sum + (incoming.has(link.from) ? graph.pairCost(incoming.get(link.from)!, link) : 0),
    linearEnergy(graph, chosen),
  );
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

/** Where a track forks, the first successor keeps the identity and each other one starts a new track. */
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

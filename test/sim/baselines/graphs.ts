import { Random } from '../../../math/random.js';
import type { CostGraph, Link } from '../../../sim/baselines/cost-graph.js';

export function graphOf(cameras: string, links: [number, number, number][], virtualCost = 25): CostGraph {
  return {
    cameras: [...cameras],
    virtualCost,
    links: links.map(([from, to, cost]) => ({ from, to, cost })),
    pairCost: () => 0,
  };
}

export function randomGraph(seed: number, leastCost = 0): CostGraph {
  const random = new Random(seed);
  const cameras = Array.from({ length: random.below(9) }, () => random.pick([...'ABC']));
  const links = cameras.flatMap((_, to) =>
    Array.from({ length: to }, (_, from) => ({ from, to, cost: random.between(leastCost, 6) })).filter(() =>
      random.chance(0.5),
    ),
  );
  const pairCost = ({ from, to: own }: Link, { to }: Link) =>
    3 * new Random(1000 * seed + 100 * from + 10 * own + to).next();
  return { cameras, links, virtualCost: random.between(0.5, 4), pairCost };
}

/** The energy of a linking, from its definition. Infinity if it forks or uses a link that is not offered. */
export function energyOf(graph: CostGraph, previous: ArrayLike<number>, quadratic: boolean) {
  const linkTo = (to: number) => graph.links.find((link) => link.to === to && link.from === previous[to]);
  let energy = 0;
  for (let i = 0; i < previous.length; i++) {
    const successors = Array.from(previous).filter((from) => from === i).length;
    if (successors > 1) return Infinity;
    if (successors === 0) energy += graph.virtualCost;
    energy += previous[i] < 0 ? graph.virtualCost : (linkTo(i)?.cost ?? Infinity);
    const [incoming, outgoing] = [linkTo(previous[i]), linkTo(i)];
    if (quadratic && incoming && outgoing) energy += graph.pairCost(incoming, outgoing);
  }
  return energy;
}

/** Tries every linking. */
export function leastEnergy(graph: CostGraph, quadratic: boolean, previous: number[] = []): number {
  const to = previous.length;
  if (to === graph.cameras.length) return energyOf(graph, previous, quadratic);
  const free = graph.links.filter((link) => link.to === to && !previous.includes(link.from));
  const choices = [-1, ...free.map(({ from }) => from)];
  return Math.min(...choices.map((from) => leastEnergy(graph, quadratic, [...previous, from])));
}

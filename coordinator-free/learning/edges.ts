import type { CameraModel, Passage } from '../../protocol/camera-model.js';
import type { Topology } from '../../protocol/site/topology.js';
import { dot, sum } from '../../math/vectors.js';

/** An edge learnt from fewer handovers than this is mostly its prior. */
export const ENOUGH_HANDOVERS = 3;

/** With no clear travel time, a passage can take in people who have nothing to do with each other. */
export function isVague({ travel }: Passage): boolean {
  return travel.spread > 0.6;
}

export function joining(passages: readonly Passage[], first: string, second: string): Passage[] {
  return passages.filter(
    ({ from, to }) => (from === first && to === second) || (from === second && to === first),
  );
}

/** How many people an edge was learnt from, in both directions. */
export function edgeHandovers(passages: readonly Passage[], first: string, second: string): number {
  return sum(
    joining(passages, first, second).map((passage) =>
      isVague(passage) ? passage.surePeople : passage.people,
    ),
  );
}

/** The typical time over an edge, both directions together. Clear times count most. */
export function edgeSeconds(passages: readonly Passage[], first: string, second: string): number {
  const both = joining(passages, first, second);
  const weights = both.map(({ people, travel }) => (people + 1e-6) / Math.max(travel.spread, 0.2) ** 4);
  return (
    dot(
      weights,
      both.map(({ travel }) => travel.typicalSeconds),
    ) / sum(weights)
  );
}

/** Tells the user which of a camera's edges had too little data, if any did. */
export function describeShortfall({ camera, passages }: CameraModel, topology: Topology): string | undefined {
  const thin = topology
    .adjacent(camera)
    .filter((other) => edgeHandovers(passages, camera, other) < ENOUGH_HANDOVERS);
  if (thin.length === 0) return undefined;
  const unstated = thin.some((other) => topology.edge(camera, other)?.travelSeconds === undefined);
  return (
    `Too little data to learn the way between ${camera} and ${thin.join(' or ')}, so priors are used.` +
    (unstated ? ' Giving the edge a travelSeconds in the site file helps.' : '')
  );
}

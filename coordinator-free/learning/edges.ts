// What a camera's passages say about a whole edge: its handovers, its travel time, and whether it is learnt yet.
import { dot, sum } from '../../math/vectors.js';
import type { CameraModel, Passage } from '../../protocol/camera-model-codec.js';
import type { Topology } from '../../protocol/site/topology.js';
import { EVIDENCE } from './tuning.js';

/** Lets passages that nobody has taken yet give their prior time. */
const LEAST_PEOPLE = 1e-6;

/** A passage with no clear travel time may be made of links between strangers. */
export function isVague({ travel }: Passage): boolean {
  return travel.spread > EVIDENCE.vagueSpread;
}

/** In both directions. */
export function passagesBetween(passages: readonly Passage[], first: string, second: string): Passage[] {
  return passages.filter(
    ({ from, to }) => (from === first && to === second) || (from === second && to === first),
  );
}

/** How many people an edge was learnt from, in both directions. */
export function edgeHandovers(passages: readonly Passage[], first: string, second: string): number {
  return sum(
    passagesBetween(passages, first, second).map((passage) =>
      isVague(passage) ? passage.surePeople : passage.people,
    ),
  );
}

/** The typical time over an edge, both directions together. Passages with a narrow spread count most. */
export function edgeSeconds(passages: readonly Passage[], first: string, second: string): number {
  const both = passagesBetween(passages, first, second);
  const weights = both.map(
    ({ people, travel }) =>
      (people + LEAST_PEOPLE) / Math.max(travel.spread, EVIDENCE.leastSpread) ** EVIDENCE.spreadPower,
  );
  const times = both.map(({ travel }) => travel.typicalSeconds);
  return dot(weights, times) / sum(weights);
}

/** Whether the model has a passage from `other`, be it learnt or only a prior. */
export function hasEdge({ camera, passages }: CameraModel, other: string): boolean {
  return passages.some(({ from, to }) => from === other && to === camera);
}

/** Whether the model's edge to `other` rests on too few handovers to be much more than its prior. */
export function lacksData({ camera, passages }: CameraModel, other: string): boolean {
  return edgeHandovers(passages, camera, other) < EVIDENCE.enoughHandovers;
}

/** Tells the user which of a camera's edges had too little data, if any did. */
export function describeShortfall(
  model: CameraModel,
  topology: Topology,
  overlapping: ReadonlySet<string>,
): string | undefined {
  const { camera } = model;
  const lacking = topology
    .adjacent(camera)
    .filter((other) => !overlapping.has(other) && lacksData(model, other));
  if (lacking.length === 0) return undefined;
  const unstated = lacking.some((other) => topology.edge(camera, other)?.travelSeconds === undefined);
  return (
    `Too little data to learn the way between ${camera} and ${lacking.join(' or ')}, so priors are used.` +
    (unstated ? ' Giving the edge a travelSeconds in the site file helps.' : '')
  );
}

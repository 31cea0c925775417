// Reads the observations' trails: how far they reach, and where each person is at a moment.
import { groupBy } from '../../../math/collections.js';
import { median } from '../../../math/statistics.js';
import type { FloorPlan, FloorPoint, IdentifiedObservation } from '../../view-data.js';

/** A box near the horizon lands far away, so this share of the places at each side may be off the plan. */
const OUTLYING_SHARE = 0.01;
const LEAST_SIDE_METRES = 4;
/** A trail says nothing of a time this far before its first place or after its last. */
const REACH_SECONDS = 1.5;

export type Extent = Record<'x' | 'y', { middle: number; metres: number }>;

export function pointsOf({ trail = [] }: IdentifiedObservation): FloorPoint[] {
  return Array.from({ length: trail.length / 3 }, (_, row) => [trail[3 * row + 1], trail[3 * row + 2]]);
}

export function extentOf(plan: FloorPlan, observations: readonly IdentifiedObservation[]): Extent {
  const walked = observations.flatMap(pointsOf);
  const fixed = [...plan.cameras.map(({ at }) => at), ...plan.zones.flatMap(({ outline }) => outline)];
  const [x, y] = [0, 1].map((axis) => {
    const sorted = Float64Array.from(walked, (point) => point[axis]).sort();
    const outlying = Math.floor(OUTLYING_SHARE * sorted.length);
    const ends = sorted.length > 0 ? [sorted[outlying], sorted[sorted.length - 1 - outlying]] : [];
    const values = [...ends, ...fixed.map((point) => point[axis])].sort((a, b) => a - b);
    const [least, most] = [values[0], values.at(-1)!];
    return { middle: (least + most) / 2, metres: Math.max(LEAST_SIDE_METRES, most - least) };
  });
  return { x, y };
}

function placeAt({ trail, enter, leave }: IdentifiedObservation, seconds: number): FloorPoint | undefined {
  const since = seconds - enter;
  if (!trail || since < 0 || seconds > leave) return undefined;
  if (since < trail[0] - REACH_SECONDS || since > trail.at(-3)! + REACH_SECONDS) return undefined;
  let at = 0;
  while (trail[at + 3] <= since) at += 3;
  const next = Math.min(at + 3, trail.length - 3);
  const share = trail[next] > trail[at] ? Math.max(0, since - trail[at]) / (trail[next] - trail[at]) : 0;
  const along = (axis: number): number => trail[at + axis] + share * (trail[next + axis] - trail[at + axis]);
  return [along(1), along(2)];
}

/** One place for each person, in the middle of where their cameras put them. */
export function peopleAt(
  observations: readonly IdentifiedObservation[],
  seconds: number,
): { observation: IdentifiedObservation; at: FloorPoint }[] {
  const views = observations.flatMap((observation) => {
    const at = placeAt(observation, seconds);
    return at ? { observation, at } : [];
  });
  return Array.from(groupBy(views, ({ observation }) => observation.identity).values(), (same) => {
    const middle = (axis: number): number =>
      median(
        same.map(({ at }) => at[axis]),
        0,
      );
    return { observation: same[0].observation, at: [middle(0), middle(1)] };
  });
}

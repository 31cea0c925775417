// How long a live link stays open: until nothing that is still to come is likely to change it.
import { shiftObservation } from '../../protocol/observation.js';
import { HORIZON } from '../costs/tuning.js';
import type { PeerParts } from './linking.js';
import type { OwnObservation, RemoteObservation } from './observations.js';

/** Time enough for every possible rival to have turned up. A horizon that the user has set replaces it. */
export function longestHorizonSeconds({ options, costs, everyone }: PeerParts): number {
  if (options.linking.horizonSeconds) return options.linking.horizonSeconds;
  let longest = 0;
  for (const { camera } of everyone) longest = Math.max(longest, costs.window(camera)?.maxSeconds ?? 0);
  const windows = costs.isLearnt?.() === false ? HORIZON.learningWindows : HORIZON.windows;
  const mostSeconds = costs.isNew?.() ? HORIZON.mostSecondsWhileNew : HORIZON.mostSeconds;
  return Math.min(mostSeconds, Math.max(HORIZON.leastLongestSeconds, windows * longest));
}

/** Whether links may be committed before the longest horizon. While an edge is being learnt, later people change its costs. */
export function mayCommitEarly({ options, costs }: PeerParts): boolean {
  return options.linking.horizonSeconds === undefined && costs.isLearnt?.() === true;
}

/** The last time at which someone just like `own` could enter, and be nearly as good a successor to `from`. */
export function lastRivalSeconds({ costs }: PeerParts, own: OwnObservation, from: RemoteObservation): number {
  const { enter } = own.observation;
  const cost = costs.linkCost(from.observation, own.observation);
  const mostSeconds =
    from.observation.leave + (costs.window(from.observation.camera)?.maxSeconds ?? 0) - enter;
  let lastSeconds = 0;
  for (let later = HORIZON.leastSeconds; later < mostSeconds; later *= HORIZON.rivalStep) {
    const rivalCost = costs.linkCost(from.observation, shiftObservation(own.observation, later));
    if (rivalCost < cost + HORIZON.rivalMargin) lastSeconds = later;
  }
  return enter + lastSeconds;
}

import type { CostModel } from './cost-model.js';

/** Offers no links and learns nothing: for a problem whose costs are already given, as in `baton solve`. */
export function inertCosts(virtualCost: number): CostModel {
  return {
    virtualCost,
    window: () => undefined,
    linkCost: () => Infinity,
    pairCost: () => 0,
    remember: () => {},
    historyFor: () => [],
    learn: () => false,
    checkpoint: () => false,
    noteOutage: () => {},
    shiftTimes: () => {},
    snapshot: () => null,
    takeNotices: () => [],
  };
}

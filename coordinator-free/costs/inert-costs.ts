import type { CostModel } from './cost-model.js';

/** Prices nothing and learns nothing: for costs that come from elsewhere. */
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

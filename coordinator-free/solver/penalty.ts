import type { LinkGraph } from './link-graph.js';

// Penalties are in units of the link's cost scale, so no setting depends on the size of the costs.
/** With no sign either way, a penalty creeps towards this by a share each round. */
const USUAL_PENALTY = 0.25;
const CREEP = 0.02;
const LEAST_PENALTY = 0.004;
const MOST_PENALTY = 400;
/** The most that a penalty rises or falls by in a round. */
const RISE = 0.25;
const FALL = 0.6;
/** The weight of the latest round in the running means. */
const RECENCY = 0.3;
const WARM_UP_UPDATES = 3;
/** After this many updates the changes die away, and their sum is finite: ADMM's convergence needs that. */
const COOLING_UPDATES = 1000;
const TINY = 1e-30;

/**
 * Adapts one link's penalty. Ends that keep disagreeing the same way need a faster multiplier, so it rises.
 * Ends that agree but keep sliding the same way are held back, so it falls. Swings cancel in the running
 * means and change nothing. Both ends must get the same bits, so only exact IEEE operations are used.
 */
export function adaptPenalty(
  columns: LinkGraph['columns'],
  end: number,
  disagreement: number,
  drift: number,
  scale: number,
): void {
  const { penalty, age, netDisagreement, grossDisagreement, netDrift, grossDrift } = columns;
  const apart = steadiness(netDisagreement, grossDisagreement, end, disagreement);
  const sliding = steadiness(netDrift, grossDrift, end, drift);
  if (age[end] <= WARM_UP_UPDATES) return;
  const net = Math.abs(netDisagreement[end]);
  const balance = net / (net + Math.abs(netDrift[end]) + TINY);
  const rise = 1 + RISE * balance * balance * apart;
  const fall = 1 + FALL * (1 - balance) * (1 - balance) * sliding;
  const creep = penalty[end] > USUAL_PENALTY * scale ? 1 - CREEP : 1 + CREEP;
  const warmth = Math.min(1, COOLING_UPDATES / age[end]);
  const factor = 1 + ((creep * rise) / fall - 1) * warmth * warmth;
  penalty[end] = Math.min(MOST_PENALTY * scale, Math.max(LEAST_PENALTY * scale, penalty[end] * factor));
}

/** Adds `value` to its running means. Near 1 if it keeps its sign and size, near 0 if it swings or fades. */
function steadiness(net: Float64Array, gross: Float64Array, end: number, value: number): number {
  net[end] += RECENCY * (value - net[end]);
  gross[end] += RECENCY * (Math.abs(value) - gross[end]);
  const oneWay = Math.abs(net[end]) / (gross[end] + TINY);
  return oneWay * oneWay * Math.min(1, Math.abs(value) / (Math.abs(net[end]) + TINY));
}

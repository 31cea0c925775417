import type { LinkGraph } from './link-graph.js';
import type { LinkTuning } from './tuning.js';

// Penalties are in units of the link's cost scale. A released neighbour uses these same numbers.
/** With no reason to rise or fall, a penalty moves towards this. */
const USUAL_PENALTY = 0.25;
const LEAST_PENALTY = 0.004;
/** The weight of the latest round in the running means. */
const RECENCY = 0.3;
const FIRST_UPDATES_IGNORED = 3;
/** After this many updates the changes die away, and their sum is finite: ADMM's convergence needs that. */
const FADING_UPDATES = 1000;
const TINY = 1e-30;

/**
 * Adapts one link's ADMM penalty, by balancing its residuals. If its two copies keep disagreeing in one direction,
 * the multiplier moves too slowly, so the penalty rises. If they agree but their consensus keeps drifting in one
 * direction, the penalty holds them back, so it falls. Oscillations cancel in the running means and change nothing.
 * Both cameras must get the same bits, so only exactly rounded operations are used.
 */
export function adaptPenalty(
  columns: LinkGraph['columns'],
  copy: number,
  disagreement: number,
  drift: number,
  scale: number,
  tuning: LinkTuning,
): void {
  const { penalty, age, netDisagreement, grossDisagreement, netDrift, grossDrift } = columns;
  const steadyDisagreement = steadiness(netDisagreement, grossDisagreement, copy, disagreement);
  const steadyDrift = steadiness(netDrift, grossDrift, copy, drift);
  if (age[copy] <= FIRST_UPDATES_IGNORED) return;
  const net = Math.abs(netDisagreement[copy]);
  const balance = net / (net + Math.abs(netDrift[copy]) + TINY);
  const rise = 1 + tuning.rise * balance * balance * steadyDisagreement;
  const fall = 1 + tuning.fall * (1 - balance) * (1 - balance) * steadyDrift;
  const toUsual = penalty[copy] > USUAL_PENALTY * scale ? 1 - tuning.driftToUsual : 1 + tuning.driftToUsual;
  const fading = Math.min(1, FADING_UPDATES / age[copy]);
  const factor = 1 + ((toUsual * rise) / fall - 1) * fading * fading;
  penalty[copy] = Math.min(
    tuning.mostPenalty * scale,
    Math.max(LEAST_PENALTY * scale, penalty[copy] * factor),
  );
}

/** Adds `value` to its running means. Near 1 if it keeps its sign and size, near 0 if it oscillates or fades. */
function steadiness(net: Float64Array, gross: Float64Array, copy: number, value: number): number {
  net[copy] += RECENCY * (value - net[copy]);
  gross[copy] += RECENCY * (Math.abs(value) - gross[copy]);
  const oneWay = Math.abs(net[copy]) / (gross[copy] + TINY);
  return oneWay * oneWay * Math.min(1, Math.abs(value) / (Math.abs(net[copy]) + TINY));
}

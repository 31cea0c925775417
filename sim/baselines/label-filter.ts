// What C-inf and D-inf share: an online belief about each observation's label, with labels taken as independent.
import { linksBy, predecessorsOfLabels, type CostGraph, type Predecessors } from './cost-graph.js';

/** The paper's settings for both methods. */
export const MEMORY_DEPTH = 25;
export const MAX_PEOPLE = 20;

export interface LabelModel {
  /** The earlier observations that are remembered when this one is labelled, newest first. */
  memory(observation: number): number[];
  /** Evidence beyond the link costs that it has this label. A label not yet used is a new person's. */
  logLikelihood?(observation: number, label: number): number;
  update?(observation: number, belief: Float64Array): void;
}

function mostLikely(belief: Float64Array): number {
  return belief.indexOf(Math.max(...belief));
}

/**
 * A label's weight sums, over remembered observations, the link's similarity times the chance that the
 * observation is that label's latest. The count of people is carried as its most probable value.
 */
export function filterLabels(graph: CostGraph, model: LabelModel): Float64Array[] {
  const beliefs: Float64Array[] = [];
  let peopleCount = 0;
  linksBy(graph, 'to').forEach((incoming, observation) => {
    const similarity = new Map(incoming.map(({ from, cost }) => [from, Math.exp(-cost)]));
    const weights = new Float64Array(MAX_PEOPLE);
    const notSeenSince = new Float64Array(MAX_PEOPLE).fill(1);
    for (const earlier of model.memory(observation)) {
      for (let label = 0; label < peopleCount; label++) {
        weights[label] += (similarity.get(earlier) ?? 0) * beliefs[earlier][label] * notSeenSince[label];
        notSeenSince[label] *= 1 - beliefs[earlier][label];
      }
    }
    // Once the count is at its limit, an unexplained observation could be anyone.
    const newcomers = peopleCount < MAX_PEOPLE ? [peopleCount] : [...weights.keys()];
    for (const label of newcomers) weights[label] += Math.exp(-graph.virtualCost);
    const logWeights = weights.map((weight, label) =>
      weight > 0 ? Math.log(weight) + (model.logLikelihood?.(observation, label) ?? 0) : -Infinity,
    );
    if (mostLikely(logWeights) === peopleCount) peopleCount++;
    const peak = Math.max(...logWeights);
    const scaled = logWeights.map((logWeight, label) =>
      label < peopleCount ? Math.exp(logWeight - peak) : 0,
    );
    const total = scaled.reduce((sum, weight) => sum + weight, 0);
    beliefs.push(scaled.map((weight) => weight / total));
    model.update?.(observation, beliefs[observation]);
  });
  return beliefs;
}

export function predecessorsOfBeliefs(beliefs: Float64Array[]): Predecessors {
  return predecessorsOfLabels(beliefs.map(mostLikely));
}

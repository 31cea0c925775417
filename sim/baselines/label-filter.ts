// The online Bayesian filter that C-inf and D-inf share. In the paper's terms, an observation's label is the
// number of its person. A belief is a probability for each label, and beliefs are taken as independent.
import { linksBy, predecessorsOfLabels, type CostGraph, type Predecessors } from './cost-graph.js';

/** The paper's settings for both methods. */
export const MEMORY_DEPTH = 25;
export const MAX_PEOPLE = 20;

export interface LabelModel {
  /** The earlier observations that are remembered when this one is labelled, newest first. */
  memory(observation: number): number[];
  /**
   * The log-likelihood of this label, apart from the link costs. A label not yet used stands for a new
   * person.
   */
  logLikelihood?(observation: number, label: number): number;
  update?(observation: number, belief: Float64Array): void;
}

function mostLikely(belief: Float64Array): number {
  return belief.indexOf(Math.max(...belief));
}

/**
 * Returns each observation's belief. A label's weight is a sum over the remembered observations: the link's
 * similarity, times the probability that the earlier observation is the latest with that label. The paper
 * keeps a distribution over the number of people. This keeps only its most probable value, which is far
 * faster.
 */
export function filterLabels(graph: CostGraph, model: LabelModel, maxPeople: number): Float64Array[] {
  const beliefs: Float64Array[] = [];
  let peopleCount = 0;
  linksBy(graph, 'to').forEach((incoming, observation) => {
    const similarity = new Map(incoming.map(({ from, cost }) => [from, Math.exp(-cost)]));
    const weights = new Float64Array(maxPeople);
    const notSeenSince = new Float64Array(maxPeople).fill(1);
    for (const earlier of model.memory(observation)) {
      for (let label = 0; label < peopleCount; label++) {
        weights[label] += (similarity.get(earlier) ?? 0) * beliefs[earlier][label] * notSeenSince[label];
        notSeenSince[label] *= 1 - beliefs[earlier][label];
      }
    }
    // Once the count is at its limit, an unexplained observation could be anyone.
    const newcomers = peopleCount < maxPeople ? [peopleCount] : [...weights.keys()];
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

// C-inf (the paper's section 4.3 B): one server infers each observation's label online. It models each
// person's mean colours as a Gaussian with a Normal-Inverse-Wishart prior.
import type { CostGraph, Predecessors } from './cost-graph.js';
import { filterLabels, MAX_PEOPLE, MEMORY_DEPTH, predecessorsOfBeliefs } from './label-filter.js';
import { NormalInverseWishart } from './normal-inverse-wishart.js';

const CHANNELS = 6;
/** The share of all colour variance that the prior expects within one person. */
const WITHIN_PERSON_SHARE = 0.25;
/** Keeps the scatter invertible when the sample is tiny. */
const LEAST_VARIANCE = 1e-5;
/** A smaller belief would hardly move a person's model, and most are smaller. */
const LEAST_BELIEF = 1e-4;

/** The mean R, G and B of the upper and lower body, from 0 to 1. */
export function colourMeans(histograms: Float32Array): number[] {
  const bins = histograms.length / CHANNELS;
  return Array.from({ length: CHANNELS }, (_, channel) =>
    histograms
      .subarray(channel * bins, (channel + 1) * bins)
      .reduce((sum, share, bin) => sum + (share * bin) / bins, 0),
  );
}

/** A weak prior whose new people are spread like `sample`, the colours of a training run. */
export function colourPrior(sample: number[][]): NormalInverseWishart {
  const average = (of: (point: number[]) => number): number =>
    sample.reduce((sum, point) => sum + of(point), 0) / sample.length;
  const mean = sample[0].map((_, i) => average((point) => point[i]));
  const covariance = (i: number, j: number): number =>
    average((point) => (point[i] - mean[i]) * (point[j] - mean[j])) + (i === j ? LEAST_VARIANCE : 0);
  const scatter = mean.map((_, i) => mean.map((_, j) => WITHIN_PERSON_SHARE * covariance(i, j)));
  return new NormalInverseWishart(
    mean,
    WITHIN_PERSON_SHARE / (1 - WITHIN_PERSON_SHARE),
    scatter,
    mean.length + 2,
  );
}

/** The costs of `spatioTemporal` come from time and direction alone. Appearance comes from `colours`. */
export function solveCInf(
  spatioTemporal: CostGraph,
  colours: number[][],
  prior: NormalInverseWishart,
  maxPeople = MAX_PEOPLE,
): Predecessors {
  let people = Array.from({ length: maxPeople }, () => prior);
  const beliefs = filterLabels(
    spatioTemporal,
    {
      memory: (observation) =>
        Array.from({ length: Math.min(MEMORY_DEPTH, observation) }, (_, age) => observation - 1 - age),
      logLikelihood: (observation, label) => people[label].logPredictive(colours[observation]),
      update(observation, belief) {
        people = people.map((person, label) =>
          belief[label] > LEAST_BELIEF ? person.updated(colours[observation], belief[label]) : person,
        );
      },
    },
    maxPeople,
  );
  return predecessorsOfBeliefs(beliefs);
}

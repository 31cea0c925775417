// The E step of expectation-maximisation: the probability of each candidate link under the present model.
import { asinh } from '../../math/scalars.js';
import { dot } from '../../math/vectors.js';
import { passageRatio } from '../costs/passage-likelihood.js';
import type { DirectedEdge, TrainingCamera, TrainingSet } from './training-set.js';
import { STEPS } from './tuning.js';

/** Keeps responsibilities finite for a link that no passage allows. */
const LEAST_RATIO = 1e-300;

function updateUnlinkedShares({ view, observations }: TrainingCamera): void {
  for (const seen of observations) {
    seen.arriveShare = dot(view.arriveShare, seen.entry.zones);
    seen.departShare = dot(view.departShare, seen.exit.zones);
  }
}

/** Sets each candidate's likelihood ratio, and each component's responsibility for it. */
function updateRatios({ candidates, components }: DirectedEdge): void {
  for (const { passage, responsibilities } of components) {
    const asinhTypical = asinh(passage.travel.typicalSeconds);
    for (let i = 0; i < candidates.length; i++) {
      const { from, to, gapSeconds, asinhGap } = candidates[i];
      responsibilities[i] = passageRatio(passage, from, to, gapSeconds, asinhGap, asinhTypical);
    }
  }
  for (let i = 0; i < candidates.length; i++) {
    const candidate = candidates[i];
    const { from, to } = candidate;
    let total = LEAST_RATIO;
    for (const { responsibilities } of components) total += responsibilities[i];
    for (const { responsibilities } of components) responsibilities[i] /= total;
    candidate.ratio = (total * candidate.evidence) / (from.departShare * to.arriveShare);
  }
}

/**
 * Loopy belief propagation on a bipartite matching (as in Williams and Lau), which enforces that an
 * observation has at most one predecessor and one successor. It starts from the messages of the last call.
 */
function propagate(cameras: readonly TrainingCamera[], edges: readonly DirectedEdge[]): void {
  for (let sweep = 0; sweep < STEPS.sweeps; sweep++) {
    for (const { observations } of cameras) for (const seen of observations) seen.inTotal = seen.outTotal = 0;
    for (const { candidates } of edges) {
      for (const link of candidates) link.from.outTotal += link.ratio * link.entryFree;
    }
    for (const { candidates } of edges) {
      for (const link of candidates) {
        link.exitFree = 1 / (1 + Math.max(0, link.from.outTotal - link.ratio * link.entryFree));
        link.to.inTotal += link.ratio * link.exitFree;
      }
    }
    for (const { candidates } of edges) {
      for (const link of candidates) {
        link.entryFree = 1 / (1 + Math.max(0, link.to.inTotal - link.ratio * link.exitFree));
      }
    }
  }
  for (const { observations } of cameras) for (const seen of observations) seen.linkedIn = seen.linkedOut = 0;
  for (const { candidates } of edges) {
    for (const link of candidates) {
      const odds = link.ratio * link.exitFree * link.entryFree;
      link.probability = odds / (1 + odds);
      link.from.linkedOut += link.probability;
      link.to.linkedIn += link.probability;
    }
  }
}

export function updateMarginals(set: TrainingSet): void {
  const cameras = [...set.cameras.values()];
  cameras.forEach(updateUnlinkedShares);
  set.edges.forEach(updateRatios);
  propagate(cameras, set.edges);
}

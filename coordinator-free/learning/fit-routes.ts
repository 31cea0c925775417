// Second-order routes: our form of equation 9.
import { dot, sum } from '../../math/vectors.js';
import type { Route } from '../../protocol/camera-model.js';
import type { DirectedEdge, TrainingObservation, TrainingSet } from './training-set.js';
import { ROUTES, STEPS } from './tuning.js';

/** For each observation on one side of the edge, the probability that it has a link over it. */
function linkProbabilities(edge: DirectedEdge, side: 'from' | 'to'): Map<TrainingObservation, number> {
  const probabilities = new Map<TrainingObservation, number>();
  for (const link of edge.candidates)
    probabilities.set(link[side], (probabilities.get(link[side]) ?? 0) + link.probability);
  return probabilities;
}

/**
 * How often those who came from one camera went on to another (equation 9), over how often their exit zones
 * alone predict it. The link costs already hold that prediction.
 */
export function fitRoutes(set: TrainingSet, own: string): Route[] {
  const onward = set.edges
    .filter((edge) => edge.from.view.camera === own)
    .map((edge) => ({ edge, probabilities: linkProbabilities(edge, 'from') }));
  return set.edges
    .filter((edge) => edge.to.view.camera === own)
    .flatMap((inward) => {
      const seen = onward.map(() => 0);
      const expected = onward.map(() => 0);
      for (const [passing, came] of linkProbabilities(inward, 'to')) {
        if (came < STEPS.leastRouteProbability) continue;
        const shares = onward.map(({ edge }) =>
          sum(edge.components.map(({ passage }) => dot(passage.exitShare, passing.exit.zones))),
        );
        const total = sum(shares);
        onward.forEach(({ probabilities }, i) => {
          seen[i] += came * (probabilities.get(passing) ?? 0);
          expected[i] += (came * passing.linkedOut * shares[i]) / total;
        });
      }
      return onward.map(({ edge }, i) => ({
        before: inward.from.view.camera,
        after: edge.to.view.camera,
        ratio: (seen[i] + ROUTES.priorWeight) / (expected[i] + ROUTES.priorWeight),
      }));
    });
}

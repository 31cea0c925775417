// Learning with no labels. It alternates between the probability of each link under the model (the E step)
// and fitting the model to those probabilities (the M step).
import { asinh } from '../../math/scalars.js';
import { isVague } from './edges.js';
import {
  centreDescriptors,
  fitCastsAndWeights,
  fitSimilarities,
  updateEvidence,
  updateSimilarities,
} from './fit-appearance.js';
import { fitPassage } from './fit-passage.js';
import { fitShares } from './fit-shares.js';
import { updateMarginals } from './marginals.js';
import { newComponent, returnComponents, walkPrior } from './priors.js';
import { type DirectedEdge, passagesOf, type TrainingSet } from './training-set.js';
import { componentAtPeak, findPeak } from './travel-time-peaks.js';
import { PEAKS, REVERSE, STEPS, WALK_PRIORS } from './tuning.js';

/** Takes steps until no passage gains or loses people. `own` is the camera whose model this is. */
export function iterate(set: TrainingSet, own: string, mostSteps: number): void {
  const passages = passagesOf(set.edges);
  for (let step = 0; step < mostSteps; step++) {
    const before = passages.map(({ people }) => people);
    updateMarginals(set);
    for (const edge of set.edges)
      for (const component of edge.components) fitPassage(edge, component, set.cues);
    fitShares(set);
    fitSimilarities(set, own);
    updateEvidence(set, own);
    if (passages.every(({ people }, i) => Math.abs(people - before[i]) < STEPS.settledPeople)) return;
  }
}

/**
 * A direction with few people, or no clear time, takes the opposite direction's time as its prior. Any other
 * keeps its own, since an offset between two clocks makes the two directions differ.
 */
function takePriorsFromReverse({ edges }: TrainingSet): void {
  for (const edge of edges) {
    const reverse = edges.find((other) => other.from === edge.to && other.to === edge.from);
    if (!reverse || reverse === edge) continue;
    const opposite = reverse.components[0].passage;
    const [{ passage, prior }] = edge.components;
    if (opposite.people < REVERSE.leastOppositePeople || isVague(opposite)) continue;
    if (passage.people > REVERSE.mostPeople && !isVague(passage)) continue;
    prior.asinhGap = asinh(opposite.travel.typicalSeconds);
    prior.uncertainty = REVERSE.uncertainty;
    if (isVague(passage)) edge.components[0] = newComponent(edge, 'walk', prior);
  }
}

/** Adds a passage if the people who are still unlinked show a travel time, and says whether it did. */
function addFurtherPassage(edge: DirectedEdge): boolean {
  const walks = edge.components.filter(({ passage }) => passage.kind === 'walk').length;
  if (walks >= PEAKS.mostPassages) return false;
  const peak = findPeak(edge, PEAKS.furtherScore);
  if (!peak) return false;
  edge.components.push(componentAtPeak(edge, peak, WALK_PRIORS.furtherShare));
  return true;
}

/** Learns the passages of every edge. `shareOf` is the prior share of a camera's people who take an edge. */
export function fitTrainingSet(set: TrainingSet, own: string, shareOf: (edge: DirectedEdge) => number): void {
  const { edges, cues } = set;
  centreDescriptors(set);
  updateSimilarities(set);
  updateEvidence(set, own);

  // Each edge starts with one passage: at its clearest travel time if it has one, or else at the prior.
  for (const edge of edges) {
    if (edge.from === edge.to) {
      edge.components = returnComponents(edge);
      continue;
    }
    const peak = cues.travelTimes ? findPeak(edge, PEAKS.firstScore) : undefined;
    edge.components = [
      peak
        ? componentAtPeak(edge, peak, shareOf(edge))
        : newComponent(edge, 'walk', walkPrior(edge.travelSeconds, shareOf(edge))),
    ];
  }
  for (const { view } of set.cameras.values()) {
    view.arriveShare.fill(STEPS.firstUnlinkedShare);
    view.departShare.fill(STEPS.firstUnlinkedShare);
  }
  iterate(set, own, STEPS.first);
  takePriorsFromReverse(set);

  // The links found so far show how colours change between cameras.
  fitCastsAndWeights(set, own);
  centreDescriptors(set);
  updateSimilarities(set);
  fitSimilarities(set, own);
  updateEvidence(set, own);
  iterate(set, own, STEPS.afterChange);

  for (let passages = 1; passages < PEAKS.mostPassages && cues.travelTimes; passages++) {
    const added = edges.map(addFurtherPassage);
    if (!added.includes(true)) break;
    iterate(set, own, STEPS.afterChange);
  }
  takePriorsFromReverse(set);
  // Where nearly everyone who leaves comes back, the shares converge slowly.
  iterate(set, own, STEPS.last);
}

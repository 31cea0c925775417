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
import { componentAtPeak, findPeak, findPeaksBothWays } from './travel-time-peaks.js';
import { OPPOSITE, PEAKS, STEPS, WALK_PRIORS } from './tuning.js';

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

function oppositeOf(edge: DirectedEdge, edges: readonly DirectedEdge[]): DirectedEdge {
  return edges.find((other) => other.from === edge.to && other.to === edge.from)!;
}

/**
 * Starts each edge with one passage: at its clearest travel time if it has one, or else at the prior. Returns those
 * that have none.
 */
function startPassages(
  { edges, cues }: TrainingSet,
  shareOf: (edge: DirectedEdge) => number,
): DirectedEdge[] {
  const untimed: DirectedEdge[] = [];
  for (const first of edges) {
    if (first.from === first.to) first.components = returnComponents(first);
    if (first.components.length > 0) continue;
    const directions = [first, oppositeOf(first, edges)];
    const peaks = cues.travelTimes ? findPeaksBothWays(directions, PEAKS.firstScore) : [];
    directions.forEach((edge, i) => {
      const [peak, share] = [peaks[i], shareOf(edge)];
      if (!peak) untimed.push(edge);
      edge.components = [
        peak
          ? componentAtPeak(edge, peak, share)
          : newComponent(edge, 'walk', walkPrior(edge.travelSeconds, share)),
      ];
    });
  }
  return untimed;
}

/**
 * A direction with few people, or no clear time, takes the opposite direction's time as its prior. Any other
 * keeps its own, since an offset between two clocks makes the two directions differ.
 */
function takePriorsFromOpposite(untimed: readonly DirectedEdge[], { edges }: TrainingSet): void {
  for (const edge of untimed) {
    const opposite = oppositeOf(edge, edges).components[0].passage;
    const [{ passage, prior }] = edge.components;
    if (opposite.people < OPPOSITE.leastOppositePeople || isVague(opposite)) continue;
    if (passage.people > OPPOSITE.mostPeople && !isVague(passage)) continue;
    prior.asinhGap = asinh(opposite.travel.typicalSeconds);
    prior.uncertainty = OPPOSITE.uncertainty;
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

  const untimed = startPassages(set, shareOf);
  for (const { view } of set.cameras.values()) {
    view.arriveShare.fill(STEPS.firstUnlinkedShare);
    view.departShare.fill(STEPS.firstUnlinkedShare);
  }
  iterate(set, own, STEPS.first);
  takePriorsFromOpposite(untimed, set);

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
  takePriorsFromOpposite(untimed, set);
  // Where nearly everyone who leaves comes back, the shares converge slowly.
  iterate(set, own, STEPS.last);
}

// What correlation clustering learns from a labelled run (Ristani's thesis, sections 5.2.2 and 5.2.3). The
// thesis predicts motion on a ground plane. A site has none, so motion is compared with what is typical of
// each edge.
import { groupByLabel } from '../../math/disjoint-sets.js';
import type { Box, Observation } from '../../protocol/observation.js';
import type { Edge } from '../../protocol/site/site.js';

const THESIS_WINDOW_SECONDS = 90;
/** Each observation is paired with only this many later ones, so that fitting takes linear time. */
const MOTION_PAIRS_PER_OBSERVATION = 200;
const APPEARANCE_PAIRS_PER_OBSERVATION = 20;

/**
 * Of a link: log(1 + its gap in seconds), x and y of its exit, then x and y of its entry. NaN where there is
 * no box.
 */
type MotionFeatures = number[];
export const LOG_GAP = 0;
const LEAST_SPREADS: MotionFeatures = [0.1, 0.03, 0.03, 0.03, 0.03];

/** The median and the mean deviation of each feature, over the true links along one direction of an edge. */
interface EdgeMotion {
  typical: MotionFeatures;
  spread: MotionFeatures;
}

export interface CorrelationModel {
  windowSeconds: number;
  /** The thesis's t_a: a smaller distance is evidence for one person. NaN if there is no appearance. */
  appearanceThreshold: number;
  /** Of appearance against motion. */
  appearanceWeight: number;
  /** The thesis's t_m: a smaller motion error is evidence for one person. */
  motionThreshold: number;
  /** Keyed by `edgeName`. */
  motionByEdge: Map<string, EdgeMotion>;
}

export function edgeName(from: string, to: string): string {
  return `${from}\n${to}`;
}

export function appearanceDistance(a: Observation, b: Observation): number {
  const areComparable = a.appearance && a.appearance.descriptor === b.appearance?.descriptor;
  const first = areComparable ? a.appearance?.values : a.histograms;
  const second = areComparable ? b.appearance?.values : b.histograms;
  if (!first || first.length !== second?.length) return NaN;
  let squared = 0;
  for (let i = 0; i < first.length; i++) squared += (first[i] - second[i]) ** 2;
  return Math.sqrt(squared);
}

function motionFeaturesOf(from: Observation, to: Observation): MotionFeatures {
  const centre = (box?: Box): number[] => (box ? [box[0] + box[2] / 2, box[1] + box[3] / 2] : [NaN, NaN]);
  return [Math.log1p(Math.max(0, to.enter - from.leave)), ...centre(from.leaveBox), ...centre(to.enterBox)];
}

/**
 * The thesis's e_m: how far this link's features are from the edge's typical ones, in units of their spread.
 */
export function motionError({ typical, spread }: EdgeMotion, from: Observation, to: Observation): number {
  const errors = motionFeaturesOf(from, to).map((value, i) => Math.abs(value - typical[i]) / spread[i]);
  return errors[LOG_GAP] + (mean(errors.slice(LOG_GAP + 1)) || 0);
}

/** Of the values that are not NaN; NaN if there is none. */
function mean(values: readonly number[]): number {
  const known = values.filter((value) => !Number.isNaN(value));
  return known.reduce((sum, value) => sum + value, 0) / known.length;
}

function median(values: readonly number[]): number {
  const known = values.filter((value) => !Number.isNaN(value)).sort((a, b) => a - b);
  return known[known.length >> 1] ?? NaN;
}

function edgeMotionOf(samples: readonly MotionFeatures[]): EdgeMotion {
  const typical = LEAST_SPREADS.map((_, i) => median(samples.map((features) => features[i])));
  // A pseudo-observation at three times the least spread keeps an edge with few links from being too strict.
  const spread = LEAST_SPREADS.map((least, i) =>
    Math.max(least, mean([3 * least, ...samples.map((features) => Math.abs(features[i] - typical[i]))])),
  );
  return { typical, spread };
}

function fitEdgeMotions(
  successors: ReadonlyMap<Observation, Observation>,
  edges: readonly Edge[],
): Map<string, EdgeMotion> {
  const samples = new Map<string, MotionFeatures[]>();
  for (const { between, travelSeconds } of edges) {
    for (const name of [edgeName(between[0], between[1]), edgeName(between[1], between[0])]) {
      samples.set(name, travelSeconds ? [[Math.log1p(travelSeconds), NaN, NaN, NaN, NaN]] : []);
    }
  }
  for (const [from, to] of successors) {
    const name = edgeName(from.camera, to.camera);
    if (from.camera === to.camera && !samples.has(name)) samples.set(name, []);
    samples.get(name)?.push(motionFeaturesOf(from, to));
  }
  return new Map(
    [...samples].filter(([, seen]) => seen.length > 0).map(([name, seen]) => [name, edgeMotionOf(seen)]),
  );
}

/**
 * The threshold with the best F2 score, when pairs with a smaller error are taken as true links. F2 favours
 * recall: clustering can overrule a false pair, but never joins a pair that has no evidence for it.
 */
function separatingThreshold(pairs: { error: number; isTrue: boolean }[]): number {
  const trueCount = pairs.filter(({ isTrue }) => isTrue).length;
  let best = { score: 0, threshold: 1 };
  let found = 0;
  for (const [i, { error, isTrue }] of pairs.sort((a, b) => a.error - b.error).entries()) {
    if (isTrue) found++;
    const score = found / (i + 1 + 4 * trueCount); // F2 / 5
    if (score > best.score) best = { score, threshold: (error + (pairs[i + 1]?.error ?? error + 2)) / 2 };
  }
  return best.threshold;
}

/** Fits the model to a labelled run. `people` maps observation ids to people. */
export function fitCorrelationModel(
  observations: readonly Observation[],
  people: ReadonlyMap<string, string>,
  edges: readonly Edge[],
): CorrelationModel {
  const labelled = observations.filter(({ id }) => people.has(id)).sort((a, b) => a.enter - b.enter);
  const walks = groupByLabel(labelled, (index) => people.get(labelled[index].id));
  const successors = new Map(walks.flatMap((walk) => walk.slice(1).map((to, i) => [walk[i], to] as const)));
  const motionByEdge = fitEdgeMotions(successors, edges);
  const travelSeconds = edges.flatMap(({ between: [a, b] }) =>
    [edgeName(a, b), edgeName(b, a)].map((name) => Math.expm1(motionByEdge.get(name)?.typical[LOG_GAP] ?? 0)),
  );
  const windowSeconds = travelSeconds.reduce(
    (most, seconds) => Math.max(most, 3 * seconds),
    THESIS_WINDOW_SECONDS,
  );
  const same = [...successors].map(([from, to]) => appearanceDistance(from, to));
  const different = labelled.flatMap((from, i) =>
    labelled
      .slice(i + 1, i + 1 + APPEARANCE_PAIRS_PER_OBSERVATION)
      .flatMap((to) => (people.get(from.id) === people.get(to.id) ? [] : appearanceDistance(from, to))),
  );
  const byCamera = new Map(
    groupByLabel(labelled, (index) => labelled[index].camera).map((own) => [own[0].camera, own]),
  );
  const motions = [...motionByEdge].flatMap(([name, edgeMotion]) => {
    const [predecessorCandidates, successorCandidates] = name
      .split('\n')
      .map((camera) => byCamera.get(camera) ?? []);
    let first = 0;
    return predecessorCandidates.flatMap((from) => {
      while (first < successorCandidates.length && successorCandidates[first].enter <= from.enter) first++;
      return successorCandidates
        .slice(first, first + MOTION_PAIRS_PER_OBSERVATION)
        .filter((to) => to.enter >= from.leave && to.enter - from.leave <= windowSeconds)
        .map((to) => ({ error: motionError(edgeMotion, from, to), isTrue: successors.get(from) === to }));
    });
  });
  return {
    windowSeconds,
    // Section 5.2.2: t_a = (μ_p + μ_n) / 2.
    appearanceThreshold: (mean(same) + mean(different)) / 2,
    appearanceWeight: 1,
    motionThreshold: separatingThreshold(motions),
    motionByEdge,
  };
}

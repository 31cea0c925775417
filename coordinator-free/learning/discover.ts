// Discovers which cameras people walk between, for a site that lists no edges.
import { dot, sum } from '../../math/vectors.js';
import { InputError } from '../../protocol/input-error.js';
import type { Observation } from '../../protocol/observation.js';
import type { Edge } from '../../protocol/site/site.js';
import { ALL_CUES } from './cues.js';
import { edgeHandovers, edgeSeconds } from './edges.js';
import { iterate } from './expectation-maximisation.js';
import {
  centreDescriptors,
  commonestDescriptor,
  startAppearance,
  updateEvidence,
  updateSimilarities,
} from './fit-appearance.js';
import type { Labels } from './labels.js';
import { updateMarginals } from './marginals.js';
import { newComponent, returnComponents, walkPrior } from './priors.js';
import {
  buildEdge,
  buildTrainingSet,
  type DirectedEdge,
  passagesOf,
  type TrainingCamera,
  type TrainingSet,
} from './training-set.js';
import { componentAtPeak, findPeak, findPeaksBothWays, type Peak } from './travel-time-peaks.js';
import { DISCOVERY } from './tuning.js';

/** Every pair of cameras is tried, so the time grows with the square of their number. */
const MOST_CAMERAS_TO_DISCOVER = 100;
/** A site file needs a travel time above 0, even where views overlap. */
const LEAST_TRAVEL_SECONDS = 0.1;
/** Discovery has no camera of its own, so each direction uses its first camera's calibration. */
const NO_CAMERA = '';

export interface DiscoveryOptions {
  labels?: Labels;
  /** Only this camera's edges are looked for. Those that it knows already need less evidence to stay. */
  around?: { camera: string; known: ReadonlySet<string>; camerasInSite: number };
}

/** Both directions between two cameras. */
type Pair = [DirectedEdge, DirectedEdge];

const namesOf = ([{ from, to }]: Pair): [string, string] => [from.view.camera, to.view.camera];
const handoversOf = (pair: Pair): number => edgeHandovers(passagesOf(pair), ...namesOf(pair));
const secondsOf = (pair: Pair): number => edgeSeconds(passagesOf(pair), ...namesOf(pair));
const scoreOf = (peaks: (Peak | undefined)[]): number =>
  sum(peaks.map((peak) => (peak ? peak.score - DISCOVERY.chanceScore : 0)));
const isKnown = (names: readonly string[], around: DiscoveryOptions['around']): boolean =>
  names.some((name) => around?.known.has(name));

function pairUp(
  set: TrainingSet,
  first: TrainingCamera,
  second: TrainingCamera,
  labels: Labels | undefined,
): Pair {
  const pair: Pair = [buildEdge(first, second, undefined), buildEdge(second, first, undefined)];
  const alone = { ...set, edges: pair };
  labels?.applyTo(alone);
  updateSimilarities(alone);
  updateEvidence(alone, NO_CAMERA);
  return pair;
}

/** Pairs that would account for exits and entries which nothing accounts for yet, ready to be fitted. */
function proposePairs(set: TrainingSet, tried: Set<string>, { labels, around }: DiscoveryOptions): Pair[] {
  const cameras = [...set.cameras.values()];
  const proposals = cameras.flatMap((first, i) =>
    cameras.slice(0, i).flatMap((second, j) => {
      const names = [first.view.camera, second.view.camera];
      if (tried.has(`${i} ${j}`) || (around && !names.includes(around.camera))) return [];
      const peaks = findPeaksBothWays(pairUp(set, second, first, labels), DISCOVERY.chanceScore);
      return scoreOf(peaks) > DISCOVERY.trialScore || isKnown(names, around) ? [{ i, j, peaks }] : [];
    }),
  );
  const counts = cameras.map(() => 0);
  return proposals
    .sort((a, b) => scoreOf(b.peaks) - scoreOf(a.peaks))
    .flatMap(({ i, j, peaks }) => {
      if (Math.min(counts[i]++, counts[j]++) >= DISCOVERY.mostTrialsPerCamera) return [];
      tried.add(`${i} ${j}`);
      const pair = pairUp(set, cameras[j], cameras[i], labels);
      pair.forEach((edge, direction) => {
        const peak = peaks[direction];
        edge.components = [
          peak
            ? componentAtPeak(edge, peak, DISCOVERY.trialShare)
            : newComponent(edge, 'walk', walkPrior(undefined, DISCOVERY.trialShare)),
        ];
      });
      return [pair];
    });
}

/** A pair's score among only the people whom no other edge would account for, were it removed. */
function uniqueScore(pair: Pair): number {
  return scoreOf(
    findPeaksBothWays(pair, DISCOVERY.chanceScore, (edge, leastScore, opposite) => {
      const { from, to, candidates } = edge;
      // The observations are changed for the search, and restored after it.
      const saved = [...from.observations, ...to.observations].map((seen) => [seen, { ...seen }] as const);
      for (const link of candidates) {
        link.from.outTotal -= link.ratio * link.entryFree;
        link.to.inTotal -= link.ratio * link.exitFree;
      }
      // Without this edge, its share of people would count as unlinked, which lowers other links' odds.
      const linked = (odds: number, unlinkedShare: number, freedShare: number): number =>
        1 - 1 / (1 + (Math.max(0, odds) * unlinkedShare) / (unlinkedShare + freedShare));
      const passages = passagesOf([edge]);
      for (const seen of from.observations) {
        const freed = sum(passages.map(({ exitShare }) => dot(exitShare, seen.exit.zones)));
        seen.linkedOut = linked(seen.outTotal, seen.departShare, freed);
      }
      for (const seen of to.observations) {
        const freed = sum(passages.map(({ entryShare }) => dot(entryShare, seen.entry.zones)));
        seen.linkedIn = linked(seen.inTotal, seen.arriveShare, freed);
      }
      const peak = findPeak(edge, leastScore, opposite);
      for (const [seen, before] of saved) Object.assign(seen, before);
      return peak;
    }),
  );
}

/** The more cameras there are, the more pairs seem joined by chance. */
function scoreNeeded(
  pair: Pair,
  pairs: readonly Pair[],
  cameraCount: number,
  { around }: DiscoveryOptions,
): number {
  const isOnlyEdge = (around ? [around.camera] : namesOf(pair)).some((name) =>
    pairs.every((other) => other === pair || !namesOf(other).includes(name)),
  );
  const allowance = isOnlyEdge ? DISCOVERY.onlyEdgeAllowance : 0;
  return DISCOVERY.keepScore + Math.log(around?.camerasInSite ?? cameraCount) - allowance;
}

/** Weakest first. A known edge needs less, unless a new pair does better: that may be a camera on the way. */
function weakPairs(pairs: readonly Pair[], cameraCount: number, options: DiscoveryOptions): Pair[] {
  const scores = new Map(
    pairs.map((pair) => [pair, handoversOf(pair) < DISCOVERY.leastHandovers ? 0 : uniqueScore(pair)]),
  );
  const weak = pairs
    .filter((pair) => scores.get(pair)! < scoreNeeded(pair, pairs, cameraCount, options))
    .sort((a, b) => scores.get(a)! - scores.get(b)! || handoversOf(a) - handoversOf(b));
  const bestNew = weak.findLastIndex((pair) => !isKnown(namesOf(pair), options.around));
  return weak.filter((pair, rank) => rank <= bestNew || scores.get(pair)! < DISCOVERY.knownScore);
}

/** Whether the pair is only a few people whom a third camera missed: they take as long as a walk through it. */
function skipsACamera(pair: Pair, pairs: readonly Pair[]): boolean {
  const [first, second] = namesOf(pair);
  const legsFrom = (name: string): Map<string, Pair> =>
    new Map(
      pairs
        .filter((other) => other !== pair && namesOf(other).includes(name))
        .map((other) => [namesOf(other).find((each) => each !== name)!, other]),
    );
  const onward = legsFrom(second);
  return [...legsFrom(first)].some(([middle, leg]) => {
    const next = onward.get(middle);
    if (!next || secondsOf(pair) < DISCOVERY.skipTimeShare * (secondsOf(leg) + secondsOf(next))) return false;
    return handoversOf(pair) < DISCOVERY.skipHandoverShare * Math.min(handoversOf(leg), handoversOf(next));
  });
}

function startTrainingSet(
  cameras: readonly string[],
  observations: readonly Observation[],
  { labels }: DiscoveryOptions,
): TrainingSet {
  const byCamera = new Map(cameras.map((camera): [string, Observation[]] => [camera, []]));
  const latest = observations.slice(
    -Math.min(DISCOVERY.mostObservations, DISCOVERY.mostObservationsPerCamera * cameras.length),
  );
  for (const observation of latest) byCamera.get(observation.camera)?.push(observation);
  const set = buildTrainingSet(
    byCamera,
    cameras.map((camera) => ({ from: camera, to: camera })),
    ALL_CUES,
  );
  set.appearanceLimits = { least: DISCOVERY.leastAppearanceRatio, most: DISCOVERY.mostAppearanceRatio };
  const descriptor = commonestDescriptor(latest);
  set.appearance = descriptor && startAppearance(descriptor, byCamera);
  labels?.applyTo(set);
  centreDescriptors(set);
  updateSimilarities(set);
  updateEvidence(set, NO_CAMERA);
  for (const edge of set.edges) edge.components = returnComponents(edge);
  return set;
}

/**
 * On a path A-B-C, the times at A and C are correlated too, although no edge joins them. So every likely pair
 * is fitted at once, which lets A-B and B-C claim those people. Then the pairs that explain nothing more are
 * dropped. `observations` must be in order of entry.
 */
export function discoverEdges(
  cameras: readonly string[],
  observations: readonly Observation[],
  options: DiscoveryOptions = {},
): Edge[] {
  if (cameras.length > MOST_CAMERAS_TO_DISCOVER) {
    throw new InputError(
      `Edges can be discovered among at most ${MOST_CAMERAS_TO_DISCOVER} cameras, and the site has ` +
        `${cameras.length}. List its edges, or discover them for one part of the site at a time.`,
    );
  }
  const set = startTrainingSet(cameras, observations, options);
  const returnEdges = set.edges;
  const tried = new Set<string>();
  let pairs: Pair[] = [];
  const refit = (steps: number): void => {
    set.edges = [...returnEdges, ...pairs.flat()];
    iterate(set, NO_CAMERA, steps);
    updateMarginals(set);
  };
  for (let pass = 0; pass < DISCOVERY.passes; pass++) {
    const proposed = proposePairs(set, tried, options);
    if (proposed.length === 0) break;
    pairs.push(...proposed);
    for (const { view } of set.cameras.values())
      [view.arriveShare, view.departShare].forEach((row) => row.fill(DISCOVERY.firstUnlinkedShare));
    refit(DISCOVERY.stepsAfterAdding);
    for (;;) {
      // Two pairs that explain the same people both score low, so only the weaker half is dropped at a time.
      const weak = weakPairs(pairs, cameras.length, options);
      if (weak.length === 0) break;
      const dropped = new Set(weak.slice(0, Math.ceil(weak.length / 2)));
      pairs = pairs.filter((pair) => !dropped.has(pair));
      refit(DISCOVERY.stepsAfterDropping);
    }
  }
  return pairs
    .filter((pair) => !skipsACamera(pair, pairs))
    .map((pair) => ({
      between: namesOf(pair),
      travelSeconds: Number(Math.max(LEAST_TRAVEL_SECONDS, secondsOf(pair)).toPrecision(2)),
    }))
    .sort(
      (a, b) =>
        cameras.indexOf(a.between[0]) - cameras.indexOf(b.between[0]) ||
        cameras.indexOf(a.between[1]) - cameras.indexOf(b.between[1]),
    );
}

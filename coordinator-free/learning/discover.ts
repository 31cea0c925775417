import { InputError } from '../../protocol/input-error.js';
import type { Observation } from '../../protocol/observation.js';
import type { Edge } from '../../protocol/site/site.js';
import { dot, sum } from '../../math/vectors.js';
import { ALL_CUES } from './cues.js';
import { edgeHandovers, edgeSeconds, ENOUGH_HANDOVERS } from './edges.js';
import { commonestDescriptor, compareLooks, portrayAll, startLooks, weighLooks } from './fit-looks.js';
import { expect, refine } from './fit-scene.js';
import type { Labels } from './labels.js';
import { newComponent, ownComponents, walkPrior } from './priors.js';
import { buildScene, buildWay, type Camera, type Scene, type Way } from './scene.js';
import { findSeed, seededComponent, type Seed } from './seeds.js';

/** Every pair of cameras is tried, so the time grows with the square of their number. */
const MOST_CAMERAS_TO_DISCOVER = 100;
const MOST_OBSERVATIONS_PER_CAMERA = 300;
const MOST_OBSERVATIONS = 6000;
const MOST_NEW_EDGES_PER_CAMERA = 6;
const ROUNDS = 3;
/** The log likelihood ratio that earns a pair of cameras a trial, and that keeps its edge, before the number of pairs. */
const TRIAL_SCORE = 3;
const KEEP_SCORE = 5;
/** What the best of a way's seeds scores by chance. */
const LEAST_SEED_SCORE = 1;
/** Few cameras lead nowhere, so a camera's only edge needs less evidence. */
const ONLY_EDGE_ALLOWANCE = 1.5;
/** Trusted fully, looks would pass over a camera with an odd view, and join those on either side of it. */
const LOOK_ODDS_RANGE = [0.3, 8] as const;
const PRIOR_SHARE = 0.05;
/** Discovery has no camera of its own: each way's appearance is calibrated with its source camera. */
const NO_CAMERA = '';

/** The two ways between two cameras. */
type Pair = [Way, Way];

const namesOf = ([{ from, to }]: Pair): [string, string] => [from.view.camera, to.view.camera];
const passagesOf = (pair: Pair): Way['components'][number]['passage'][] =>
  pair.flatMap((way) => way.components.map(({ passage }) => passage));
const handoversOf = (pair: Pair): number => edgeHandovers(passagesOf(pair), ...namesOf(pair));
const secondsOf = (pair: Pair): number => edgeSeconds(passagesOf(pair), ...namesOf(pair));
const scoreOf = (seeds: (Seed | undefined)[]): number =>
  sum(seeds.map((seed) => (seed ? seed.score - LEAST_SEED_SCORE : 0)));

function pairUp(scene: Scene, first: Camera, second: Camera, labels: Labels | undefined): Pair {
  const pair: Pair = [buildWay(first, second, undefined), buildWay(second, first, undefined)];
  const alone = { ...scene, ways: pair };
  labels?.applyTo(alone);
  compareLooks(alone);
  weighLooks(alone, NO_CAMERA);
  return pair;
}

/** Pairs that would account for exits and entries which nothing accounts for yet, ready to be fitted. */
function proposePairs(scene: Scene, tried: Set<string>, labels: Labels | undefined): Pair[] {
  const cameras = [...scene.cameras.values()];
  const proposals = cameras.flatMap((first, i) =>
    cameras.slice(0, i).flatMap((second, j) => {
      if (tried.has(`${i} ${j}`)) return [];
      const seeds = pairUp(scene, second, first, labels).map((way) => findSeed(way, LEAST_SEED_SCORE));
      return scoreOf(seeds) > TRIAL_SCORE ? [{ i, j, seeds }] : [];
    }),
  );
  const counts = cameras.map(() => 0);
  return proposals
    .sort((a, b) => scoreOf(b.seeds) - scoreOf(a.seeds))
    .flatMap(({ i, j, seeds }) => {
      if (Math.min(counts[i]++, counts[j]++) >= MOST_NEW_EDGES_PER_CAMERA) return [];
      tried.add(`${i} ${j}`);
      const pair = pairUp(scene, cameras[j], cameras[i], labels);
      pair.forEach((way, side) => {
        const seed = seeds[side];
        way.components = [
          seed
            ? seededComponent(way, seed, PRIOR_SHARE)
            : newComponent(way, 'walk', walkPrior(undefined, PRIOR_SHARE)),
        ];
      });
      return [pair];
    });
}

/** The evidence for a pair once every other way has taken what it could of the pair's people. */
function ownScore(pair: Pair): number {
  return scoreOf(
    pair.map((way) => {
      const { from, to, candidates } = way;
      const saved = [...from.nodes, ...to.nodes].map((node) => [node, { ...node }] as const);
      for (const link of candidates) {
        link.from.outTotal -= link.odds * link.entryFree;
        link.to.inTotal -= link.odds * link.exitFree;
      }
      // Without this way its people would count as leaving and arriving, which weakens every rival's odds.
      const linked = (odds: number, none: number, freed: number): number =>
        1 - 1 / (1 + (Math.max(0, odds) * none) / (none + freed));
      const passages = way.components.map(({ passage }) => passage);
      for (const node of from.nodes) {
        const freed = sum(passages.map(({ exitShare }) => dot(exitShare, node.exit.zones)));
        node.linkedOut = linked(node.outTotal, node.departShare, freed);
      }
      for (const node of to.nodes) {
        const freed = sum(passages.map(({ entryShare }) => dot(entryShare, node.entry.zones)));
        node.linkedIn = linked(node.inTotal, node.arriveShare, freed);
      }
      const seed = findSeed(way, LEAST_SEED_SCORE);
      for (const [node, before] of saved) Object.assign(node, before);
      return seed;
    }),
  );
}

function isOnlyEdge(pair: Pair, pairs: readonly Pair[]): boolean {
  return namesOf(pair).some((name) =>
    pairs.every((other) => other === pair || !namesOf(other).includes(name)),
  );
}

/** A few people who take as long as a walk through a third camera were missed by it. */
function skipsACamera(pair: Pair, pairs: readonly Pair[]): boolean {
  const [first, second] = namesOf(pair);
  const legsFrom = (name: string): Map<string, Pair> =>
    new Map(
      pairs
        .filter((other) => other !== pair && namesOf(other).includes(name))
        .map((other) => [namesOf(other).find((end) => end !== name)!, other]),
    );
  const onward = legsFrom(second);
  return [...legsFrom(first)].some(([middle, leg]) => {
    const next = onward.get(middle);
    if (!next || secondsOf(pair) < 0.8 * (secondsOf(leg) + secondsOf(next))) return false;
    return handoversOf(pair) < 0.3 * Math.min(handoversOf(leg), handoversOf(next));
  });
}

function startScene(
  cameras: readonly string[],
  observations: readonly Observation[],
  labels?: Labels,
): Scene {
  const byCamera = new Map(cameras.map((camera): [string, Observation[]] => [camera, []]));
  const latest = observations.slice(
    -Math.min(MOST_OBSERVATIONS, MOST_OBSERVATIONS_PER_CAMERA * cameras.length),
  );
  for (const observation of latest) byCamera.get(observation.camera)?.push(observation);
  const scene = buildScene(
    byCamera,
    cameras.map((camera) => ({ from: camera, to: camera })),
    ALL_CUES,
  );
  scene.lookOddsRange = LOOK_ODDS_RANGE;
  const descriptor = commonestDescriptor(latest);
  scene.appearance = descriptor && startLooks(descriptor, byCamera);
  labels?.applyTo(scene);
  portrayAll(scene);
  compareLooks(scene);
  weighLooks(scene, NO_CAMERA);
  for (const way of scene.ways) way.components = ownComponents(way);
  return scene;
}

/**
 * Which cameras people walk between. Every likely pair is fitted at once, so that two real edges outbid
 * the echo of both between their far ends; then the pairs that add nothing of their own are dropped.
 * `observations` must be in order of entry.
 */
export function discoverEdges(
  cameras: readonly string[],
  observations: readonly Observation[],
  labels?: Labels,
): Edge[] {
  if (cameras.length > MOST_CAMERAS_TO_DISCOVER) {
    throw new InputError(
      `Edges can be discovered among at most ${MOST_CAMERAS_TO_DISCOVER} cameras, and the site has ` +
        `${cameras.length}. List its edges, or discover them for one part of the site at a time.`,
    );
  }
  const scene = startScene(cameras, observations, labels);
  const ownWays = scene.ways;
  const keepScore = KEEP_SCORE + Math.log(cameras.length);
  const tried = new Set<string>();
  let pairs: Pair[] = [];
  const refit = (steps: number): void => {
    scene.ways = [...ownWays, ...pairs.flat()];
    refine(scene, NO_CAMERA, steps);
    expect(scene);
  };
  for (let round = 0; round < ROUNDS; round++) {
    const proposed = proposePairs(scene, tried, labels);
    if (proposed.length === 0) break;
    pairs.push(...proposed);
    for (const { view } of scene.cameras.values())
      [view.arriveShare, view.departShare].forEach((row) => row.fill(0.3));
    refit(8);
    for (;;) {
      const scores = new Map(
        pairs.map((pair) => [pair, handoversOf(pair) < ENOUGH_HANDOVERS - 0.5 ? 0 : ownScore(pair)]),
      );
      // Two rivals can each look needless beside the other, so only the weaker half goes at a time.
      const weak = pairs
        .filter((pair) => scores.get(pair)! < keepScore - (isOnlyEdge(pair, pairs) ? ONLY_EDGE_ALLOWANCE : 0))
        .sort((a, b) => scores.get(a)! - scores.get(b)! || handoversOf(a) - handoversOf(b));
      if (weak.length === 0) break;
      const dropped = new Set(weak.slice(0, Math.ceil(weak.length / 2)));
      pairs = pairs.filter((pair) => !dropped.has(pair));
      refit(2);
    }
  }
  return pairs
    .filter((pair) => !skipsACamera(pair, pairs))
    .map((pair) => ({
      between: namesOf(pair),
      travelSeconds: Number(Math.max(0.1, secondsOf(pair)).toPrecision(2)),
    }))
    .sort(
      (a, b) =>
        cameras.indexOf(a.between[0]) - cameras.indexOf(b.between[0]) ||
        cameras.indexOf(a.between[1]) - cameras.indexOf(b.between[1]),
    );
}

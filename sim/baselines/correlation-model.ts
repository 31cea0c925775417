import { groupByLabel } from '../../math/disjoint-sets.js';
import type { Box, Observation } from '../../protocol/observation.js';
import type { Edge } from '../../protocol/site/site.js';

const THESIS_WINDOW_SECONDS = 90;
/** Training pairs are each observation with this many that follow it, which keeps fitting linear. */
const PAIRS_PER_OBSERVATION = 200;

/** Log gap, then x and y of the exit, then of the entry. NaN where there is no box. */
type Passage = number[];
const LEAST_SPREADS: Passage = [0.1, 0.03, 0.03, 0.03, 0.03];

interface Route {
  typical: Passage;
  spread: Passage;
}

/** What the multi-camera level learns from labelled observations. */
export interface CorrelationModel {
  windowSeconds: number;
  /** The thesis's t_a; NaN if the observations have no appearance. */
  appearanceThreshold: number;
  /** The thesis's t_m, with alpha its inverse. */
  motionThreshold: number;
  /** By `routeName`. They stand in for the thesis's ground plane, which a site does not have. */
  routes: Map<string, Route>;
}

export function routeName(from: string, to: string): string {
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

function passageOf(from: Observation, to: Observation): Passage {
  const centre = (box?: Box): number[] => (box ? [box[0] + box[2] / 2, box[1] + box[3] / 2] : [NaN, NaN]);
  return [Math.log1p(Math.max(0, to.enter - from.leave)), ...centre(from.leaveBox), ...centre(to.enterBox)];
}

/** How unlike the route's usual passage this one is, in spreads. */
export function motionError({ typical, spread }: Route, from: Observation, to: Observation): number {
  const errors = passageOf(from, to).map((value, i) => Math.abs(value - typical[i]) / spread[i]);
  return errors[0] + (mean(errors.slice(1)) || 0);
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

function routeOf(passages: readonly Passage[]): Route {
  const typical = LEAST_SPREADS.map((_, i) => median(passages.map((passage) => passage[i])));
  // One imagined passage, three least spreads away, keeps a route seen once from being too strict.
  const spread = LEAST_SPREADS.map((least, i) =>
    Math.max(least, mean([3 * least, ...passages.map((passage) => Math.abs(passage[i] - typical[i]))])),
  );
  return { typical, spread };
}

function fitRoutes(steps: ReadonlyMap<Observation, Observation>, edges: readonly Edge[]): Map<string, Route> {
  const passages = new Map<string, Passage[]>();
  for (const { between, travelSeconds } of edges) {
    for (const name of [routeName(between[0], between[1]), routeName(between[1], between[0])]) {
      passages.set(name, travelSeconds ? [[Math.log1p(travelSeconds), NaN, NaN, NaN, NaN]] : []);
    }
  }
  for (const [from, to] of steps) {
    const name = routeName(from.camera, to.camera);
    if (from.camera === to.camera && !passages.has(name)) passages.set(name, []);
    passages.get(name)?.push(passageOf(from, to));
  }
  return new Map(
    [...passages].filter(([, seen]) => seen.length > 0).map(([name, seen]) => [name, routeOf(seen)]),
  );
}

/**
 * The threshold with the best F2, when errors below it are called true. Recall counts for more, because
 * clustering can outvote a false pair but never joins one with no evidence for it.
 */
function separatingThreshold(pairs: { error: number; isTrue: boolean }[]): number {
  const trueCount = pairs.filter(({ isTrue }) => isTrue).length;
  let best = { score: 0, threshold: 1 };
  let found = 0;
  for (const [i, { error, isTrue }] of pairs.sort((a, b) => a.error - b.error).entries()) {
    const score = (isTrue ? ++found : found) / (i + 1 + 4 * trueCount);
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
  const steps = new Map(walks.flatMap((walk) => walk.slice(1).map((to, i) => [walk[i], to] as const)));
  const routes = fitRoutes(steps, edges);
  const travelSeconds = edges.flatMap(({ between: [a, b] }) =>
    [routeName(a, b), routeName(b, a)].map((name) => Math.expm1(routes.get(name)?.typical[0] ?? 0)),
  );
  const windowSeconds = travelSeconds.reduce(
    (most, seconds) => Math.max(most, 3 * seconds),
    THESIS_WINDOW_SECONDS,
  );
  const same = [...steps].map(([from, to]) => appearanceDistance(from, to));
  const different = labelled.flatMap((from, i) =>
    labelled
      .slice(i + 1, i + 21)
      .flatMap((to) => (people.get(from.id) === people.get(to.id) ? [] : appearanceDistance(from, to))),
  );
  const byCamera = new Map(
    groupByLabel(labelled, (index) => labelled[index].camera).map((own) => [own[0].camera, own]),
  );
  const motions = [...routes].flatMap(([name, route]) => {
    const [leavers, arrivers] = name.split('\n').map((camera) => byCamera.get(camera) ?? []);
    let first = 0;
    return leavers.flatMap((from) => {
      while (first < arrivers.length && arrivers[first].enter <= from.enter) first++;
      return arrivers
        .slice(first, first + PAIRS_PER_OBSERVATION)
        .filter((to) => to.enter >= from.leave && to.enter - from.leave <= windowSeconds)
        .map((to) => ({ error: motionError(route, from, to), isTrue: steps.get(from) === to }));
    });
  });
  return {
    windowSeconds,
    appearanceThreshold: (mean(same) + mean(different)) / 2,
    motionThreshold: separatingThreshold(motions),
    routes,
  };
}

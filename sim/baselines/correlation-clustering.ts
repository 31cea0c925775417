import { clusterByCorrelation } from '../../math/correlation-clustering.js';
import type { Observation } from '../../protocol/observation.js';
import type { Edge } from '../../protocol/site/site.js';
import { appearanceDistance, type CorrelationModel, motionError, routeName } from './correlation-model.js';

export { type CorrelationModel, fitCorrelationModel } from './correlation-model.js';

/** Neighbouring views may overlap a little, and clocks differ. */
const OVERLAP_SECONDS = 1;
/** Nobody crosses a blind gap in less than this share of the usual time. */
const FASTEST_SHARE = 0.3;

/** An identity so far, which is never undone, or one new observation. */
interface Node {
  identity?: string;
  observations: Observation[];
}

/**
 * The multi-camera level of Ristani's thesis (sections 5.2.5.3 and 5.2.7), as a centralised baseline:
 * correlation clustering of all cameras' observations, in a window that slides by half its length.
 * Returns each observation's identity, which is the id of that person's first observation.
 */
export function linkByCorrelationClustering(
  observations: readonly Observation[],
  edges: readonly Edge[],
  model: CorrelationModel,
): Map<string, string> {
  const correlate = correlator(edges, model);
  const sorted = observations.toSorted((a, b) => a.enter - b.enter);
  const identities = new Map<string, string>();
  let nodes: Node[] = [];
  for (let next = 0; next < sorted.length;) {
    const middleSeconds = sorted[next].enter;
    for (const node of nodes) {
      node.observations = node.observations.filter(
        ({ leave }) => leave >= middleSeconds - model.windowSeconds / 2,
      );
    }
    nodes = nodes.filter((node) => node.observations.length > 0);
    do nodes.push({ observations: [sorted[next++]] });
    while (next < sorted.length && sorted[next].enter < middleSeconds + model.windowSeconds / 2);
    nodes = clusterByCorrelation(nodes, (earlier, later) =>
      later.identity === undefined
        ? earlier.observations.reduce((sum, from) => sum + correlate(from, later.observations[0]), 0)
        : -Infinity,
    ).map((group) => {
      const identity = group[0].identity ?? group[0].observations[0].id;
      const members = group.flatMap((node) => node.observations);
      for (const { id } of members) identities.set(id, identity);
      return { identity, observations: members };
    });
  }
  return identities;
}

function correlator(
  edges: readonly Edge[],
  model: CorrelationModel,
): (from: Observation, to: Observation) => number {
  const usualSeconds = shortestTravel(edges, model);
  return (from, to) => {
    const gapSeconds = to.enter - from.leave;
    const walkSeconds = usualSeconds(from.camera, to.camera);
    const slackSeconds = from.camera === to.camera ? 0 : OVERLAP_SECONDS;
    if (gapSeconds < FASTEST_SHARE * walkSeconds - slackSeconds) return -Infinity;
    const appearance = Math.max(-1, 1 - appearanceDistance(from, to) / model.appearanceThreshold) || 0;
    const route = model.routes.get(routeName(from.camera, to.camera));
    if (!route) return appearance;
    const motion = Math.max(-1, 1 - motionError(route, from, to) / model.motionThreshold);
    // A long gap leaves time for other stays in between, so its motion says little.
    return (
      appearance + motion * Math.min(1, (Math.exp(route.typical[0]) / (1 + Math.max(0, gapSeconds))) ** 2)
    );
  };
}

/** The usual time in the blind gaps on the quickest walk between two cameras; Infinity if there is none. */
function shortestTravel(
  edges: readonly Edge[],
  { routes }: CorrelationModel,
): (from: string, to: string) => number {
  const steps = new Map<string, { to: string; seconds: number }[]>();
  for (const { between } of edges) {
    for (const [from, to] of [between, between.toReversed()]) {
      const seconds = Math.expm1(routes.get(routeName(from, to))?.typical[0] ?? 0);
      steps.set(from, [...(steps.get(from) ?? []), { to, seconds }]);
    }
  }
  const bySource = new Map<string, Map<string, number>>();
  const search = (source: string): Map<string, number> => {
    const least = new Map([[source, 0]]);
    const queue = [{ camera: source, seconds: 0 }];
    for (const { camera, seconds } of queue) {
      for (const step of steps.get(camera) ?? []) {
        if (seconds + step.seconds >= (least.get(step.to) ?? Infinity)) continue;
        least.set(step.to, seconds + step.seconds);
        queue.push({ camera: step.to, seconds: seconds + step.seconds });
      }
    }
    bySource.set(source, least);
    return least;
  };
  return (from, to) => (bySource.get(from) ?? search(from)).get(to) ?? Infinity;
}

// A centralised baseline: the multi-camera level of Ristani's thesis (section 5.2.5.3), which finds
// identities by correlation clustering of all cameras' observations.
import { clusterByCorrelation } from '../../math/correlation-clustering.js';
import type { Observation } from '../../protocol/observation.js';
import type { Edge } from '../../protocol/site/site.js';
import {
  appearanceDistance,
  type CorrelationModel,
  LOG_GAP,
  motionError,
  edgeName,
} from './correlation-model.js';

export { type CorrelationModel, fitCorrelationModel } from './correlation-model.js';

/** Neighbouring views may overlap a little, and clocks differ. */
const OVERLAP_SECONDS = 1;
/** Nobody crosses a blind gap in less than this share of the usual time. */
const FASTEST_SHARE = 0.3;

/** A node of the evidence graph: an identity from earlier windows, or one new observation. */
interface Node {
  identity?: string;
  observations: Observation[];
}

/**
 * Clusters in a window that slides by half its length (section 5.2.7). Returns each observation's identity,
 * which is the id of that person's first observation.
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
    // Equations 5.2 to 5.4. Identities from earlier windows may be extended, but are never split or merged.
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

/**
 * Returns the correlation w of two observations: positive is evidence for one person, and negative for two.
 */
function correlator(
  edges: readonly Edge[],
  model: CorrelationModel,
): (from: Observation, to: Observation) => number {
  const usualSeconds = shortestTravel(edges, model);
  return (from, to) => {
    const gapSeconds = to.enter - from.leave;
    const walkSeconds = usualSeconds(from.camera, to.camera);
    const slackSeconds = from.camera === to.camera ? 0 : OVERLAP_SECONDS;
    // Section 5.2.3: what is physically impossible has a correlation of -∞.
    if (gapSeconds < FASTEST_SHARE * walkSeconds - slackSeconds) return -Infinity;
    // Section 5.2.2: (t_a - d) / t_a. It is 0 when there is no appearance to compare.
    const likeness = Math.max(-1, 1 - appearanceDistance(from, to) / model.appearanceThreshold) || 0;
    const appearance = model.appearanceWeight * likeness;
    const edgeMotion = model.motionByEdge.get(edgeName(from.camera, to.camera));
    if (!edgeMotion) return appearance;
    // Section 5.2.3: α (t_m - e_m), with α = 1 / t_m.
    const motion = Math.max(-1, 1 - motionError(edgeMotion, from, to) / model.motionThreshold);
    // Not in the thesis: a long gap leaves time for other observations in between, so its motion counts less.
    const typicalOverActualGap = Math.exp(edgeMotion.typical[LOG_GAP]) / (1 + Math.max(0, gapSeconds));
    return appearance + motion * Math.min(1, typicalOverActualGap ** 2);
  };
}

/** The usual time in the blind gaps on the quickest walk between two cameras; Infinity if there is none. */
function shortestTravel(
  edges: readonly Edge[],
  { motionByEdge }: CorrelationModel,
): (from: string, to: string) => number {
  const steps = new Map<string, { to: string; seconds: number }[]>();
  for (const { between } of edges) {
    for (const [from, to] of [between, between.toReversed()]) {
      const seconds = Math.expm1(motionByEdge.get(edgeName(from, to))?.typical[LOG_GAP] ?? 0);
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

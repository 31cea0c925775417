import { MODEL_VERSION, type CameraModel } from '../../protocol/camera-model.js';
import type { Observation } from '../../protocol/observation.js';
import type { Topology } from '../../protocol/site/topology.js';
import { findBridges } from './bridges.js';
import { ALL_CUES, type Cues } from './cues.js';
import { commonestDescriptor, startLooks } from './fit-looks.js';
import { fitRoutes } from './fit-routes.js';
import { fitScene } from './fit-scene.js';
import { fitSharesWhileHeard } from './fit-shares.js';
import type { Labels } from './labels.js';
import { buildScene, type WayPlan } from './scene.js';

/** The part of a camera's people who are expected, before any are seen, to go on to a neighbour. */
const ONWARD_SHARE = 0.6;

export interface FitOptions {
  labels?: Labels;
  cues?: Cues;
  /** For each other camera, the share of this one's observations during which it was heard. By default, all. */
  heardShares?: ReadonlyMap<string, number>;
}

/**
 * Learns the ways into and out of one camera. `observations` holds its own and its neighbours', each in
 * order of entry. With none, the result is the priors.
 */
export function fitCamera(
  camera: string,
  topology: Topology,
  observations: ReadonlyMap<string, readonly Observation[]>,
  { labels, cues = ALL_CUES, heardShares }: FitOptions = {},
): CameraModel {
  const others = topology
    .adjacent(camera)
    .map((other) => ({ camera: other, travelSeconds: topology.edge(camera, other)?.travelSeconds }));
  const plans = [...others, ...findBridges(camera, topology, observations)].flatMap(
    ({ camera: other, travelSeconds }): WayPlan[] => [
      { from: other, to: camera, travelSeconds },
      { from: camera, to: other, travelSeconds },
    ],
  );
  plans.push({ from: camera, to: camera });
  const scene = buildScene(observations, plans, cues);
  if (!cues.returns) scene.ways.pop();
  labels?.applyTo(scene);

  const known = new Map(
    [camera, ...topology.neighbours(camera)].map((name) => [name, observations.get(name) ?? []]),
  );
  const descriptor =
    cues.appearance &&
    (commonestDescriptor(known.get(camera)!) ?? commonestDescriptor([...known.values()].flat()));
  if (descriptor) scene.appearance = startLooks(descriptor, known);

  const edgeCount = (name: string): number => topology.adjacent(name).length;
  fitScene(
    scene,
    camera,
    ({ from, to }) => ONWARD_SHARE / Math.max(edgeCount(from.view.camera), edgeCount(to.view.camera)),
  );
  const routes = cues.routes ? fitRoutes(scene, camera) : [];
  if (heardShares) fitSharesWhileHeard(scene, camera, heardShares);
  return {
    version: MODEL_VERSION,
    camera,
    observations: [...scene.cameras.values()].reduce((count, { nodes }) => count + nodes.length, 0),
    views: [...scene.cameras.values()].map(({ view }) => view),
    passages: scene.ways.flatMap((way) => way.components.map(({ passage }) => passage)),
    routes,
    appearance: scene.appearance,
  };
}

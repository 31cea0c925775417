// Fits one camera's model to its own and its neighbours' observations. Start here to follow the learning.
import type { CameraModel } from '../../protocol/camera-model-codec.js';
import { MODEL_VERSION } from '../../protocol/camera-model.js';
import type { Observation } from '../../protocol/observation.js';
import type { Topology } from '../../protocol/site/topology.js';
import { findBypasses } from './bypasses.js';
import { ALL_CUES, type Cues } from './cues.js';
import { fitTrainingSet } from './expectation-maximisation.js';
import { commonestDescriptor, startAppearance } from './fit-appearance.js';
import { fitRoutes } from './fit-routes.js';
import { fitSharesWhileOnline } from './fit-shares.js';
import type { Labels } from './labels.js';
import { buildTrainingSet, type EdgePlan, passagesOf } from './training-set.js';
import { WALK_PRIORS } from './tuning.js';

export interface FitOptions {
  labels?: Labels;
  cues?: Cues;
  /** For each other camera, the share of this one's observations during which it was online. By default, all. */
  onlineShares?: ReadonlyMap<string, number>;
}

/**
 * Learns the passages into and out of one camera. `observations` holds its own and its neighbours', each in
 * order of entry. With none, the result is the priors.
 */
export function fitCamera(
  camera: string,
  topology: Topology,
  observations: ReadonlyMap<string, readonly Observation[]>,
  { labels, cues = ALL_CUES, onlineShares }: FitOptions = {},
): CameraModel {
  const others = topology
    .adjacent(camera)
    .map((other) => ({ camera: other, travelSeconds: topology.edge(camera, other)?.travelSeconds }));
  const plans = [...others, ...findBypasses(camera, topology, observations)].flatMap(
    ({ camera: other, travelSeconds }): EdgePlan[] => [
      { from: other, to: camera, travelSeconds },
      { from: camera, to: other, travelSeconds },
    ],
  );
  plans.push({ from: camera, to: camera });
  const set = buildTrainingSet(observations, plans, cues);
  if (!cues.returns) set.edges.pop();
  labels?.applyTo(set);

  const known = new Map(
    [camera, ...topology.neighbours(camera)].map((name) => [name, observations.get(name) ?? []]),
  );
  const descriptor =
    cues.appearance &&
    (commonestDescriptor(known.get(camera)!) ?? commonestDescriptor([...known.values()].flat()));
  if (descriptor) set.appearance = startAppearance(descriptor, known);

  const edgeCount = (name: string): number => topology.adjacent(name).length;
  fitTrainingSet(
    set,
    camera,
    ({ from, to }) =>
      WALK_PRIORS.onwardShare / Math.max(edgeCount(from.view.camera), edgeCount(to.view.camera)),
  );
  const routes = cues.routes ? fitRoutes(set, camera) : [];
  if (onlineShares) fitSharesWhileOnline(set, camera, onlineShares);
  return {
    version: MODEL_VERSION,
    camera,
    observations: [...set.cameras.values()].reduce((count, each) => count + each.observations.length, 0),
    views: [...set.cameras.values()].map(({ view }) => view),
    passages: passagesOf(set.edges),
    routes,
    appearance: set.appearance,
  };
}

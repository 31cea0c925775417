// The model that a camera starts from, when it has a site model or a stored one and the site may have changed since.
import type { CameraModel } from '../../protocol/camera-model-codec.js';
import type { Topology } from '../../protocol/site/topology.js';
import { calibrationIn } from '../costs/appearance-likelihood.js';
import { combineModels } from './combine-models.js';
import { edgeSeconds, hasEdge, lacksData } from './edges.js';
import { fitCamera } from './fit-camera.js';
import { REPLACING } from './tuning.js';

export interface Start {
  model: CameraModel;
  /** A site model's part, and the neighbours for which it is used as it is. */
  given?: { model: CameraModel; cameras: ReadonlySet<string> };
  /** Adjacent cameras whose edge now states another travel time, so that earlier observations of it no longer apply. */
  retimed: readonly string[];
}

function isRetimed(model: CameraModel, other: string, topology: Topology): boolean {
  const stated = topology.edge(model.camera, other)?.travelSeconds;
  const before = model.edges?.find(({ camera }) => camera === other);
  if (stated === undefined || !before || before.travelSeconds === stated) return false;
  const learnt = edgeSeconds(model.passages, model.camera, other);
  const { sameTimeFactor } = REPLACING;
  return !(learnt < sameTimeFactor * stated && stated < sameTimeFactor * learnt);
}

/** Whether the model's passages to a camera two edges away come from an edge that is gone, and not from a bypass. */
function lostEdge(model: CameraModel, far: string, topology: Topology): boolean {
  if (!hasEdge(model, far)) return false;
  if (model.edges) return model.edges.some(({ camera }) => camera === far);
  return !topology.between(model.camera, far).some((name) => hasEdge(model, name) && lacksData(model, name));
}

/** Takes each edge from the site model if it is there, else from the stored model, else from the priors. */
export function startingModel(
  camera: string,
  topology: Topology,
  given: CameraModel | undefined,
  stored: CameraModel | undefined,
): Start {
  const priors = fitCamera(camera, topology, new Map());
  const retimed: string[] = [];
  const isUsable = (model: CameraModel, other: string): boolean => {
    if (!topology.edge(camera, other)) return !lostEdge(model, other, topology);
    if (!hasEdge(model, other)) return false;
    if (model === given) return true;
    if (!isRetimed(model, other, topology)) {
      // A model that does not list its edges may hold the prior of a time that is no longer stated.
      return model.edges !== undefined || !lacksData(model, other);
    }
    if (!lacksData(model, other)) retimed.push(other);
    return false;
  };
  const neighbours = topology.neighbours(camera);
  const fixed = new Set(
    neighbours.filter(
      (other) =>
        given && isUsable(given, other) && (hasEdge(given, other) || calibrationIn(given.appearance, other)),
    ),
  );
  const sources = new Map(
    neighbours.map((other) => [
      other,
      fixed.has(other) ? given! : stored && isUsable(stored, other) ? stored : priors,
    ]),
  );
  return {
    model: combineModels(given ?? stored ?? priors, sources),
    given: given && { model: given, cameras: fixed },
    retimed,
  };
}

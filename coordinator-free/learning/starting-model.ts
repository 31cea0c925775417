import type { CameraModel } from '../../protocol/camera-model.js';
import type { Topology } from '../../protocol/site/topology.js';
import { combineModels } from './combine-models.js';
import { edgeHandovers, edgeSeconds, ENOUGH_HANDOVERS, joining } from './edges.js';
import { fitCamera } from './fit-camera.js';

/** A new `travelSeconds` within this factor of the learnt time only says what was known. */
const SAME_TIME_FACTOR = 1.25;

/** What a camera starts from, on the site as it is now. */
export interface Start {
  model: CameraModel;
  /** A site model's part, and the neighbours for which it is used as it is. */
  given?: { model: CameraModel; cameras: ReadonlySet<string> };
  /** Adjacent cameras whose edge now has another travel time, so that what was seen of it is void. */
  retimed: readonly string[];
}

export function knowsEdge({ camera, passages }: CameraModel, other: string): boolean {
  return joining(passages, camera, other).some(({ from }) => from === other);
}

function isThin({ camera, passages }: CameraModel, other: string): boolean {
  return edgeHandovers(passages, camera, other) < ENOUGH_HANDOVERS;
}

function isRetimed(model: CameraModel, other: string, topology: Topology): boolean {
  const stated = topology.edge(model.camera, other)?.travelSeconds;
  const before = model.edges?.find(({ camera }) => camera === other);
  if (stated === undefined || !before || before.travelSeconds === stated) return false;
  const learnt = edgeSeconds(model.passages, model.camera, other);
  return !(learnt < SAME_TIME_FACTOR * stated && stated < SAME_TIME_FACTOR * learnt);
}

/** Whether the model's ways to a camera two edges away, if it has any, are those of an edge that is gone. */
function lostEdge(model: CameraModel, far: string, topology: Topology): boolean {
  if (!knowsEdge(model, far)) return false;
  if (model.edges) return model.edges.some(({ camera }) => camera === far);
  return !topology.between(model.camera, far).some((name) => knowsEdge(model, name) && isThin(model, name));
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
  const serves = (model: CameraModel, other: string): boolean => {
    if (!topology.edge(camera, other)) return !lostEdge(model, other, topology);
    if (!knowsEdge(model, other)) return false;
    if (model === given) return true;
    if (!isRetimed(model, other, topology)) {
      // A model that does not list its edges may hold the prior of a time that is no longer stated.
      return model.edges !== undefined || !isThin(model, other);
    }
    if (!isThin(model, other)) retimed.push(other);
    return false;
  };
  const neighbours = topology.neighbours(camera);
  const hasLook = (other: string): boolean =>
    given?.appearance?.cameras.some((look) => look.camera === other) ?? false;
  const fixed = new Set(
    neighbours.filter(
      (other) => given && serves(given, other) && (knowsEdge(given, other) || hasLook(other)),
    ),
  );
  const sources = new Map(
    neighbours.map((other) => [
      other,
      fixed.has(other) ? given! : stored && serves(stored, other) ? stored : priors,
    ]),
  );
  return {
    model: combineModels(given ?? stored ?? priors, sources),
    given: given && { model: given, cameras: fixed },
    retimed,
  };
}

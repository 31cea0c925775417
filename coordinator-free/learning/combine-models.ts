// Builds one model of a camera out of several, edge by edge: a stored one, a given one, a new fit or the priors.
import { clamp } from '../../math/scalars.js';
import { sum } from '../../math/vectors.js';
import type { AppearanceModel, CameraModel, Passage, View } from '../../protocol/camera-model-codec.js';
import type { Route } from '../../protocol/camera-model.js';
import { calibrationIn } from '../costs/appearance-likelihood.js';
import { viewIn } from '../costs/model-parts.js';
import { edgeHandovers, passagesBetween } from './edges.js';
import { nearestPose } from './fit-view.js';

/** For each other camera, the model from which to take its view, its calibration and its passages. */
type Sources = ReadonlyMap<string, CameraModel>;

/** The camera's own view and its returns are those of `base`. */
export function combineModels(base: CameraModel, sources: Sources): CameraModel {
  const { camera } = base;
  const own = viewIn(base, camera)!;
  const views = [own];
  const passages: Passage[] = [];
  const least = { arriveShare: own.arriveShare, departShare: own.departShare };
  for (const [other, source] of sources) {
    const ofEdge = passagesBetween(source.passages, camera, other);
    if (ofEdge.length === 0) continue;
    views.push(viewIn(source, other)!);
    if (source === base) {
      passages.push(...ofEdge);
      continue;
    }
    // Each fit finds zones of its own, so a zone here takes the shares of the nearest one there.
    const theirs = viewIn(source, camera)!;
    const nearest = own.zones.map((zone) => nearestPose(zone, theirs.zones));
    const moved = (shares: number[]): number[] => nearest.map((zone) => shares[zone]);
    for (const passage of ofEdge) {
      if (passage.to === camera) passages.push({ ...passage, entryShare: moved(passage.entryShare) });
      else passages.push({ ...passage, exitShare: moved(passage.exitShare) });
    }
    for (const key of ['arriveShare', 'departShare'] as const)
      least[key] = moved(theirs[key]).map((share, zone) => Math.min(share, least[key][zone]));
  }
  passages.push(...passagesBetween(base.passages, camera, camera));

  const entering = (list: Passage[], zone: number): number =>
    sum(list.filter(({ to }) => to === camera).map(({ entryShare }) => entryShare[zone]));
  const leaving = (list: Passage[], zone: number): number =>
    sum(list.filter(({ from }) => from === camera).map(({ exitShare }) => exitShare[zone]));
  // A zone's unlinked share falls by as much as its passages' shares have risen, but not below that of any one fit.
  const unlinkedShares = (key: keyof typeof least, taken: typeof entering): number[] =>
    own[key].map((share, zone) =>
      clamp(share + taken(base.passages, zone) - taken(passages, zone), least[key][zone], 1),
    );
  views[0] = {
    ...own,
    arriveShare: unlinkedShares('arriveShare', entering),
    departShare: unlinkedShares('departShare', leaving),
  };
  return {
    version: base.version,
    camera,
    observations: Math.max(base.observations, ...[...sources.values()].map((model) => model.observations)),
    views,
    passages,
    routes: combineRoutes(base, sources, views),
    appearance: combineAppearance(base, sources),
  };
}

/**
 * A route's ratio holds against all the other next cameras, so routes are taken together, from the model that
 * knows most about all the edges. Only those that it lacks come from the others.
 */
function combineRoutes(base: CameraModel, sources: Sources, views: readonly View[]): Route[] {
  const names = views.map(({ camera }) => camera);
  const coverage = ({ passages }: CameraModel): number =>
    sum(names.slice(1).map((name) => Math.log1p(edgeHandovers(passages, base.camera, name))));
  const routes = [...new Set([base, ...sources.values()])]
    .sort((a, b) => coverage(b) - coverage(a))
    .flatMap((model) => model.routes);
  return names.flatMap((before) =>
    names.flatMap((after) => routes.find((route) => route.before === before && route.after === after) ?? []),
  );
}

/** The descriptor's weights are fitted to handovers, so they come from the model that supplies most of those. */
function combineAppearance(base: CameraModel, sources: Sources): AppearanceModel | undefined {
  const { camera } = base;
  const handovers = (model: CameraModel): number =>
    sum(
      [...sources].map(([other, from]) =>
        from === model ? edgeHandovers(model.passages, camera, other) : 0,
      ),
    );
  const fitted = [...new Set([base, ...sources.values()])].filter(
    ({ appearance }) => appearance && calibrationIn(appearance, camera),
  );
  if (fitted.length === 0) return undefined;
  const kind = fitted[0].appearance!;
  const alike = fitted.filter(
    ({ appearance }) =>
      appearance!.descriptor === kind.descriptor && appearance!.weights.length === kind.weights.length,
  );
  const best = alike.reduce((a, b) => (handovers(b) > handovers(a) ? b : a)).appearance!;
  const own = calibrationIn(best, camera)!;
  const cameras = [own];
  for (const [other, source] of sources) {
    const from =
      alike.includes(source) && calibrationIn(source.appearance!, other) ? source.appearance! : best;
    const calibration = calibrationIn(from, other);
    if (!calibration) continue;
    // Only the difference between two cameras' centres matters, so that is what is carried over.
    const { centre } = calibrationIn(from, camera)!;
    cameras.push({
      ...calibration,
      centre: calibration.centre.map((value, i) => value + (own.centre[i] - centre[i])),
    });
  }
  return { ...best, cameras };
}

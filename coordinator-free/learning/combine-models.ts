import type {
  AppearanceModel,
  CameraModel,
  Look,
  Passage,
  Route,
  View,
} from '../../protocol/camera-model.js';
import { clamp } from '../../math/statistics.js';
import { sum } from '../../math/vectors.js';
import { edgeHandovers, joining } from './edges.js';
import { nearestPlace } from './fit-view.js';

/** Each other camera, and the model to take its view, its look and the ways to and from it from. */
export type Sources = ReadonlyMap<string, CameraModel>;

export function viewIn({ views }: CameraModel, camera: string): View | undefined {
  return views.find((view) => view.camera === camera);
}

/** One model of a camera out of several. Its own view and its returns are those of `base`. */
export function combineModels(base: CameraModel, sources: Sources): CameraModel {
  const { camera } = base;
  const own = viewIn(base, camera)!;
  const views = [own];
  const passages: Passage[] = [];
  const least = { arriveShare: own.arriveShare, departShare: own.departShare };
  for (const [other, source] of sources) {
    const ways = joining(source.passages, camera, other);
    if (ways.length === 0) continue;
    views.push(viewIn(source, other)!);
    if (source === base) {
      passages.push(...ways);
      continue;
    }
    // Each fit finds zones of its own, so a zone here takes the shares of the nearest one there.
    const theirs = viewIn(source, camera)!;
    const nearest = own.zones.map((zone) => nearestPlace(zone, theirs.zones));
    const moved = (shares: number[]): number[] => nearest.map((zone) => shares[zone]);
    for (const way of ways) {
      if (way.to === camera) passages.push({ ...way, entryShare: moved(way.entryShare) });
      else passages.push({ ...way, exitShare: moved(way.exitShare) });
    }
    for (const key of ['arriveShare', 'departShare'] as const)
      least[key] = moved(theirs[key]).map((share, zone) => Math.min(share, least[key][zone]));
  }
  passages.push(...joining(base.passages, camera, camera));

  const entering = (ways: Passage[], zone: number): number =>
    sum(ways.filter(({ to }) => to === camera).map(({ entryShare }) => entryShare[zone]));
  const leaving = (ways: Passage[], zone: number): number =>
    sum(ways.filter(({ from }) => from === camera).map(({ exitShare }) => exitShare[zone]));
  // What the passages take more of a zone, nobody arrives or departs by; but no fewer do than in any one fit.
  const rest = (key: keyof typeof least, taken: typeof entering): number[] =>
    own[key].map((share, zone) =>
      clamp(share + taken(base.passages, zone) - taken(passages, zone), least[key][zone], 1),
    );
  views[0] = {
    ...own,
    arriveShare: rest('arriveShare', entering),
    departShare: rest('departShare', leaving),
  };
  return {
    version: base.version,
    camera,
    observations: Math.max(base.observations, ...[...sources.values()].map((model) => model.observations)),
    views,
    passages,
    routes: combineRoutes(base, sources, views),
    appearance: combineLooks(base, sources),
  };
}

/**
 * A route's ratio holds against all the other ways out, so routes are taken together, from the model that
 * knows most about all the edges. Only those that it lacks come from the others.
 */
function combineRoutes(base: CameraModel, sources: Sources, views: readonly View[]): Route[] {
  const names = views.map(({ camera }) => camera);
  const breadth = ({ passages }: CameraModel): number =>
    sum(names.slice(1).map((name) => Math.log1p(edgeHandovers(passages, base.camera, name))));
  const routes = [...new Set([base, ...sources.values()])]
    .sort((a, b) => breadth(b) - breadth(a))
    .flatMap((model) => model.routes);
  return names.flatMap((before) =>
    names.flatMap((after) => routes.find((route) => route.before === before && route.after === after) ?? []),
  );
}

/** The weights come from the model that gives most handovers, since those are what they are fitted to. */
function combineLooks(base: CameraModel, sources: Sources): AppearanceModel | undefined {
  const { camera } = base;
  const handovers = (model: CameraModel): number =>
    sum(
      [...sources].map(([other, from]) =>
        from === model ? edgeHandovers(model.passages, camera, other) : 0,
      ),
    );
  const lookIn = (model: AppearanceModel, name: string): Look | undefined =>
    model.cameras.find((look) => look.camera === name);
  const fitted = [...new Set([base, ...sources.values()])].filter(
    ({ appearance }) => appearance && lookIn(appearance, camera),
  );
  if (fitted.length === 0) return undefined;
  const kind = fitted[0].appearance!;
  const alike = fitted.filter(
    ({ appearance }) =>
      appearance!.descriptor === kind.descriptor && appearance!.weights.length === kind.weights.length,
  );
  const best = alike.reduce((a, b) => (handovers(b) > handovers(a) ? b : a)).appearance!;
  const own = lookIn(best, camera)!;
  const cameras = [own];
  for (const [other, source] of sources) {
    const from = alike.includes(source) && lookIn(source.appearance!, other) ? source.appearance! : best;
    const look = lookIn(from, other);
    if (!look) continue;
    // The colour transfer is the difference between two cameras' centres.
    const { centre } = lookIn(from, camera)!;
    cameras.push({ ...look, centre: look.centre.map((value, i) => value + (own.centre[i] - centre[i])) });
  }
  return { ...best, cameras };
}

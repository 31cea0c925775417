// Says which cameras see the same ground, and how well each map fits.
import { haveCommonFloor } from '../coordinator-free/overlap/floor-points.js';
import { BODY_METRES } from '../coordinator-free/overlap/tuning.js';
import { floorMisfitMetres, floorOf } from '../files/floor-points.js';
import { counted } from '../protocol/counted.js';
import type { MapFit } from '../protocol/floor-map.js';
import type { SiteModel } from '../protocol/site-model.js';
import type { Site } from '../protocol/site/site.js';
import { Topology } from '../protocol/site/topology.js';
import type { OnlineStatus } from '../protocol/status.js';
import type { Notes } from './findings.js';

const WALK_OR_MEASURE =
  'Let several people walk across that ground in different directions, or give both cameras floor points.';
/** Every pair of cameras with floor points is compared, up to this many cameras. Beyond it, only neighbours are. */
const MOST_CAMERAS_TO_PAIR = 100;

const named = ([first, second]: readonly string[]): string => `"${first}" and "${second}"`;

export function checkOverlaps(
  site: Site,
  model: SiteModel | undefined,
  running: ReadonlyMap<string, OnlineStatus>,
  notes: Notes,
): void {
  if (!site.linking.overlap || site.edges.length === 0) return;
  const fits = new Map<string, MapFit>();
  const learnt = [
    ...(model?.overlaps ?? []),
    ...[...running.values()].flatMap(({ peer }) => peer.overlaps ?? []),
  ];
  for (const fit of learnt) fits.set(named(fit.cameras), fit);
  const unmapped = [...running.values()].flatMap(({ peer }) => peer.unmapped ?? []).map(named);
  const hasFloors = checkFloors(site, notes);
  for (const [pair, { walks, share, error, offsetSeconds }] of fits) {
    if (error === null || unmapped.includes(pair)) continue;
    const errorMetres = Number((BODY_METRES * error).toFixed(2));
    notes
      .on('overlap')
      .ok(
        `${pair} overlap. In ${counted(walks, 'walk')} their map matched ${Math.round(100 * share)}% of people, to about ` +
          `${errorMetres} m, with an offset of ${offsetSeconds.toFixed(2)} s.`,
        { walks, share, errorMetres, offsetSeconds },
      );
  }
  for (const pair of unmapped)
    notes.on('overlap').warn(`${pair} seem to overlap, but have no map that fits.`, WALK_OR_MEASURE);
  if (!hasFloors && fits.size + unmapped.length === 0)
    notes
      .on('overlap')
      .skip('No overlap is known. Agents find it as people pass, and baton learn finds it in a run.');
}

/** Says whether any camera has floor points. */
function checkFloors(site: Site, notes: Notes): boolean {
  const topology = new Topology(site.edges, site.linking.skipCameras);
  // Above the highest point there may be a wall, or floor so far away that nobody is detected on it.
  const measured = Object.entries(site.cameras).flatMap(([camera, { floor }]) =>
    floor
      ? [{ camera, points: floor, floor: floorOf(floor), top: Math.min(...floor.map(([, y]) => y)) }]
      : [],
  );
  for (const { camera, points } of measured) {
    const misfitMetres = Number(floorMisfitMetres(points).toFixed(2));
    if (points.length === 4)
      notes.on('overlap', camera).ok('It has 4 floor points, which always fit. A fifth would check them.');
    else
      notes
        .on('overlap', camera)
        .ok(`Its ${points.length} floor points fit to within ${misfitMetres} m.`, { misfitMetres });
  }
  measured.forEach((second, i) => {
    const neighbours = topology.neighbours(second.camera);
    for (const first of measured.slice(0, i)) {
      const [pair, areNeighbours] = [named([first.camera, second.camera]), neighbours.includes(first.camera)];
      if (
        (!areNeighbours && measured.length > MOST_CAMERAS_TO_PAIR) ||
        !haveCommonFloor(first.floor, second.floor, [first.top, second.top])
      )
        continue;
      if (areNeighbours) notes.on('overlap').ok(`${pair} overlap, by their floor points.`);
      else
        notes
          .on('overlap')
          .warn(
            `${pair} overlap by their floor points, but are not neighbours.`,
            'Add an edge between them, unless a wall is in the way.',
          );
    }
  });
  return measured.length > 0;
}

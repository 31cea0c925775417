import type { Homography } from '../math/homography.js';
import { type FloorMap, floorMapsIn } from '../protocol/floor-map.js';
import type { SiteModel } from '../protocol/site-model.js';
import type { Site } from '../protocol/site/site.js';
import type { Topology } from '../protocol/site/topology.js';
import { floorOf } from './floor-points.js';

/** What a camera's peer is told about overlapping views, from the site file, the site model and what it had stored. */
export function overlapOptionsOf(
  site: Pick<Site, 'cameras'>,
  camera: string,
  topology: Topology,
  model?: SiteModel,
  learnt?: unknown,
): { adjacent?: readonly string[]; floor?: Homography; maps: FloorMap[] } {
  const { floor } = site.cameras[camera];
  return {
    adjacent: topology.discovers ? undefined : topology.adjacent(camera),
    floor: floor && floorOf(floor),
    maps: [...(model?.overlaps ?? []), ...floorMapsIn(learnt)].filter(({ cameras }) =>
      cameras.includes(camera),
    ),
  };
}

// What the page is told of places: the zones, the floor plan, and a thinned trail for each observation.
import { floorOf } from '../files/floor-points.js';
import type { Position } from '../files/positions.js';
import { type Homography, type Point, project } from '../math/homography.js';
import type { Polygon } from '../math/polygon.js';
import type { Site } from '../protocol/site/site.js';
import type { SiteLayout } from './view-data.js';

type Places = Pick<SiteLayout, 'zones' | 'floor'>;
type ByName<Value> = Readonly<Record<string, Value>>;

const rounded = (value: number): number => Math.round(10 * value) / 10;

/** A zone that reaches past the horizon is left off the plan. */
export function describePlaces(floors: ByName<Homography> = {}, zones: ByName<ByName<Polygon>> = {}): Places {
  const names = [...new Set(Object.values(zones).flatMap(Object.keys))];
  const cameras = Object.entries(floors).flatMap(([camera, floor]) => {
    const at = project(floor, 0.5, 1);
    return at ? { camera, at } : [];
  });
  const outlines = Object.entries(floors).flatMap(([camera, floor]) =>
    Object.entries(Object.hasOwn(zones, camera) ? zones[camera] : {}).flatMap(([zone, polygon]) => {
      const outline = polygon.map(([x, y]) => project(floor, x, y));
      return outline.every((point): point is Point => point !== undefined) ? { zone, outline } : [];
    }),
  );
  return { zones: names, floor: cameras.length > 0 ? { cameras, zones: outlines } : undefined };
}

export function placesOfSite(site: Site): Places {
  const cameras = Object.entries(site.cameras);
  return describePlaces(
    Object.fromEntries(cameras.flatMap(([camera, { floor }]) => (floor ? [[camera, floorOf(floor)]] : []))),
    Object.fromEntries(cameras.map(([camera, { zones = {} }]) => [camera, zones])),
  );
}

/** At most `mostPoints` of the positions, evenly spread, to a tenth of a second and of a metre. */
export function trailOf(
  positions: readonly Position[],
  enter: number,
  mostPoints: number,
): number[] | undefined {
  const count = Math.min(mostPoints, positions.length);
  if (count === 0) return undefined;
  return Array.from({ length: count }, (_, at) => {
    const { time, x, y } = positions[Math.round((at * (positions.length - 1)) / Math.max(1, count - 1))];
    return [time - enter, x, y].map(rounded);
  }).flat();
}

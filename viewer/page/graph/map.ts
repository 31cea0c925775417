// Scales the layout to pixels, and finds the camera or edge under the pointer.
import type { SiteLayout } from '../../view-data.js';
import type { Size } from '../canvas.js';
import { clamp } from '../numbers.js';
import type { Point } from '../pointer.js';
import { type Layout, layOut } from './layout.js';

/** How much more one axis may be stretched than the other, to fill the picture. */
const MAX_STRETCH = 2.2;
const MAX_EDGE_PX = 230;
const REACH_PX = 7;
/** Below, above, then the corners, in order of preference. */
const NAME_ANGLES = [2, -2, 1, 3, -1, -3].map((eighths) => (eighths * Math.PI) / 4);
/** An edge does not touch a name if the cosine of the angle between them is below this. */
const CLEAR_COSINE = 0.35;

/** `x` and `y` are how far the picture's centre has been dragged. */
export interface Zoom extends Point {
  factor: number;
}

export const NO_ZOOM: Zoom = { factor: 1, x: 0, y: 0 };

/** Where the cameras are in the picture. */
export interface SiteMap {
  places: Map<string, Point>;
  edges: [string, string][];
  /** For each camera, the direction in which no edge is in the way of its name. */
  freeAngles: Map<string, number>;
  /** The length of a usual edge, along the tighter axis. */
  spacingPx: number;
  radiusPx: number;
}

export function layOutSite({ cameras, edges }: SiteLayout): Layout {
  const numbers = new Map(cameras.map((camera, at) => [camera, at]));
  const known = edges.filter(({ between }) => between.every((camera) => numbers.has(camera)));
  return layOut(
    cameras.length,
    known.map(({ between: [a, b] }) => [numbers.get(a)!, numbers.get(b)!]),
  );
}

export function mapSite(site: SiteLayout, layout: Layout, { width, height }: Size, zoom: Zoom): SiteMap {
  const marginPx = site.cameras.length > 60 ? 18 : 44;
  const fit = (roomPx: number, extent: number): number => clamp(roomPx / (extent || 1e-9), 0.1, MAX_EDGE_PX);
  const [across, down] = [
    fit(width - 3.2 * marginPx, layout.width),
    fit(height - 2 * marginPx, layout.height),
  ];
  const scaleX = zoom.factor * Math.min(across, MAX_STRETCH * down);
  const scaleY = zoom.factor * Math.min(down, MAX_STRETCH * across);
  const places = new Map(
    site.cameras.map((camera, at) => {
      const x = width / 2 + zoom.x + scaleX * (layout.x[at] - layout.width / 2);
      return [camera, { x, y: height / 2 + zoom.y + scaleY * (layout.y[at] - layout.height / 2) }];
    }),
  );
  const edges = site.edges
    .map(({ between }) => between)
    .filter(([a, b]) => a !== b && places.has(a) && places.has(b));
  const spacingPx = Math.min(scaleX, scaleY);
  const freeAngles = freeAnglesOf(places, edges);
  return { places, edges, freeAngles, spacingPx, radiusPx: clamp(0.2 * spacingPx, 2, 16) };
}

function freeAnglesOf(places: SiteMap['places'], edges: SiteMap['edges']): Map<string, number> {
  const taken = new Map([...places.keys()].map((camera) => [camera, [] as number[]]));
  for (const [first, second] of edges) {
    const [a, b] = [places.get(first)!, places.get(second)!];
    const angle = Math.atan2(b.y - a.y, b.x - a.x);
    taken.get(first)!.push(angle);
    taken.get(second)!.push(angle + Math.PI);
  }
  return new Map(
    [...taken].map(([camera, angles]) => {
      const crowding = (angle: number): number =>
        angles.reduce((most, other) => Math.max(most, Math.cos(angle - other)), CLEAR_COSINE);
      return [
        camera,
        NAME_ANGLES.reduce((best, angle) => (crowding(angle) < crowding(best) - 0.1 ? angle : best)),
      ];
    }),
  );
}

export function cameraAt({ places, radiusPx }: SiteMap, at: Point): string | undefined {
  return nearest(places, ([, { x, y }]) => Math.hypot(x - at.x, y - at.y) - radiusPx, 3)?.[0];
}

export function edgeAt({ places, edges }: SiteMap, at: Point): [string, string] | undefined {
  const distance = ([first, second]: [string, string]): number => {
    const [a, b] = [places.get(first)!, places.get(second)!];
    const [dx, dy] = [b.x - a.x, b.y - a.y];
    const share = clamp(((at.x - a.x) * dx + (at.y - a.y) * dy) / (dx * dx + dy * dy), 0, 1);
    return Math.hypot(a.x + share * dx - at.x, a.y + share * dy - at.y);
  };
  return nearest(edges, distance, REACH_PX);
}

export function nearest<Item>(
  items: Iterable<Item>,
  distance: (item: Item) => number,
  within: number,
): Item | undefined {
  let best: Item | undefined;
  for (const item of items) {
    const away = distance(item);
    if (away < within) [best, within] = [item, away];
  }
  return best;
}

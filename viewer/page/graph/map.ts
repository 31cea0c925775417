import type { SiteLayout } from '../../view-data.js';
import type { Size } from '../canvas.js';
import { clamp } from '../numbers.js';
import type { Point } from '../pointer.js';
import { type Layout, layOut } from './layout.js';

/** How much more one axis may be stretched than the other, to fill the picture. */
const MAX_STRETCH = 1.9;
const MAX_EDGE_PX = 230;
const REACH_PX = 7;

/** `x` and `y` are how far the picture's centre has been dragged. */
export interface Zoom extends Point {
  factor: number;
}

export const NO_ZOOM: Zoom = { factor: 1, x: 0, y: 0 };

/** Where the cameras are in the picture. */
export interface SiteMap {
  places: Map<string, Point>;
  edges: [string, string][];
  /** The length of a usual edge. */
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
  const spacingPx = Math.sqrt(scaleX * scaleY);
  return { places, edges, spacingPx, radiusPx: clamp(0.17 * spacingPx, 2, 16) };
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

function nearest<Item>(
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

// Draws the parts of the camera graph that do not move: edges, the chosen person's journey, and cameras.
import type { Size } from '../canvas.js';
import { colourOf, type Theme } from '../colours.js';
import { edgeKey } from '../edge-facts.js';
import type { Focus } from '../focus.js';
import type { Point } from '../pointer.js';
import type { Scene } from '../scene.js';
import type { Person } from '../observation-index.js';
import type { SiteMap } from './map.js';

const NAMES_FROM_SPACING_PX = 44;
const EDGE_LABELS_FROM_SPACING_PX = 68;
const WIDTH_STEPS = 6;
const TINY_BELOW_PX = 4;
/** A camera, about the origin, for a circle of radius 16. */
const ICON = new Path2D(
  'M-6-5h7a2 2 0 0 1 2 2v1.5l5-3v9l-5-3V3a2 2 0 0 1-2 2h-7a2 2 0 0 1-2-2v-6a2 2 0 0 1 2-2z',
);

export interface SitePicture extends Size, Pick<Focus, 'camera' | 'edge'> {
  map: SiteMap;
  overlaps: Scene['overlaps'];
  health: Scene['health'];
  handovers: Map<string, number>;
  labelOf(first: string, second: string): string | undefined;
  person?: Person;
}

type Context = CanvasRenderingContext2D;

export function circle(context: Context, { x, y }: Point, radiusPx: number): void {
  context.moveTo(x + radiusPx, y);
  context.arc(x, y, radiusPx, 0, 2 * Math.PI);
}

export function line(context: Context, from: Point, to: Point): void {
  context.moveTo(from.x, from.y);
  context.lineTo(to.x, to.y);
}

export function drawSite(context: Context, theme: Theme, picture: SitePicture): void {
  Object.assign(context, {
    lineCap: 'round',
    lineJoin: 'round',
    textAlign: 'center',
    textBaseline: 'middle',
  });
  drawOverlaps(context, theme, picture);
  drawEdges(context, theme, picture);
  if (picture.person) drawJourney(context, picture.map, picture.person);
  if (picture.map.spacingPx >= EDGE_LABELS_FROM_SPACING_PX) drawEdgeLabels(context, theme, picture);
  drawCameras(context, theme, picture);
  if (picture.map.spacingPx >= NAMES_FROM_SPACING_PX) drawNames(context, theme, picture);
}

function isInside({ width, height }: Size, { x, y }: Point): boolean {
  return x > -100 && y > -50 && x < width + 100 && y < height + 50;
}

/** A wide band joins cameras that see the same ground. It is amber where they have no floor map. */
function drawOverlaps(context: Context, theme: Theme, { map, overlaps }: SitePicture): void {
  for (const mapped of [true, false]) {
    context.beginPath();
    for (const { cameras, fit } of overlaps) {
      if (mapped === (fit !== undefined))
        line(context, map.places.get(cameras[0])!, map.places.get(cameras[1])!);
    }
    const strokeStyle = mapped ? theme.accent : theme.warning;
    const lineWidth = (mapped ? 3.8 : 1.2) * map.radiusPx;
    Object.assign(context, { strokeStyle, lineWidth, globalAlpha: mapped ? 0.12 : 0.25 }).stroke();
  }
  context.globalAlpha = 1;
}

function drawEdges(context: Context, theme: Theme, { map, handovers, edge }: SitePicture): void {
  const counts = map.edges.map(([a, b]) => handovers.get(edgeKey(a, b)) ?? 0);
  const most = counts.reduce((a, b) => Math.max(a, b), 1);
  const widestPx = Math.max(2, 0.42 * map.radiusPx);
  context.strokeStyle = theme.edge;
  for (let step = 0; step <= WIDTH_STEPS; step++) {
    context.beginPath();
    map.edges.forEach(([a, b], at) => {
      if (Math.ceil((WIDTH_STEPS * counts[at]) / most) === step)
        line(context, map.places.get(a)!, map.places.get(b)!);
    });
    context.lineWidth = 0.75 + ((widestPx - 0.75) * step) / WIDTH_STEPS;
    context.stroke();
  }
  const [from, to] = (edge ?? []).map((camera) => map.places.get(camera));
  if (!from || !to) return;
  context.beginPath();
  line(context, from, to);
  Object.assign(context, { strokeStyle: theme.accent, lineWidth: widestPx + 1 }).stroke();
}

function drawJourney(context: Context, { places, radiusPx }: SiteMap, person: Person): void {
  const colour = colourOf(person);
  Object.assign(context, { strokeStyle: colour, fillStyle: colour, lineWidth: Math.max(2, 0.16 * radiusPx) });
  const headPx = Math.max(4, 0.5 * radiusPx);
  const drawn = new Set<string>();
  for (const { previousCamera, camera, provisional } of person.observations) {
    const [from, to] = [places.get(previousCamera ?? camera), places.get(camera)];
    if (!from || !to || from === to || drawn.has(`${previousCamera}/${camera}`)) continue;
    drawn.add(`${previousCamera}/${camera}`);
    context.setLineDash(provisional ? [4, 6] : []);
    context.beginPath();
    line(context, from, to);
    context.stroke();
    const angle = Math.atan2(to.y - from.y, to.x - from.x);
    const [x, y] = [to.x - (radiusPx + 3) * Math.cos(angle), to.y - (radiusPx + 3) * Math.sin(angle)];
    context.beginPath();
    context.moveTo(x, y);
    for (const side of [angle - 0.5, angle + 0.5]) {
      context.lineTo(x - 1.5 * headPx * Math.cos(side), y - 1.5 * headPx * Math.sin(side));
    }
    context.fill();
  }
  context.setLineDash([]);
}

function drawEdgeLabels(context: Context, theme: Theme, picture: SitePicture): void {
  const { places, edges } = picture.map;
  context.font = `10.5px ${theme.font}`;
  for (const [first, second] of edges) {
    const [a, b] = [places.get(first)!, places.get(second)!];
    const middle = { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 };
    const label = isInside(picture, middle) ? picture.labelOf(first, second) : undefined;
    if (label === undefined) continue;
    const widthPx = context.measureText(label).width + 10;
    context.beginPath();
    context.roundRect(middle.x - widthPx / 2, middle.y - 8, widthPx, 16, 8);
    Object.assign(context, { fillStyle: theme.card, strokeStyle: theme.edge, lineWidth: 1 });
    context.fill();
    context.stroke();
    context.fillStyle = theme.muted;
    context.fillText(label, middle.x, middle.y + 0.5);
  }
}

function drawCameras(context: Context, theme: Theme, { map, health, camera }: SitePicture): void {
  const { places, radiusPx } = map;
  for (const level of ['good', 'ended', 'unheard', 'warning', 'down'] as const) {
    const inTrouble = level === 'down' || level === 'warning';
    const these = [...places].filter(([name]) => health.get(name)?.level === level);
    const paint = (sizePx: number, fillStyle: string, globalAlpha = 1): void => {
      Object.assign(context, { fillStyle, globalAlpha });
      for (const [, place] of these) {
        context.beginPath();
        circle(context, place, sizePx);
        context.fill();
      }
    };
    if (inTrouble) paint(radiusPx + (level === 'down' ? 7 : 4), theme[level], 0.25);
    // When cameras are tiny, healthy ones are drawn faint, so that those in trouble stand out.
    const isTiny = radiusPx < TINY_BELOW_PX;
    paint(radiusPx, theme[level], isTiny && !inTrouble ? 0.5 : 1);
    // A camera that is down stays solid, so that it differs by more than its colour.
    if (level !== 'down' && !isTiny) paint(radiusPx - Math.max(1, 0.14 * radiusPx), theme.raised);
  }
  context.globalAlpha = 1;
  const chosen = camera === undefined ? undefined : places.get(camera);
  if (!chosen) return;
  context.beginPath();
  circle(context, chosen, radiusPx + 5);
  Object.assign(context, { strokeStyle: theme.accent, lineWidth: 2.5 }).stroke();
}

function drawNames(context: Context, theme: Theme, picture: SitePicture): void {
  const { places, freeAngles, radiusPx, spacingPx } = picture.map;
  const fitsInside = radiusPx >= 10 && [...places.keys()].every((name) => name.length <= 2);
  const mostCharacters = Math.min(28, Math.floor(spacingPx / 5));
  context.font = `600 ${radiusPx >= 12 ? 12 : 10}px ${theme.font}`;
  Object.assign(context, { strokeStyle: theme.card, lineWidth: 4 });
  for (const [name, { x, y }] of places) {
    if (!isInside(picture, { x, y })) continue;
    const isDown = picture.health.get(name)?.level === 'down';
    if (fitsInside) {
      context.fillStyle = isDown ? theme.card : theme.text;
      context.fillText(name, x, y + 0.5);
      continue;
    }
    context.save();
    context.transform(radiusPx / 16, 0, 0, radiusPx / 16, x, y);
    context.fillStyle = isDown ? theme.card : theme.muted;
    context.fill(ICON);
    context.restore();
    const shown = name.length > mostCharacters ? `${name.slice(0, mostCharacters - 1)}…` : name;
    const angle = freeAngles.get(name)!;
    const across = Math.round(Math.cos(angle));
    const at = [x + across * 0.7 * radiusPx, y + Math.sin(angle) * (radiusPx + 12)] as const;
    Object.assign(context, { fillStyle: theme.text, textAlign: ['right', 'center', 'left'][across + 1] });
    context.strokeText(shown, ...at);
    context.fillText(shown, ...at);
  }
}

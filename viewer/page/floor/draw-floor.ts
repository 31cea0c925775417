// Draws the floor plan: a grid of metres, where people walked, the zones and the cameras.
import type { FloorPlan, FloorPoint, IdentifiedObservation } from '../../view-data.js';
import type { Size } from '../canvas.js';
import { colourOf, type Theme } from '../colours.js';
import { circle, line } from '../graph/draw-site.js';
import { clamp } from '../numbers.js';
import type { Person } from '../observation-index.js';
import type { Point } from '../pointer.js';
import type { Scene } from '../scene.js';
import { type Extent, pointsOf } from './trails.js';

const MARGIN_PX = 30;
const LEAST_GRID_PX = 36;

type Context = CanvasRenderingContext2D;

export interface FloorScale extends Size {
  pxPerMetre: number;
  toPx(point: FloorPoint): Point;
}

/** A floor that is deeper than wide is given a quarter turn in a wide picture, which mirrors nothing. */
export function scaleOf({ x, y }: Extent, { width, height }: Size): FloorScale {
  const fit = (across: number, down: number): number =>
    Math.max(1e-3, Math.min((width - 2 * MARGIN_PX) / across, (height - 2 * MARGIN_PX) / down));
  const isTurned = fit(y.metres, x.metres) > 1.3 * fit(x.metres, y.metres);
  const pxPerMetre = isTurned ? fit(y.metres, x.metres) : fit(x.metres, y.metres);
  const toPx = (point: FloorPoint): Point => {
    const [east, north] = [pxPerMetre * (point[0] - x.middle), pxPerMetre * (point[1] - y.middle)];
    return { x: width / 2 + (isTurned ? north : east), y: height / 2 + (isTurned ? east : -north) };
  };
  return { width, height, pxPerMetre, toPx };
}

interface FloorPicture {
  plan: FloorPlan;
  scale: FloorScale;
  walked: readonly IdentifiedObservation[];
  health: Scene['health'];
  person?: Person;
}

export function drawFloor(context: Context, theme: Theme, picture: FloorPicture): void {
  const { plan, scale, walked, health, person } = picture;
  const trace = (points: FloorPoint[]): void => {
    context.beginPath();
    for (const { x, y } of points.map(scale.toPx)) context.lineTo(x, y);
  };
  const label = (text: string, { x, y }: Point, fillStyle: string): void => {
    Object.assign(context, { fillStyle, strokeStyle: theme.card, lineWidth: 4, globalAlpha: 1 });
    context.strokeText(text, x, y, 160);
    context.fillText(text, x, y, 160);
  };
  Object.assign(context, {
    font: `600 11px ${theme.font}`,
    textBaseline: 'middle',
    lineJoin: 'round',
    lineCap: 'round',
  });
  drawGrid(context, theme, scale);
  context.textAlign = 'center';
  // Faint enough that only where many walked is it strong.
  const globalAlpha = clamp(1.2 / Math.sqrt(walked.length), 0.03, 0.25);
  Object.assign(context, {
    strokeStyle: theme.accent,
    lineWidth: clamp(0.3 * scale.pxPerMetre, 2, 8),
    globalAlpha,
  });
  for (const observation of walked) {
    trace(pointsOf(observation));
    context.stroke();
  }
  for (const { zone, outline } of plan.zones) {
    trace(outline);
    context.closePath();
    Object.assign(context, { fillStyle: theme.muted, globalAlpha: 0.1 }).fill();
    Object.assign(context, { strokeStyle: theme.muted, lineWidth: 1, globalAlpha: 1 }).stroke();
    const mean = (axis: number): number =>
      outline.reduce((sum, point) => sum + point[axis], 0) / outline.length;
    label(zone, scale.toPx([mean(0), mean(1)]), theme.muted);
  }
  for (const observation of person?.observations ?? []) {
    trace(pointsOf(observation));
    Object.assign(context, { strokeStyle: colourOf(person!), lineWidth: 2.5, globalAlpha: 0.9 }).stroke();
  }
  for (const { camera, at } of plan.cameras) {
    const { x, y } = scale.toPx(at);
    const level = health.get(camera)?.level ?? 'unheard';
    context.beginPath();
    context.roundRect(x - 6, y - 6, 12, 12, 3);
    const fillStyle = level === 'down' ? theme.down : theme.card;
    Object.assign(context, { fillStyle, strokeStyle: theme[level], lineWidth: 2.5, globalAlpha: 1 }).fill();
    context.stroke();
    label(camera, { x, y: y + (y > scale.height / 2 ? 17 : -16) }, theme.text);
  }
}

function drawGrid(context: Context, theme: Theme, { width, height, pxPerMetre, toPx }: FloorScale): void {
  const least = LEAST_GRID_PX / pxPerMetre;
  const metres = [1, 2, 5, 10]
    .map((step) => step * 10 ** Math.floor(Math.log10(least)))
    .find((step) => step >= least)!;
  const stepPx = metres * pxPerMetre;
  const origin = toPx([0, 0]);
  context.beginPath();
  for (let x = origin.x % stepPx; x < width; x += stepPx) line(context, { x, y: 0 }, { x, y: height });
  for (let y = origin.y % stepPx; y < height; y += stepPx) line(context, { x: 0, y }, { x: width, y });
  Object.assign(context, { strokeStyle: theme.line, lineWidth: 1 }).stroke();
  context.beginPath();
  line(context, { x: 14, y: height - 12 }, { x: 14 + stepPx, y: height - 12 });
  Object.assign(context, { strokeStyle: theme.muted, fillStyle: theme.muted, lineWidth: 2 }).stroke();
  context.fillText(`${Number(metres.toPrecision(1))} m`, 14, height - 23);
}

export function drawDot(context: Context, theme: Theme, at: Point, person: Person, chosen?: Person): void {
  context.beginPath();
  circle(context, at, person === chosen ? 8 : 5.5);
  const globalAlpha = !chosen || person === chosen ? 1 : 0.35;
  Object.assign(context, {
    fillStyle: colourOf(person),
    strokeStyle: theme.card,
    lineWidth: 2,
    globalAlpha,
  }).fill();
  context.stroke();
}

// Draws people as dots on the camera graph: around the camera that sees them, or moving along an edge.
import type { IdentifiedObservation } from '../../view-data.js';
import { colourOf, type Theme } from '../colours.js';
import { clamp } from '../numbers.js';
import type { Point } from '../pointer.js';
import { ANIMATION_MS, type Scene } from '../scene.js';
import type { Person } from '../observation-index.js';
import { circle, line } from './draw-site.js';
import type { SiteMap } from './map.js';

const MAX_AROUND_CAMERA = 12;
const DIMMED_ALPHA = 0.35;

export interface PeoplePicture {
  map: SiteMap;
  scene: Scene;
  inView: ReadonlySet<IdentifiedObservation>;
  /** The moment to show. By default the present. */
  atSeconds?: number;
  person?: Person;
}

/** A person in a camera, or `share` of the way to it from the one before. */
interface Presence {
  observation: IdentifiedObservation;
  share?: number;
}

/** Returns whether a handover is still being animated. */
export function drawPeople(context: CanvasRenderingContext2D, theme: Theme, picture: PeoplePicture): boolean {
  const { map, scene, atSeconds, person: chosen } = picture;
  const presences = atSeconds === undefined ? presentNow(picture) : presentAt(picture, atSeconds);
  const dotPx = clamp(0.36 * map.radiusPx, 2.2, 5.5);
  const dotCounts = new Map<string, number>();
  const chosenDots: Point[] = [];
  context.lineCap = 'round';
  for (const { observation, share } of presences) {
    const person = scene.index.people.get(observation.identity);
    const to = map.places.get(observation.camera);
    const from = map.places.get(observation.previousCamera ?? observation.camera);
    if (!person || !to || !from) continue;
    const colour = colourOf(person);
    const alpha = !chosen || chosen === person ? 1 : DIMMED_ALPHA;
    let place: Point;
    if (share === undefined) {
      const slot = dotCounts.get(observation.camera) ?? 0;
      dotCounts.set(observation.camera, slot + 1);
      if (slot >= MAX_AROUND_CAMERA && chosen !== person) continue;
      // Dots start opposite the camera's name, and spread to both sides in turn.
      const angle =
        map.freeAngles.get(observation.camera)! + Math.PI + 0.52 * Math.ceil(slot / 2) * (slot % 2 ? 1 : -1);
      const orbitPx = map.radiusPx + dotPx + 2;
      place = { x: to.x + orbitPx * Math.cos(angle), y: to.y + orbitPx * Math.sin(angle) };
      if (chosen === person) chosenDots.push(place);
    } else {
      if (from === to) continue;
      place = along(from, to, share, map.radiusPx);
      context.beginPath();
      line(context, along(from, to, Math.max(0, share - 0.1), map.radiusPx), place);
      Object.assign(context, {
        strokeStyle: colour,
        lineWidth: 1.3 * dotPx,
        globalAlpha: 0.35 * alpha,
      }).stroke();
    }
    context.beginPath();
    circle(context, place, chosen === person ? dotPx + 2 : dotPx);
    const [fillStyle, strokeStyle] = observation.provisional ? [theme.card, colour] : [colour, theme.card];
    Object.assign(context, { fillStyle, strokeStyle, lineWidth: 0.36 * dotPx, globalAlpha: alpha });
    context.fill();
    context.stroke();
  }
  if (chosen) drawThreads(context, chosenDots, colourOf(chosen));
  return atSeconds === undefined && presences.some(({ share }) => share !== undefined);
}

/** Ties together the dots of one person whom several cameras see. */
function drawThreads(context: CanvasRenderingContext2D, dots: Point[], strokeStyle: string): void {
  if (dots.length < 2) return;
  const mean = (axis: 'x' | 'y'): number => dots.reduce((sum, dot) => sum + dot[axis], 0) / dots.length;
  const middle = { x: mean('x'), y: mean('y') };
  context.beginPath();
  for (const dot of dots) line(context, middle, dot);
  context.setLineDash([1, 5]);
  Object.assign(context, { strokeStyle, lineWidth: 2.5, globalAlpha: 1 }).stroke();
}

/**
 * A point on the path between two cameras' circles. The path curves to the right, clear of the edge's label
 * and of the other direction.
 */
function along(from: Point, to: Point, share: number, radiusPx: number): Point {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const length = Math.hypot(dx, dy);
  const rim = Math.min(0.4, radiusPx / length);
  const part = rim + share * (1 - 2 * rim);
  const aside = (0.85 * radiusPx * Math.sin(Math.PI * part) ** 0.7) / length;
  return { x: from.x + part * dx - aside * dy, y: from.y + part * dy + aside * dx };
}

/** A live handover is known only on arrival, so its walk is shown then, quickly. */
function presentNow({ scene, inView }: PeoplePicture): Presence[] {
  const nowMs = performance.now();
  const reducedMotion = matchMedia('(prefers-reduced-motion: reduce)').matches;
  const walking = scene.animations
    .map(({ observation, startMs }) => ({ observation, share: (nowMs - startMs) / ANIMATION_MS }))
    .filter(({ share }) => share < 1 && !reducedMotion);
  const ids = new Set(walking.map(({ observation }) => observation.id));
  return [
    ...walking,
    ...[...inView].filter(({ id }) => !ids.has(id)).map((observation) => ({ observation })),
  ];
}

function presentAt({ scene, inView }: PeoplePicture, seconds: number): Presence[] {
  const { all, predecessors } = scene.index;
  const presences: Presence[] = [];
  all.forEach((observation, at) => {
    const left = predecessors[at]?.leave ?? Infinity;
    if (observation.enter > seconds) {
      if (left < seconds)
        presences.push({ observation, share: (seconds - left) / (observation.enter - left) });
    } else if (observation.leave >= seconds || (observation.open && inView.has(observation)))
      presences.push({ observation });
  });
  return presences;
}

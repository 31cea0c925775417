import type { Stay } from '../../view-data.js';
import { colourOf, type Theme } from '../colours.js';
import { clamp } from '../numbers.js';
import type { Point } from '../pointer.js';
import { PULSE_MS, type Scene } from '../scene.js';
import type { Person } from '../stay-index.js';
import { circle, line } from './draw-site.js';
import type { SiteMap } from './map.js';

const MAX_AROUND_CAMERA = 12;
const DIMMED_ALPHA = 0.35;

export interface PeoplePicture {
  map: SiteMap;
  scene: Scene;
  inView: ReadonlySet<Stay>;
  /** The moment to show. By default the present. */
  atSeconds?: number;
  person?: Person;
}

/** A person in a camera, or `share` of the way to it from the one before. */
interface Presence {
  stay: Stay;
  share?: number;
}

/** What moves. Returns whether a handover is still under way. */
export function drawPeople(context: CanvasRenderingContext2D, theme: Theme, picture: PeoplePicture): boolean {
  const { map, scene, atSeconds, person: chosen } = picture;
  const presences = atSeconds === undefined ? presentNow(picture) : presentAt(picture, atSeconds);
  const dotPx = clamp(0.36 * map.radiusPx, 2.2, 5.5);
  const crowds = new Map<string, number>();
  context.lineCap = 'round';
  for (const { stay, share } of presences) {
    const person = scene.index.people.get(stay.identity);
    const to = map.places.get(stay.camera);
    const from = map.places.get(stay.previousCamera ?? stay.camera);
    if (!person || !to || !from) continue;
    const colour = colourOf(person);
    const alpha = !chosen || chosen === person ? 1 : DIMMED_ALPHA;
    let place: Point;
    if (share === undefined) {
      const seat = crowds.get(stay.camera) ?? 0;
      crowds.set(stay.camera, seat + 1);
      if (seat >= MAX_AROUND_CAMERA && chosen !== person) continue;
      // From the side opposite the name, outwards.
      const angle =
        map.freeAngles.get(stay.camera)! + Math.PI + 0.52 * Math.ceil(seat / 2) * (seat % 2 ? 1 : -1);
      const orbitPx = map.radiusPx + dotPx + 2;
      place = { x: to.x + orbitPx * Math.cos(angle), y: to.y + orbitPx * Math.sin(angle) };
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
    const [fillStyle, strokeStyle] = stay.provisional ? [theme.card, colour] : [colour, theme.card];
    Object.assign(context, { fillStyle, strokeStyle, lineWidth: 0.36 * dotPx, globalAlpha: alpha });
    context.fill();
    context.stroke();
  }
  return atSeconds === undefined && presences.some(({ share }) => share !== undefined);
}

/** From rim to rim, keeping to the right, which leaves the edge's label and the other direction clear. */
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
  const still = matchMedia('(prefers-reduced-motion: reduce)').matches;
  const walking = scene.pulses
    .map(({ stay, startMs }) => ({ stay, share: (nowMs - startMs) / PULSE_MS }))
    .filter(({ share }) => share < 1 && !still);
  const ids = new Set(walking.map(({ stay }) => stay.id));
  return [...walking, ...[...inView].filter(({ id }) => !ids.has(id)).map((stay) => ({ stay }))];
}

function presentAt({ scene, inView }: PeoplePicture, seconds: number): Presence[] {
  const { all, before } = scene.index;
  const presences: Presence[] = [];
  all.forEach((stay, at) => {
    const left = before[at]?.leave ?? Infinity;
    if (stay.enter > seconds) {
      if (left < seconds) presences.push({ stay, share: (seconds - left) / (stay.enter - left) });
    } else if (stay.leave >= seconds || (stay.open && inView.has(stay))) presences.push({ stay });
  });
  return presences;
}

import { StayBook } from '../stay-book.js';
import type { Health, Learnt, Snapshot, Stay, Update } from '../view-data.js';
import { indexStays, type Person, type StayIndex } from './stay-index.js';
import { isWallTime } from './times.js';

/** How long a live handover takes to cross its edge in the graph. */
export const PULSE_MS = 1800;
const MAX_PULSES = 500;
/** A camera's count of people in view is at most this old. */
const STATUS_LAG_SECONDS = 10;
/** People in view are among a camera's latest. */
const MAX_SEARCHED_FOR_OPEN = 200;

export interface Pulse {
  stay: Stay;
  startMs: number;
}

/** All that the page knows. A part is replaced when it changes, so that views can tell by comparing. */
export interface Scene extends Pick<Snapshot, 'site' | 'listening' | 'solution' | 'notices'> {
  book: StayBook;
  index: StayIndex;
  health: ReadonlyMap<string, Health>;
  learnt: ReadonlyMap<string, Learnt>;
  pulses: Pulse[];
  /** The server is no longer heard. */
  stale: boolean;
}

export function openScene(snapshot: Snapshot, earlier?: Scene): Scene {
  const { site, listening, solution, notices } = snapshot;
  const book = new StayBook(snapshot.stays, snapshot.forgotten);
  return {
    site: earlier && JSON.stringify(earlier.site) === JSON.stringify(site) ? earlier.site : site,
    ...{ listening, solution, notices, book, pulses: [], stale: false },
    index: indexStays(book, earlier?.index),
    health: merged(new Map(), snapshot.health),
    learnt: merged(new Map(), snapshot.learnt),
  };
}

export function updateScene(scene: Scene, update: Update): Scene {
  const { book } = scene;
  const startMs = performance.now();
  const pulses = scene.pulses.filter((pulse) => startMs - pulse.startMs < PULSE_MS);
  for (const stay of update.stays) {
    const isNewLink =
      stay.previousCamera !== undefined && book.stays.get(stay.id)?.previous !== stay.previous;
    if (isNewLink && pulses.length < MAX_PULSES) pulses.push({ stay, startMs });
    book.put(stay);
  }
  book.forgetOldest(update.forget);
  return {
    ...scene,
    listening: update.listening,
    index: update.stays.length + update.forget > 0 ? indexStays(book, scene.index) : scene.index,
    health: merged(scene.health, update.health),
    learnt: merged(scene.learnt, update.learnt),
    solution: update.solution ?? scene.solution,
    notices: update.notices ?? scene.notices,
    pulses,
  };
}

function merged<Item extends { camera: string }>(
  known: ReadonlyMap<string, Item>,
  changed: Item[],
): ReadonlyMap<string, Item> {
  if (changed.length === 0) return known;
  return new Map([...known, ...changed.map((item) => [item.camera, item] as const)]);
}

export function personOf({ index }: Pick<Scene, 'index'>, stay: Stay): Person {
  return index.people.get(stay.identity)!;
}

/** The wall clock on live cameras. On recordings, the latest sighting. */
export function latestSeconds({ listening, index }: Scene): number {
  const onWallClock = listening && (index.all.length === 0 || isWallTime(index.untilSeconds));
  const isRecent = listening && listening.nowSeconds - index.untilSeconds < 86_400;
  return onWallClock && (isRecent || index.all.length === 0) ? listening.nowSeconds : index.untilSeconds;
}

/** An open stay may be one whose end was lost, so it is held against the camera's own count. */
export function staysInView(scene: Scene): Set<Stay> {
  const inView = new Set<Stay>();
  if (!scene.listening) return inView;
  const nowSeconds = latestSeconds(scene);
  for (const [camera, stays] of scene.index.byCamera) {
    let uncounted = scene.health.get(camera)?.figures?.peopleInView;
    if (uncounted === undefined) continue;
    for (let at = stays.length - 1; at >= Math.max(0, stays.length - MAX_SEARCHED_FOR_OPEN); at--) {
      const stay = stays[at];
      if (stay.open && (uncounted-- > 0 || nowSeconds - stay.leave < STATUS_LAG_SECONDS)) inView.add(stay);
    }
  }
  return inView;
}

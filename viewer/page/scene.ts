// The scene is the page's copy of the site's state. It is made from a snapshot, and kept up to date by
// updates.
import { HeldObservations } from '../held-observations.js';
import type { Health, Learnt, Snapshot, IdentifiedObservation, Update } from '../view-data.js';
import { indexObservations, type Person, type ObservationIndex } from './observation-index.js';
import { isWallTime, setTimeZone } from './times.js';

/** How long a live handover takes to cross its edge in the graph. */
export const ANIMATION_MS = 1800;
const MAX_ANIMATIONS = 500;
/** A camera's count of people in view is at most this old. */
const STATUS_LAG_SECONDS = 10;
/** Only this many of a camera's latest observations are searched for people in view. */
const MAX_SEARCHED_FOR_OPEN = 200;

export interface LinkAnimation {
  observation: IdentifiedObservation;
  startMs: number;
}

/** All that the page knows. A part is replaced when it changes, so that views can tell by comparing. */
export interface Scene extends Pick<Snapshot, 'site' | 'listening' | 'overlaps' | 'solution' | 'notices'> {
  held: HeldObservations;
  index: ObservationIndex;
  health: ReadonlyMap<string, Health>;
  learnt: ReadonlyMap<string, Learnt>;
  animations: LinkAnimation[];
  /** The server is no longer heard. */
  stale: boolean;
}

export function openScene(snapshot: Snapshot, earlier?: Scene): Scene {
  const { site, listening, overlaps, solution, notices } = snapshot;
  setTimeZone(site.timezone);
  const held = new HeldObservations(snapshot.observations, snapshot.forgotten);
  return {
    site: earlier && JSON.stringify(earlier.site) === JSON.stringify(site) ? earlier.site : site,
    ...{ listening, overlaps, solution, notices, held, animations: [], stale: false },
    index: indexObservations(held, earlier?.index),
    health: merged(new Map(), snapshot.health),
    learnt: merged(new Map(), snapshot.learnt),
  };
}

export function updateScene(scene: Scene, update: Update): Scene {
  const { held } = scene;
  const startMs = performance.now();
  const animations = scene.animations.filter((animation) => startMs - animation.startMs < ANIMATION_MS);
  for (const observation of update.observations) {
    const isNewLink =
      observation.previousCamera !== undefined &&
      held.observations.get(observation.id)?.previous !== observation.previous;
    if (isNewLink && animations.length < MAX_ANIMATIONS) animations.push({ observation, startMs });
    held.put(observation);
  }
  held.forgetOldest(update.forget);
  return {
    ...scene,
    listening: update.listening,
    index:
      update.observations.length + update.forget > 0 ? indexObservations(held, scene.index) : scene.index,
    health: merged(scene.health, update.health),
    learnt: merged(scene.learnt, update.learnt),
    overlaps: update.overlaps ?? scene.overlaps,
    solution: update.solution ?? scene.solution,
    notices: update.notices ?? scene.notices,
    animations,
  };
}

function merged<Item extends { camera: string }>(
  known: ReadonlyMap<string, Item>,
  changed: Item[],
): ReadonlyMap<string, Item> {
  if (changed.length === 0) return known;
  return new Map([...known, ...changed.map((item) => [item.camera, item] as const)]);
}

export function personOf({ index }: Pick<Scene, 'index'>, observation: IdentifiedObservation): Person {
  return index.people.get(observation.identity)!;
}

/** The wall clock on live cameras. On recordings, the last time that anyone was seen. */
export function latestSeconds({ listening, index, health }: Scene): number {
  const isReplay = [...health.values()].find(({ figures }) => figures)?.figures!.readsRecording;
  if (isReplay && index.all.length > 0) return index.untilSeconds;
  const onWallClock = listening && (index.all.length === 0 || isWallTime(index.untilSeconds));
  const isRecent = listening && listening.nowSeconds - index.untilSeconds < 86_400;
  return onWallClock && (isRecent || index.all.length === 0) ? listening.nowSeconds : index.untilSeconds;
}

/**
 * An observation may be open only because the message of its exit was lost. So no more are taken than the
 * camera's status says are in view, apart from those newer than that status.
 */
export function observationsInView(scene: Scene): Set<IdentifiedObservation> {
  const inView = new Set<IdentifiedObservation>();
  if (!scene.listening) return inView;
  const nowSeconds = latestSeconds(scene);
  for (const [camera, observations] of scene.index.byCamera) {
    let uncounted = scene.health.get(camera)?.figures?.peopleInView;
    if (uncounted === undefined) continue;
    for (
      let at = observations.length - 1;
      at >= Math.max(0, observations.length - MAX_SEARCHED_FOR_OPEN);
      at--
    ) {
      const observation = observations[at];
      if (observation.open && (uncounted-- > 0 || nowSeconds - observation.leave < STATUS_LAG_SECONDS))
        inView.add(observation);
    }
  }
  return inView;
}

/** Someone whom several cameras see counts once. */
export function countPeople(observations: Iterable<IdentifiedObservation>): number {
  return new Set(Array.from(observations, ({ identity }) => identity)).size;
}

// Finds people by identity, camera and time.
import type { IdentifiedObservation } from '../view-data.js';
import type { Person, ObservationIndex } from './observation-index.js';

/** As typed. */
export interface Query {
  identity: string;
  camera: string;
  time: string;
}

export interface Match {
  person: Person;
  /** The observation that fits the query best. */
  observation: IdentifiedObservation;
  /** From the time asked for to that observation. */
  secondsAway: number;
}

const folded = (text: string): string => text.normalize('NFC').toLowerCase();

/** The camera of that name, or else all whose names hold the text. */
export function camerasMatching(cameras: readonly string[], typed: string): Set<string> {
  const text = folded(typed.trim());
  const exact = cameras.filter((camera) => folded(camera) === text);
  return new Set(exact.length > 0 ? exact : cameras.filter((camera) => folded(camera).includes(text)));
}

/**
 * `identity` is part of an identity, of one that a revision replaced, or of an observation's id. Whole matches
 * come first, then the nearest to `seconds`, then the latest or the earliest.
 */
export function findPeople(
  { people }: ObservationIndex,
  wanted: { identity: string; cameras?: ReadonlySet<string>; seconds?: number; latestFirst: boolean },
): Match[] {
  const { cameras, seconds, latestFirst } = wanted;
  const text = folded(wanted.identity.trim());
  const direction = latestFirst ? -1 : 1;
  const matches: (Match & { whole: boolean })[] = [];
  for (const person of people.values()) {
    const names = text === '' ? [] : person.observations.flatMap(namesOf);
    if (text !== '' && !names.some((name) => name.includes(text))) continue;
    let best: IdentifiedObservation | undefined;
    let secondsAway = Infinity;
    for (const observation of person.observations) {
      if (cameras && !cameras.has(observation.camera)) continue;
      const away =
        seconds === undefined ? 0 : Math.max(0, observation.enter - seconds, seconds - observation.leave);
      const isNamed = text !== '' && observation.id.toLowerCase() === text;
      if (away < secondsAway || (away === secondsAway && (isNamed || (latestFirst && text === '')))) {
        best = observation;
        secondsAway = away;
      }
    }
    if (best) matches.push({ person, observation: best, secondsAway, whole: names.includes(text) });
  }
  return matches.sort(
    (a, b) =>
      Number(b.whole) - Number(a.whole) ||
      a.secondsAway - b.secondsAway ||
      direction * (a.observation.enter - b.observation.enter),
  );
}

function namesOf({ id, identity, replaced }: IdentifiedObservation): string[] {
  return [id, identity, replaced ?? id].map((name) => name.toLowerCase());
}

import type { Stay } from '../view-data.js';
import type { Person, StayIndex } from './stay-index.js';

/** As typed. */
export interface Query {
  identity: string;
  camera: string;
  time: string;
}

export interface Match {
  person: Person;
  /** The stay that fits the query best. */
  stay: Stay;
  /** From the time asked for to that stay. */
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
  { people }: StayIndex,
  wanted: { identity: string; cameras?: ReadonlySet<string>; seconds?: number; latestFirst: boolean },
): Match[] {
  const { cameras, seconds, latestFirst } = wanted;
  const text = folded(wanted.identity.trim());
  const direction = latestFirst ? -1 : 1;
  const matches: (Match & { whole: boolean })[] = [];
  for (const person of people.values()) {
    const names = text === '' ? [] : person.stays.flatMap(namesOf);
    if (text !== '' && !names.some((name) => name.includes(text))) continue;
    let best: Stay | undefined;
    let secondsAway = Infinity;
    for (const stay of person.stays) {
      if (cameras && !cameras.has(stay.camera)) continue;
      const away = seconds === undefined ? 0 : Math.max(0, stay.enter - seconds, seconds - stay.leave);
      const isNamed = text !== '' && stay.id.toLowerCase() === text;
      if (away < secondsAway || (away === secondsAway && (isNamed || (latestFirst && text === '')))) {
        best = stay;
        secondsAway = away;
      }
    }
    if (best) matches.push({ person, stay: best, secondsAway, whole: names.includes(text) });
  }
  return matches.sort(
    (a, b) =>
      Number(b.whole) - Number(a.whole) ||
      a.secondsAway - b.secondsAway ||
      direction * (a.stay.enter - b.stay.enter),
  );
}

function namesOf({ id, identity, replaced }: Stay): string[] {
  return [id, identity, replaced ?? id].map((name) => name.toLowerCase());
}

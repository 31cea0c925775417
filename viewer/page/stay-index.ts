import type { StayBook } from '../stay-book.js';
import { Tally } from '../tally.js';
import type { Counts, Stay } from '../view-data.js';

export interface Person {
  identity: string;
  /** Counts up as people are first seen, and chooses the colour. */
  serial: number;
  stays: Stay[];
}

/** The held stays, arranged for look-up. Every list is in order of entry. */
export interface StayIndex {
  all: Stay[];
  /** For each of `all`, the stay before it. */
  before: (Stay | undefined)[];
  byCamera: Map<string, Stay[]>;
  people: Map<string, Person>;
  nextSerial: number;
  fromSeconds: number;
  untilSeconds: number;
  /** The forgotten stays are counted too. */
  totals: Counts;
  forgottenCount: number;
}

/** People keep the colours that they had in the `earlier` index. */
export function indexStays(book: StayBook, earlier?: StayIndex): StayIndex {
  const all = [...book.stays.values()].sort((a, b) => a.enter - b.enter);
  const before = all.map((stay) => book.previousOf(stay));
  const forgotten = book.forgotten.counts();
  const tally = new Tally(forgotten);
  const byCamera = new Map<string, Stay[]>();
  const people = new Map<string, Person>();
  let nextSerial = earlier?.nextSerial ?? 0;
  let untilSeconds = all[0]?.leave ?? 0;
  all.forEach((stay, at) => {
    const { camera, identity } = stay;
    tally.add(stay, before[at]);
    untilSeconds = Math.max(untilSeconds, stay.leave);
    const lane = byCamera.get(camera);
    if (lane) lane.push(stay);
    else byCamera.set(camera, [stay]);
    const person = people.get(identity);
    if (person) return void person.stays.push(stay);
    people.set(identity, {
      identity,
      serial: earlier?.people.get(identity)?.serial ?? nextSerial++,
      stays: [stay],
    });
  });
  return {
    ...{ all, before, byCamera, people, nextSerial, fromSeconds: all[0]?.enter ?? 0, untilSeconds },
    totals: tally.counts(),
    forgottenCount: forgotten.cameras.reduce((sum, [, counts]) => sum + counts.observations, 0),
  };
}

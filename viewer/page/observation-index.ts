// Arranges the held observations by time, camera and person.
import type { HeldObservations } from '../held-observations.js';
import { Tally } from '../tally.js';
import type { Counts, IdentifiedObservation } from '../view-data.js';

export interface Person {
  identity: string;
  /** Counts up as people are first seen, and chooses the colour. */
  serial: number;
  /** The person's journey. */
  observations: IdentifiedObservation[];
}

/** Every list is in order of entry. */
export interface ObservationIndex {
  all: IdentifiedObservation[];
  /** For each of `all`, its predecessor, if that is held. */
  predecessors: (IdentifiedObservation | undefined)[];
  byCamera: Map<string, IdentifiedObservation[]>;
  people: Map<string, Person>;
  nextSerial: number;
  fromSeconds: number;
  untilSeconds: number;
  /** The forgotten observations are counted too. */
  totals: Counts;
  forgottenCount: number;
}

/** People keep the colours that they had in the `earlier` index. */
export function indexObservations(held: HeldObservations, earlier?: ObservationIndex): ObservationIndex {
  const all = [...held.observations.values()].sort((a, b) => a.enter - b.enter);
  const predecessors = all.map((observation) => held.previousOf(observation));
  const forgotten = held.forgotten.counts();
  const tally = new Tally(forgotten);
  const byCamera = new Map<string, IdentifiedObservation[]>();
  const people = new Map<string, Person>();
  let nextSerial = earlier?.nextSerial ?? 0;
  let untilSeconds = all[0]?.leave ?? 0;
  all.forEach((observation, at) => {
    const { camera, identity } = observation;
    tally.add(observation, predecessors[at]);
    untilSeconds = Math.max(untilSeconds, observation.leave);
    const lane = byCamera.get(camera);
    if (lane) lane.push(observation);
    else byCamera.set(camera, [observation]);
    const person = people.get(identity);
    if (person) return void person.observations.push(observation);
    people.set(identity, {
      identity,
      serial: earlier?.people.get(identity)?.serial ?? nextSerial++,
      observations: [observation],
    });
  });
  return {
    ...{ all, predecessors, byCamera, people, nextSerial, fromSeconds: all[0]?.enter ?? 0, untilSeconds },
    totals: tally.counts(),
    forgottenCount: forgotten.cameras.reduce((sum, [, counts]) => sum + counts.observations, 0),
  };
}

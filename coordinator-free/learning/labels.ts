import type { Observation } from '../../protocol/observation.js';
import type { TrainingSet } from './training-set.js';

/** A label is a likelihood ratio so large as to be certain, so one method fits labelled and unlabelled data. */
const LABEL_RATIO = 1e6;

/** Who each labelled observation is, and which observation of that person came just before and after it. */
export class Labels {
  private readonly previousById = new Map<string, Observation>();
  private readonly nextById = new Map<string, Observation>();

  constructor(
    observations: readonly Observation[],
    private readonly people: ReadonlyMap<string, string>,
  ) {
    const latest = new Map<string, Observation>();
    for (const observation of observations.toSorted((a, b) => a.enter - b.enter)) {
      const person = people.get(observation.id);
      if (person === undefined) continue;
      const previous = latest.get(person);
      latest.set(person, observation);
      if (!previous) continue;
      this.previousById.set(observation.id, previous);
      this.nextById.set(previous.id, observation);
    }
  }

  previous(observation: Observation): Observation | undefined {
    return this.previousById.get(observation.id);
  }

  next(observation: Observation): Observation | undefined {
    return this.nextById.get(observation.id);
  }

  personOf(observation: Observation): string | undefined {
    return this.people.get(observation.id);
  }

  /** Settles every candidate link between two labelled observations. */
  applyTo(set: TrainingSet): void {
    for (const link of set.edges.flatMap((edge) => edge.candidates)) {
      const [from, to] = [link.from.observation, link.to.observation];
      if (!this.people.has(from.id) || !this.people.has(to.id)) continue;
      link.isTrue = this.previous(to)?.id === from.id;
      link.evidence = link.isTrue ? LABEL_RATIO : 0;
    }
  }
}

import { Tally } from './tally.js';
import type { Counts, IdentifiedObservation } from './view-data.js';

/**
 * The latest observations, and the counts of the older ones that have been forgotten. The server and the page
 * each keep one of these.
 */
export class HeldObservations {
  /** In the order first heard. */
  readonly observations = new Map<string, IdentifiedObservation>();
  readonly forgotten: Tally;

  constructor(observations: readonly IdentifiedObservation[] = [], forgotten?: Counts) {
    for (const observation of observations) this.put(observation);
    this.forgotten = new Tally(forgotten);
  }

  put(observation: IdentifiedObservation): void {
    this.observations.set(observation.id, observation);
  }

  previousOf({ previous }: IdentifiedObservation): IdentifiedObservation | undefined {
    return previous === undefined ? undefined : this.observations.get(previous);
  }

  forgetOldest(count: number): IdentifiedObservation[] {
    const oldest: IdentifiedObservation[] = [];
    for (const observation of this.observations.values()) {
      if (oldest.length >= count) break;
      oldest.push(observation);
      this.forgotten.add(observation, this.previousOf(observation));
    }
    for (const { id } of oldest) this.observations.delete(id);
    return oldest;
  }
}

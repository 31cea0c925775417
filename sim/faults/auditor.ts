import type { PeerOutput, StoredObservation } from '../../coordinator-free/peer/types.js';
import type { IdentityEvent } from '../../protocol/identity-event.js';
import type { Observation } from '../../protocol/observation.js';

const MOST_TIME_ERROR_SECONDS = 1;

/** Watches everything that the agents store and publish, and throws at the first broken promise. */
export class Auditor {
  private readonly stored = new Map<string, StoredObservation>();
  private readonly latest = new Map<string, IdentityEvent>();
  /** By final events alone: each observation's successor. */
  private readonly successors = new Map<string, string>();

  /** What a listener to the broker has received. */
  readonly heardFinals = new Map<string, IdentityEvent>();
  private readonly heardEnterSeconds = new Map<string, number>();

  see({ store, events }: PeerOutput): void {
    for (const record of store) this.stored.set(record.observation.id, record);
    for (const event of events) this.seeEvent(event);
    for (const id of new Set(events.map(({ observation }) => observation))) {
      const [event, record] = [this.latest.get(id)!, this.stored.get(id)];
      const kept = record?.identity === event.identity && record.final === (event.state === 'final');
      insist(kept, `${id} was published but not stored`);
    }
  }

  /** An event has reached a listener. */
  hear(event: IdentityEvent): void {
    const { observation: id, enter, state } = event;
    const final = this.heardFinals.get(id);
    insist(
      !final || JSON.stringify(final) === JSON.stringify(event),
      `the final event of ${id} was contradicted`,
    );
    insist((this.heardEnterSeconds.get(id) ?? enter) === enter, `the published time of ${id} changed`);
    this.heardEnterSeconds.set(id, enter);
    if (state === 'final') this.heardFinals.set(id, event);
  }

  /** After the faults have healed. */
  finish(
    observations: readonly Observation[],
    stored: readonly StoredObservation[],
    expectedEnterSeconds: (observation: Observation) => number | undefined,
  ): void {
    const records = new Map(stored.map((record) => [record.observation.id, record]));
    for (const observation of observations) {
      const { id } = observation;
      const [final, record] = [this.heardFinals.get(id), records.get(id)];
      insist(final !== undefined, `the final event of ${id} was never delivered`);
      insist(record !== undefined, `${id} was lost from its store`);
      insist(
        record!.identity === final!.identity && record!.observation.enter === final!.enter,
        `the store and the final event of ${id} differ`,
      );
      const errorSeconds = final!.enter - (expectedEnterSeconds(observation) ?? final!.enter);
      insist(
        Math.abs(errorSeconds) <= MOST_TIME_ERROR_SECONDS,
        `${id} has the wrong time, by ${errorSeconds} s`,
      );
    }
  }

  private seeEvent(event: IdentityEvent): void {
    const { observation: id, identity, previous, replaces } = event;
    const before = this.latest.get(id);
    this.latest.set(id, event);
    if (before?.state === 'final') {
      const same = event.state === 'final' && identity === before.identity && previous === before.previous;
      return insist(same, `the final identity or predecessor of ${id} changed`);
    }
    const replaced = before && before.identity !== identity ? before.identity : undefined;
    insist(replaces === replaced, `a revision of ${id} does not name the identity that it replaces`);
    if (event.state !== 'final') return;
    if (previous === null) return insist(identity === id, `${id} starts a journey under another's name`);
    insist(!this.successors.has(previous), `${previous} has two successors`);
    this.successors.set(previous, id);
    const earlier = this.latest.get(previous);
    insist(
      earlier?.state === 'final' && earlier.identity === identity,
      `${id} does not follow from ${previous}`,
    );
  }
}

function insist(holds: boolean, fault: string): void {
  if (!holds) throw new Error(fault);
}

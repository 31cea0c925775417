// The fault simulator's checks of Baton's guarantees.
import type { PeerOutput, StoredObservation } from '../../coordinator-free/peer/types.js';
import type { IdentityEvent } from '../../protocol/identity-event.js';
import type { Observation } from '../../protocol/observation.js';

const MOST_TIME_ERROR_SECONDS = 1;

/** Watches everything that the agents store and publish, and throws at the first broken guarantee. */
export class Auditor {
  private readonly stored = new Map<string, StoredObservation>();
  private readonly latest = new Map<string, IdentityEvent>();
  /** Each observation's successor, according to final events only. */
  private readonly successors = new Map<string, string>();

  /** What a listener to the broker has received. */
  readonly heardFinals = new Map<string, IdentityEvent>();
  private readonly heardEnterSeconds = new Map<string, number>();

  /** A camera whose clock steps may give two moments the same time. */
  constructor(
    private readonly hasPaths = false,
    private readonly steppedClocks: ReadonlySet<string> = new Set(),
  ) {}

  /** An agent has stored this output, and is about to publish its events. */
  see({ store, events }: PeerOutput): void {
    for (const record of store) this.stored.set(record.observation.id, record);
    for (const event of events) {
      this.seeEvent(event);
      this.checkPicture(event);
    }
    for (const id of new Set(events.map(({ observation }) => observation))) {
      const [event, record] = [this.latest.get(id)!, this.stored.get(id)];
      const kept = record?.identity === event.identity && record.final === (event.state === 'final');
      check(kept, `${id} was published but not stored`);
    }
  }

  /** An event has reached a listener. */
  hear(event: IdentityEvent): void {
    const { observation: id, enter, state } = event;
    const final = this.heardFinals.get(id);
    check(
      !final || JSON.stringify(final) === JSON.stringify(event),
      `the final event of ${id} was contradicted`,
    );
    check((this.heardEnterSeconds.get(id) ?? enter) === enter, `the published time of ${id} changed`);
    this.heardEnterSeconds.set(id, enter);
    if (state === 'final') this.heardFinals.set(id, event);
  }

  /** Once the faults are over, every observation must be stored, delivered and rightly timed. */
  finish(
    observations: readonly Observation[],
    stored: readonly StoredObservation[],
    expectedEnterSeconds: (observation: Observation) => number | undefined,
  ): void {
    const records = new Map(stored.map((record) => [record.observation.id, record]));
    for (const { observation, final } of stored) {
      const { id, cutFrom } = observation;
      if (cutFrom)
        check(final && this.heardFinals.has(id), `the final event of the piece ${id} was never delivered`);
    }
    for (const { observation: id, leave } of this.heardFinals.values())
      check(
        leave <= (records.get(id)?.observation.leave ?? Infinity) + 1e-3,
        `${id} was cut before the time in its final event`,
      );
    for (const observation of observations) {
      const { id } = observation;
      const [final, record] = [this.heardFinals.get(id), records.get(id)];
      check(final !== undefined, `the final event of ${id} was never delivered`);
      check(record !== undefined, `${id} was lost from its store`);
      check(
        record!.identity === final!.identity && record!.observation.enter === final!.enter,
        `the store and the final event of ${id} differ`,
      );
      const errorSeconds = final!.enter - (expectedEnterSeconds(observation) ?? final!.enter);
      check(
        Math.abs(errorSeconds) <= MOST_TIME_ERROR_SECONDS,
        `${id} has the wrong time, by ${errorSeconds} s`,
      );
    }
  }

  /** No identity is in one picture twice, not even provisionally. */
  private checkPicture({ observation: id, identity, camera }: IdentityEvent): void {
    const own = this.stored.get(id)?.observation;
    if (!own || !this.hasPaths) return;
    for (const other of this.latest.values()) {
      if (other.identity !== identity || other.camera !== camera || other.observation === id) continue;
      const { enter, leave } = this.stored.get(other.observation)!.observation;
      const apart = enter > own.leave || own.enter > leave;
      check(
        apart || this.steppedClocks.has(camera),
        `${id} and ${other.observation} are one person in one picture`,
      );
    }
  }

  private seeEvent(event: IdentityEvent): void {
    const { observation: id, identity, previous, alongside, replaces } = event;
    const before = this.latest.get(id);
    this.latest.set(id, event);
    if (before?.state === 'final') {
      const same =
        event.state === 'final' &&
        identity === before.identity &&
        previous === before.previous &&
        alongside === before.alongside;
      return check(same, `the final identity or predecessor of ${id} changed`);
    }
    const replaced = before && before.identity !== identity ? before.identity : undefined;
    check(replaces === replaced, `a revision of ${id} does not name the identity that it replaces`);
    if (event.state !== 'final') return;
    if (alongside) {
      const parent = this.latest.get(alongside);
      const follows =
        parent?.state === 'final' && parent.identity === identity && parent.camera !== event.camera;
      return check(
        follows && previous === null,
        `${id} does not follow from ${alongside}, which it is alongside`,
      );
    }
    if (previous === null) return check(identity === id, `${id} starts a journey under another's name`);
    check(!this.successors.has(previous), `${previous} has two successors`);
    this.successors.set(previous, id);
    const earlier = this.latest.get(previous);
    check(
      earlier?.state === 'final' && earlier.identity === identity,
      `${id} does not follow from ${previous}`,
    );
  }
}

function check(holds: boolean, fault: string): void {
  if (!holds) throw new Error(fault);
}

import type { IdentityEvent } from '../../protocol/identity-event.js';
import { type Observation, shiftObservation } from '../../protocol/observation.js';
import type { Clock } from './clock-offset.js';
import type { Neighbour } from './neighbour.js';
import { type FarStay, type OwnStay, ownStay } from './stays.js';
import type { PeerOutput, StoredObservation } from './types.js';

export interface LedgerListener {
  onFinal(stay: OwnStay, from: FarStay | undefined): void;
  onGrant(stay: OwnStay, to: FarStay | undefined): void;
}

/**
 * This camera's observations and their identities. Safety rests on one rule here, and not on the solver:
 * an observation is granted to one successor only, once it is final itself, and that is stored before it is said.
 */
export class Ledger {
  readonly stays = new Map<string, OwnStay>();
  /** Those that are not final. */
  readonly pending = new Set<OwnStay>();
  lastLeaveSeconds = -Infinity;
  listener: LedgerListener | undefined;
  private readonly unstored = new Set<OwnStay>();
  private events: IdentityEvent[] = [];

  /** `everyone` is the neighbours and this camera itself. */
  constructor(
    private readonly everyone: readonly Neighbour[],
    private readonly clock: Readonly<Clock>,
  ) {}

  /** A provisional identity is published again, since the last run may have died between storing and saying it. */
  restore(stored: StoredObservation): OwnStay {
    const stay = ownStay(stored, this.clock.monotonicSeconds);
    stay.restored = true;
    if (stay.final) stay.published = true;
    else this.emit(stay, undefined);
    return this.keep(stay);
  }

  observe(observation: Observation, inView: boolean): OwnStay {
    const fresh = { observation, identity: observation.id, previous: null, final: false, successor: null };
    const stay = this.stays.get(observation.id) ?? ownStay(fresh, this.clock.monotonicSeconds);
    stay.stamped = observation;
    stay.observation = shiftObservation(observation, stay.steppedSeconds);
    stay.inView = inView;
    stay.stale = !stay.final;
    this.unstored.add(stay);
    return this.keep(stay);
  }

  /** This run's observations move with the clock. With `restamp`, so do the times that they are stored with. */
  stepClock(bySeconds: number, restamp: boolean): void {
    this.lastLeaveSeconds = -Infinity;
    for (const stay of this.stays.values()) {
      if (!stay.restored) {
        if (restamp) stay.stamped = shiftObservation(stay.stamped, bySeconds);
        else stay.steppedSeconds += bySeconds;
        stay.observation = shiftObservation(stay.observation, bySeconds);
        stay.before &&= shiftObservation(stay.before, bySeconds);
      }
      stay.stale = !stay.final;
      this.keep(stay);
    }
  }

  /** With `from`, only after its camera has granted it to `stay`. */
  finalise(stay: OwnStay, from: FarStay | undefined): void {
    stay.final = true;
    stay.before = from?.observation;
    this.pending.delete(stay);
    this.publish(stay, from);
    this.listener?.onFinal(stay, from);
    const { claimant } = stay;
    stay.claimant = undefined;
    if (claimant) this.hearClaim(claimant.neighbour, stay.observation.id, claimant.id);
  }

  claim(stay: OwnStay, from: FarStay): void {
    stay.claimed = from;
    from.neighbour.send(['claim', from.observation.id, stay.observation.id]);
  }

  /** The first claim wins. Later ones are answered by the label that grants it. */
  hearClaim(neighbour: Neighbour, ownId: string, claimantId: string): void {
    const stay = this.stays.get(ownId);
    if (!stay || stay.successor) return this.label(neighbour, ownId);
    neighbour.follows.add(stay);
    if (!stay.final) {
      stay.claimant ??= { neighbour, id: claimantId };
      return;
    }
    stay.successor = { camera: neighbour.camera, id: claimantId };
    this.announce(stay);
    this.listener?.onGrant(stay, neighbour.stays.get(claimantId));
  }

  /** Tells `neighbour` an observation's identity and successor, now and whenever they change. */
  label(neighbour: Neighbour, id: string): void {
    const stay = this.stays.get(id);
    if (!stay) return neighbour.send(['label', id, id, true]);
    const { identity, successor } = stay;
    neighbour.follows.add(stay);
    neighbour.send([
      'label',
      id,
      identity,
      successor?.camera === neighbour.camera ? successor.id : !!successor,
    ]);
  }

  /** Makes an own observation final if the label grants `from` to it. */
  hearLabel(from: FarStay, identity: string, successor: string | boolean): void {
    from.identity = identity;
    from.granted = successor !== false;
    const stay = typeof successor === 'string' ? this.stays.get(successor) : undefined;
    if (stay && !stay.final) this.finalise(stay, from);
  }

  drainInto(output: PeerOutput): void {
    if (this.unstored.size === 0) return;
    for (const { stamped, identity, previous, final, successor } of this.unstored) {
      output.store.push({ observation: stamped, identity, previous, final, successor });
    }
    this.unstored.clear();
    output.events = this.events;
    this.events = [];
  }

  private keep(stay: OwnStay): OwnStay {
    this.stays.set(stay.observation.id, stay);
    if (!stay.final) this.pending.add(stay);
    this.lastLeaveSeconds = Math.max(this.lastLeaveSeconds, stay.observation.leave);
    return stay;
  }

  /** Says who `stay` is taken to be: provisionally, unless it is final. */
  publish(stay: OwnStay, from: FarStay | undefined): void {
    const until = stay.identity;
    stay.identity = from?.identity ?? stay.observation.id;
    stay.previous = from ? { camera: from.neighbour.camera, id: from.observation.id } : null;
    const renamed = stay.identity !== until;
    this.emit(stay, stay.published && renamed ? until : undefined);
    if (renamed) this.announce(stay);
  }

  private emit(stay: OwnStay, replaces: string | undefined): void {
    const { id, camera, enter, leave } = stay.stamped;
    this.events.push({
      ...{ version: 1, observation: id, camera, enter, leave, identity: stay.identity },
      state: stay.final ? 'final' : 'provisional',
      previous: stay.previous?.id ?? null,
      previousCamera: stay.previous?.camera ?? null,
      ...(replaces !== undefined && { replaces }),
    });
    stay.published = true;
    this.unstored.add(stay);
  }

  private announce(stay: OwnStay): void {
    this.unstored.add(stay);
    for (const neighbour of this.everyone) {
      if (neighbour.follows.has(stay)) this.label(neighbour, stay.observation.id);
    }
  }
}

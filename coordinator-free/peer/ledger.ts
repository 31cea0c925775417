import type { IdentityEvent } from '../../protocol/identity-event.js';
import { type Observation, shiftObservation } from '../../protocol/observation.js';
import type { RecordOf } from '../../protocol/peer-message.js';
import type { Clock } from './clock-offset.js';
import type { Neighbour } from './neighbour.js';
import { type RemoteObservation, type OwnObservation, ownObservation } from './observations.js';
import type { PeerOutput, StoredObservation } from './types.js';

export interface LedgerListener {
  onFinal(own: OwnObservation, from: RemoteObservation | undefined): void;
  onGrant(own: OwnObservation, to: RemoteObservation | undefined): void;
}

/**
 * This camera's observations and their identities. The uniqueness constraint (equation 1) rests on one rule
 * here, and not on the solver, whose messages may be lost: an observation is granted to one successor only, once it
 * is final itself, and the grant is stored before it is sent.
 */
export class Ledger {
  readonly observations = new Map<string, OwnObservation>();
  /** Those that are not final. */
  readonly pending = new Set<OwnObservation>();
  lastLeaveSeconds = -Infinity;
  listener: LedgerListener | undefined;
  private readonly unstored = new Set<OwnObservation>();
  private events: IdentityEvent[] = [];

  /** `everyone` is the neighbours and this camera itself, by name. */
  constructor(
    private readonly everyone: ReadonlyMap<string, Neighbour>,
    private readonly clock: Readonly<Clock>,
  ) {}

  /** A provisional identity is published again, since the last run may have died between storing and publishing it. */
  restore(stored: StoredObservation): OwnObservation {
    const own = ownObservation(stored, this.clock.monotonicSeconds);
    own.restored = true;
    if (own.final) own.published = true;
    else this.emit(own, undefined);
    return this.keep(own);
  }

  observe(observation: Observation, inView: boolean): OwnObservation {
    const fresh = { observation, identity: observation.id, previous: null, final: false, successor: null };
    const own = this.observations.get(observation.id) ?? ownObservation(fresh, this.clock.monotonicSeconds);
    own.stamped = observation;
    own.observation = shiftObservation(observation, own.steppedSeconds);
    own.inView = inView;
    own.needsPricing = !own.final;
    this.unstored.add(own);
    return this.keep(own);
  }

  /** This run's observations move with the clock. With `restamp`, so do the times that they are stored with. */
  stepClock(bySeconds: number, restamp: boolean): void {
    this.lastLeaveSeconds = -Infinity;
    for (const own of this.observations.values()) {
      if (!own.restored) {
        if (restamp) own.stamped = shiftObservation(own.stamped, bySeconds);
        else own.steppedSeconds += bySeconds;
        own.observation = shiftObservation(own.observation, bySeconds);
        own.before &&= shiftObservation(own.before, bySeconds);
      }
      own.needsPricing = !own.final;
      this.keep(own);
    }
  }

  /** With `from`, only after its camera has granted it to `own`. */
  finalise(own: OwnObservation, from: RemoteObservation | undefined): void {
    own.final = true;
    own.before = from?.observation;
    this.pending.delete(own);
    this.publish(own, from);
    this.listener?.onFinal(own, from);
    const { claimant } = own;
    own.claimant = undefined;
    if (claimant) this.receiveClaim(this.everyone.get(claimant.camera)!, own.observation.id, claimant.id);
  }

  claim(own: OwnObservation, from: RemoteObservation): void {
    own.claimed = from;
    const { camera, id } = from.observation;
    this.everyone.get(camera)!.send({ kind: 'claim', predecessor: id, successor: own.observation.id });
  }

  /** The first claim wins. A later one is answered with the identity record that shows the grant. */
  receiveClaim(neighbour: Neighbour, ownId: string, claimantId: string): void {
    const own = this.observations.get(ownId);
    if (!own || own.successor) return this.sendIdentity(neighbour, ownId);
    neighbour.follows.add(own);
    if (!own.final) {
      own.claimant ??= { camera: neighbour.camera, id: claimantId };
      return;
    }
    own.successor = { camera: neighbour.camera, id: claimantId };
    this.announce(own);
    this.listener?.onGrant(own, neighbour.observations.get(claimantId));
  }

  /** Sends `neighbour` an observation's identity and successor, now and whenever they change. */
  sendIdentity(neighbour: Neighbour, id: string): void {
    const own = this.observations.get(id);
    // One that has been forgotten can no longer be granted.
    if (!own) return neighbour.send({ kind: 'identity', observation: id, identity: id, granted: true });
    const { identity, successor } = own;
    neighbour.follows.add(own);
    neighbour.send({
      kind: 'identity',
      observation: id,
      identity,
      granted: successor !== null,
      successor: successor?.camera === neighbour.camera ? successor.id : undefined,
    });
  }

  /** Makes an own observation final if the record grants `from` to it. */
  receiveIdentity(from: RemoteObservation, { identity, granted, successor }: RecordOf<'identity'>): void {
    from.identity = identity;
    from.granted = granted;
    const own = successor !== undefined ? this.observations.get(successor) : undefined;
    if (own && !own.final) this.finalise(own, from);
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

  private keep(own: OwnObservation): OwnObservation {
    this.observations.set(own.observation.id, own);
    if (!own.final) this.pending.add(own);
    this.lastLeaveSeconds = Math.max(this.lastLeaveSeconds, own.observation.leave);
    return own;
  }

  /** Publishes who `own` is taken to be: provisionally, unless it is final. */
  publish(own: OwnObservation, from: RemoteObservation | undefined): void {
    const until = own.identity;
    own.identity = from?.identity ?? own.observation.id;
    own.previous = from ? { camera: from.observation.camera, id: from.observation.id } : null;
    const renamed = own.identity !== until;
    this.emit(own, own.published && renamed ? until : undefined);
    if (renamed) this.announce(own);
  }

  private emit(own: OwnObservation, replaces: string | undefined): void {
    const { id, camera, enter, leave } = own.stamped;
    this.events.push({
      ...{ version: 1, observation: id, camera, enter, leave, identity: own.identity },
      state: own.final ? 'final' : 'provisional',
      previous: own.previous?.id ?? null,
      previousCamera: own.previous?.camera ?? null,
      ...(replaces !== undefined && { replaces }),
    });
    own.published = true;
    this.unstored.add(own);
  }

  private announce(own: OwnObservation): void {
    this.unstored.add(own);
    for (const neighbour of this.everyone.values()) {
      if (neighbour.follows.has(own)) this.sendIdentity(neighbour, own.observation.id);
    }
  }
}

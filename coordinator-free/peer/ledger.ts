import type { IdentityEvent } from '../../protocol/identity-event.js';
import { type GroupedObservation, shiftObservation } from '../../protocol/observation.js';
import type { RecordOf } from '../../protocol/peer-message.js';
import type { Clock } from './clock-offset.js';
import type { Neighbour } from './neighbour.js';
import {
  type Origin,
  originAt,
  type RemoteObservation,
  type OwnObservation,
  ownObservation,
} from './observations.js';
import { PictureIdentities } from './picture-identities.js';
import type { PeerOutput, StoredObservation } from './types.js';

/** A final event names so many other candidates at most, of at least this confidence. */
const MOST_RIVALS = 3;
const LEAST_RIVAL_CONFIDENCE = 0.05;

export interface LedgerListener {
  onFinal(own: OwnObservation, from: RemoteObservation | undefined): void;
  onGrant(own: OwnObservation, to: RemoteObservation | undefined): void;
}

/**
 * This camera's observations and their identities. The uniqueness constraint (equation 1) rests on one rule
 * here, and not on the solver, whose messages may be lost: an observation is granted to one successor only, once it
 * is final itself, and the grant is stored before it is sent. A second rule needs no message at all: no identity is
 * given to two observations that are in this camera's picture at one time.
 */
export class Ledger {
  readonly observations = new Map<string, OwnObservation>();
  /** Those that are not final. */
  readonly pending = new Set<OwnObservation>();
  lastLeaveSeconds = -Infinity;
  listener: LedgerListener | undefined;
  readonly inPicture = new PictureIdentities();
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
    // Only an agent restarts, and its observations had paths.
    this.inPicture.isStrict = true;
    this.inPicture.add(own);
    if (own.final) own.published = true;
    else this.emit(own, undefined);
    return this.keep(own);
  }

  /** `steppedSeconds` is for a new piece of a track that began before a step of the clock. */
  observe(observation: GroupedObservation, inView: boolean, steppedSeconds?: number): OwnObservation {
    const fresh = { observation, identity: observation.id, previous: null, final: false, successor: null };
    const own = this.observations.get(observation.id) ?? ownObservation(fresh, this.clock.monotonicSeconds);
    own.stamped = observation;
    own.steppedSeconds = steppedSeconds ?? own.steppedSeconds;
    own.observation = shiftObservation(observation, own.steppedSeconds);
    own.inView = inView;
    own.needsPricing = !own.final;
    this.unstored.add(own);
    return this.keep(own);
  }

  /** Sets whether the person was in view elsewhere at its two ends. Says whether that is a change. */
  mark(own: OwnObservation, joined: boolean, outlasted: boolean): boolean {
    if (!own.stamped.joined === !joined && !own.stamped.outlasted === !outlasted) return false;
    this.observe({ ...own.stamped, joined, outlasted }, own.inView);
    if (outlasted) this.announce(own);
    return true;
  }

  forget(own: OwnObservation): void {
    this.observations.delete(own.observation.id);
    this.inPicture.delete(own);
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
      own.rivalled = undefined;
      this.keep(own);
    }
  }

  /** With a predecessor, only after its camera has granted it to `own`. With a parent, only once that is final. */
  finalise(own: OwnObservation, origin: Origin | undefined): void {
    own.final = true;
    const taken = this.admitted(own, origin);
    own.before = taken?.predecessor?.observation;
    this.pending.delete(own);
    this.publish(own, taken);
    this.listener?.onFinal(own, taken?.predecessor);
    own.confidences = own.mostConfidences = own.rivalled = undefined;
    for (const { camera, id } of own.claimants.splice(0))
      this.receiveClaim(this.everyone.get(camera)!, own.observation.id, id);
  }

  claim(own: OwnObservation, from: RemoteObservation): void {
    own.claimed = from;
    const { camera, id } = from.observation;
    this.everyone.get(camera)!.send({ kind: 'claim', predecessor: id, successor: own.observation.id });
  }

  /** The first claim wins. A later one is answered with the identity record that shows the grant. */
  receiveClaim(neighbour: Neighbour, ownId: string, claimantId: string): void {
    const own = this.observations.get(ownId);
    if (!own || !isOpenToSuccessor(own)) return this.sendIdentity(neighbour, ownId);
    neighbour.follows.add(own);
    if (!own.final) {
      const isNew = !own.claimants.some(({ id }) => id === claimantId);
      if (isNew) own.claimants.push({ camera: neighbour.camera, id: claimantId });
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
      granted: !isOpenToSuccessor(own),
      successor: successor?.camera === neighbour.camera ? successor.id : undefined,
    });
  }

  /** Makes an own observation final if the record grants `from` to it. */
  receiveIdentity(from: RemoteObservation, { identity, granted, successor }: RecordOf<'identity'>): void {
    from.identity = identity;
    from.granted = granted;
    const own = successor !== undefined ? this.observations.get(successor) : undefined;
    if (own && !own.final) this.finalise(own, originAt(from));
  }

  /** Tells `neighbour` an observation's identity and whether it is final, now and whenever they change. */
  sendFollowed(neighbour: Neighbour, id: string): void {
    const own = this.observations.get(id);
    if (own) neighbour.followsAlongside.add(own);
    neighbour.send({ kind: 'followed', observation: id, identity: own?.identity, final: own?.final ?? true });
  }

  /** Its parent, once the parent's camera has said who that is. Asks for it the first time. */
  parentOf({ parent }: OwnObservation): (Origin & { final: boolean }) | undefined {
    const neighbour = parent && this.everyone.get(parent.camera);
    if (!neighbour?.saidHello) return undefined;
    if (!neighbour.parents.has(parent!.id)) {
      neighbour.parents.set(parent!.id, undefined);
      neighbour.send({ kind: 'follow', observation: parent!.id });
    }
    const answer = neighbour.parents.get(parent!.id);
    return answer && { ...parent!, identity: answer.identity, final: answer.final };
  }

  /** The origin, unless its identity is in the picture already, or it is a parent that its camera has forgotten. */
  admitted(own: OwnObservation, origin: Origin | undefined): Origin | undefined {
    if (origin?.identity === undefined) return origin?.predecessor && origin;
    const rivals = this.inPicture.rivalsOf(own, origin.identity, origin.predecessor);
    return rivals.some((rival) => rival.final || !own.final) ? undefined : origin;
  }

  drainInto(output: PeerOutput): void {
    if (this.unstored.size === 0) return;
    for (const { stamped, identity, previous, alongside, confidence, final, successor } of this.unstored) {
      output.store.push({
        observation: stamped,
        identity,
        previous,
        final,
        successor,
        ...(alongside && { alongside }),
        ...(confidence !== undefined && { confidence }),
      });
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
  publish(own: OwnObservation, origin: Origin | undefined): void {
    // The identity is first taken from any provisional holder, so that no listener sees it twice.
    const identity = origin?.identity ?? own.observation.id;
    for (const rival of this.inPicture.rivalsOf(own, identity, origin?.predecessor))
      if (!rival.final && rival.observation.id !== identity) this.publish(rival, undefined);
    const until = own.identity;
    const source = origin && { camera: origin.camera, id: origin.id };
    this.inPicture.delete(own);
    own.identity = identity;
    own.previous = origin?.predecessor ? source! : null;
    own.alongside = origin?.predecessor ? undefined : source;
    const confidence = origin?.predecessor
      ? own.confidences?.get(origin.predecessor)
      : origin && own.parentConfidence;
    own.confidence = confidence === undefined ? undefined : rounded(confidence);
    this.inPicture.add(own);
    const renamed = own.identity !== until;
    this.emit(own, own.published && renamed ? until : undefined);
    if (renamed) this.announce(own);
    if (!renamed && !own.final) return;
    for (const neighbour of this.everyone.values())
      if (neighbour.followsAlongside.has(own)) this.sendFollowed(neighbour, own.observation.id);
  }

  private emit(own: OwnObservation, replaces: string | undefined): void {
    const { id, camera, enter, leave } = own.stamped;
    this.events.push({
      ...{ version: 1, observation: id, camera, enter, leave, identity: own.identity },
      state: own.final ? 'final' : 'provisional',
      previous: own.previous?.id ?? null,
      previousCamera: own.previous?.camera ?? null,
      alongside: own.alongside?.id ?? null,
      alongsideCamera: own.alongside?.camera ?? null,
      confidence: own.confidence ?? null,
      ...(own.final && { rivals: rivalsOf(own) }),
      ...(replaces !== undefined && { replaces }),
    });
    own.published = true;
    own.publishedLeave = leave;
    this.unstored.add(own);
  }

  private announce(own: OwnObservation): void {
    this.unstored.add(own);
    for (const neighbour of this.everyone.values()) {
      if (neighbour.follows.has(own)) this.sendIdentity(neighbour, own.observation.id);
    }
  }
}

/** A person who is still in view elsewhere has not crossed any gap. */
export function isOpenToSuccessor({ successor, observation }: OwnObservation): boolean {
  return successor === null && !observation.outlasted;
}

function rounded(confidence: number): number {
  return Math.round(1000 * confidence) / 1000;
}

function rivalsOf({ confidences, previous }: OwnObservation): NonNullable<IdentityEvent['rivals']> {
  return [...(confidences ?? [])]
    .filter(
      ([{ observation }, confidence]) =>
        observation.id !== previous?.id && confidence >= LEAST_RIVAL_CONFIDENCE,
    )
    .sort((a, b) => b[1] - a[1])
    .slice(0, MOST_RIVALS)
    .map(([{ observation }, confidence]) => ({
      observation: observation.id,
      camera: observation.camera,
      confidence: rounded(confidence),
    }));
}

import type { GroupedObservation, Observation } from '../../protocol/observation.js';
import type { Subproblem } from '../solver/subproblem.js';
import type { ObservationRef, StoredObservation } from './types.js';

/** One of this camera's observations, and all that is being decided about it. */
export interface OwnObservation extends StoredObservation {
  /** With the times that it is stored and published with, which no later step of the clock changes. */
  stamped: GroupedObservation;
  /** The steps that the clock has taken since. `observation` has taken them too. */
  steppedSeconds: number;
  /** It was read from the store. The earlier run's clock may have been set differently. */
  restored: boolean;
  inView: boolean;
  /** Other views may yet cut it, so it is not sent as finished. */
  held: boolean;
  /** Other views may yet match it, so it is not committed. */
  ungrouped: boolean;
  /** The observation that it is to take its identity from, in a camera that sees the same ground. */
  parent: ObservationRef | undefined;
  parentConfidence: number | undefined;
  /** Its candidate predecessors' confidences, as they stood when it last chose among them. */
  confidences: ReadonlyMap<RemoteObservation, number> | undefined;
  /** The same, when one of them last went to another successor, unless costs have changed since. */
  mostConfidences: ReadonlyMap<RemoteObservation, number> | undefined;
  /** In the source's time: until when a later entry could take this predecessor. */
  rivalled: { from: RemoteObservation; untilSeconds: number } | undefined;
  /** An identity has been published for it. */
  published: boolean;
  /** The `leave` of its last event. */
  publishedLeave: number;
  /** It has one from its first link until it has none left to decide. */
  subproblem: Subproblem | undefined;
  /** The candidate links into it, as the copy for each possible predecessor. */
  candidates: Map<RemoteObservation, number>;
  /** Its candidates must be priced again. */
  needsPricing: boolean;
  /** The observation that it has asked to succeed. */
  claimed: RemoteObservation | undefined;
  /** Its committed predecessor, for pair costs with its possible successors. */
  before: Observation | undefined;
  /** Who has asked to succeed it before it was final, in order. The first may be gone by then. */
  claimants: ObservationRef[];
  /** On the monotonic clock: when it was first seen, when its published identity became outdated, and when it could first be committed. */
  seenAtSeconds: number;
  outdatedAtSeconds: number;
  committableAtSeconds: number;
}

/** An observation as a neighbour sent it. A camera also sends its own to itself. */
export interface RemoteObservation {
  observation: GroupedObservation;
  inView: boolean;
  /** Undefined until the neighbour has said. */
  identity: string | undefined;
  /** It has its successor. */
  granted: boolean;
  /** The own observations that it might precede. */
  readonly possibleSuccessors: Set<OwnObservation>;
}

/** Where an observation's identity comes from: its predecessor, or its parent in another view. */
export interface Origin extends ObservationRef {
  identity: string | undefined;
  /** Undefined for a parent. */
  predecessor?: RemoteObservation;
}

/** A neighbour's observation on our clock. All have one shape, like the own ones below. */
export function receivedObservation(
  sent: Omit<GroupedObservation, 'camera'>,
  camera: string,
  aheadSeconds: number,
): GroupedObservation {
  return {
    id: sent.id,
    camera,
    enter: sent.enter - aheadSeconds,
    leave: sent.leave - aheadSeconds,
    enterBox: sent.enterBox,
    leaveBox: sent.leaveBox,
    enterVelocity: sent.enterVelocity,
    leaveVelocity: sent.leaveVelocity,
    appearance: sent.appearance,
    histograms: sent.histograms,
    joined: sent.joined,
    outlasted: sent.outlasted,
  };
}

export function originAt(predecessor: RemoteObservation | undefined): Origin | undefined {
  if (!predecessor) return undefined;
  const { camera, id } = predecessor.observation;
  return { camera, id, identity: predecessor.identity, predecessor };
}

export function ownObservation(stored: StoredObservation, nowSeconds: number): OwnObservation {
  // No spread: every own observation then has one shape, and V8 reads its fields several times faster.
  return {
    observation: stored.observation,
    identity: stored.identity,
    previous: stored.previous,
    alongside: stored.alongside,
    confidence: stored.confidence,
    final: stored.final,
    successor: stored.successor,
    stamped: stored.observation,
    steppedSeconds: 0,
    restored: false,
    inView: false,
    held: false,
    ungrouped: false,
    parent: stored.final ? undefined : stored.alongside,
    parentConfidence: stored.alongside && stored.confidence,
    confidences: undefined,
    mostConfidences: undefined,
    rivalled: undefined,
    published: false,
    publishedLeave: -Infinity,
    subproblem: undefined,
    candidates: new Map(),
    needsPricing: !stored.final,
    claimed: undefined,
    before: undefined,
    claimants: [],
    seenAtSeconds: nowSeconds,
    outdatedAtSeconds: Infinity,
    committableAtSeconds: Infinity,
  };
}

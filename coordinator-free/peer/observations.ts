import type { Observation } from '../../protocol/observation.js';
import type { Subproblem } from '../solver/subproblem.js';
import type { ObservationRef, StoredObservation } from './types.js';

/** One of this camera's observations, and all that is being decided about it. */
export interface OwnObservation extends StoredObservation {
  /** With the times that it is stored and published with, which no later step of the clock changes. */
  stamped: Observation;
  /** The steps that the clock has taken since. `observation` has taken them too. */
  steppedSeconds: number;
  /** It was read from the store. The earlier run's clock may have been set differently. */
  restored: boolean;
  inView: boolean;
  /** An identity has been published for it. */
  published: boolean;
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
  /** Who has asked to succeed it before it was final. */
  claimant: ObservationRef | undefined;
  /** On the monotonic clock: when it was first seen, when its published identity became outdated, and when it could first be committed. */
  seenAtSeconds: number;
  outdatedAtSeconds: number;
  committableAtSeconds: number;
}

/** An observation as a neighbour sent it. A camera also sends its own to itself. */
export interface RemoteObservation {
  observation: Observation;
  inView: boolean;
  /** Undefined until the neighbour has said. */
  identity: string | undefined;
  /** It has its successor. */
  granted: boolean;
  /** The own observations that it might precede. */
  readonly possibleSuccessors: Set<OwnObservation>;
}

export function ownObservation(stored: StoredObservation, nowSeconds: number): OwnObservation {
  return {
    ...stored,
    stamped: stored.observation,
    steppedSeconds: 0,
    restored: false,
    inView: false,
    published: false,
    subproblem: undefined,
    candidates: new Map(),
    needsPricing: !stored.final,
    claimed: undefined,
    before: undefined,
    claimant: undefined,
    seenAtSeconds: nowSeconds,
    outdatedAtSeconds: Infinity,
    committableAtSeconds: Infinity,
  };
}

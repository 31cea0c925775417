import type { Observation } from '../../protocol/observation.js';
import type { GraphNode } from '../solver/graph-node.js';
import type { Neighbour } from './neighbour.js';
import type { StoredObservation } from './types.js';

/** One of this camera's observations, and all that is being decided about it. */
export interface OwnStay extends StoredObservation {
  /** With the times that it is stored and published with, which no later step of the clock changes. */
  stamped: Observation;
  /** The steps that the clock has taken since. `observation` has taken them too. */
  steppedSeconds: number;
  /** It was made in an earlier run, by a clock that may have been another. */
  restored: boolean;
  inView: boolean;
  /** An identity has been published for it. */
  published: boolean;
  /** Its place in the problem, from its first link until it has none left to decide. */
  node: GraphNode | undefined;
  /** The candidate links into it, as ends by the observation that they come from. */
  candidates: Map<FarStay, number>;
  /** Its candidates must be priced again. */
  stale: boolean;
  /** The observation that it has asked to succeed. */
  claimed: FarStay | undefined;
  /** Its committed predecessor, for pair costs with its possible successors. */
  before: Observation | undefined;
  /** Who has asked to succeed it before it was final. */
  claimant: { neighbour: Neighbour; id: string } | undefined;
  /** On the monotonic clock: when it was first seen, found to differ from what is published, and ready to commit. */
  seenAtSeconds: number;
  doubtedAtSeconds: number;
  ripeAtSeconds: number;
}

/** An observation as a neighbour told it. This camera's own are also told to itself. */
export interface FarStay {
  observation: Observation;
  readonly neighbour: Neighbour;
  inView: boolean;
  /** Undefined until the neighbour has said. */
  identity: string | undefined;
  /** It has its successor. */
  granted: boolean;
  /** The own observations that it might precede. */
  readonly suitors: Set<OwnStay>;
}

export function ownStay(stored: StoredObservation, nowSeconds: number): OwnStay {
  return {
    ...stored,
    stamped: stored.observation,
    steppedSeconds: 0,
    restored: false,
    inView: false,
    published: false,
    node: undefined,
    candidates: new Map(),
    stale: !stored.final,
    claimed: undefined,
    before: undefined,
    claimant: undefined,
    seenAtSeconds: nowSeconds,
    doubtedAtSeconds: Infinity,
    ripeAtSeconds: Infinity,
  };
}

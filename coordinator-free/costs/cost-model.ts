// What the peer asks of any costs. create-cost-model.ts chooses between the two kinds.
import type { Observation } from '../../protocol/observation.js';

/** The least and greatest `to.enter - from.leave` of a candidate link. The least may be a little negative. */
export interface GapWindow {
  minSeconds: number;
  maxSeconds: number;
}

/** What a camera that discovers its edges tells its peer, which chooses whom to talk to. */
export interface Discovery {
  hasEdge(camera: string): boolean;
  /** It has observations of `camera` that it has not searched for an edge yet. */
  isUnjudged(camera: string): boolean;
  /** `camera` is no longer a neighbour. */
  forget(camera: string): void;
  /** Lines for the log, on the edges that were found or given up. */
  takeNews(): string[];
}

/**
 * One camera's costs: the θ of equations 2 and 3. It sees that camera's observations and its neighbours', and
 * nothing else.
 */
export interface CostModel {
  /** θ of a virtual link: paid for each missing predecessor and each missing successor. The same at every camera. */
  readonly virtualCost: number;
  /** Only on a live site that lists no edges. */
  readonly discovery?: Discovery;
  /** For links into this camera from `camera`: itself or a neighbour. Undefined when there can be none. */
  window(camera: string): GapWindow | undefined;
  /** θ_q. `to` is this camera's, and may still be in view. Infinity if the link should not be a candidate. */
  linkCost(from: Observation, to: Observation): number;
  /** θ_pq: the extra cost of the two links `before`, `own`, `after`, where `own` is this camera's. */
  pairCost(before: Observation, own: Observation, after: Observation): number;
  /** Notes a finished observation, its own or a neighbour's. A repeat is ignored, and memory is bounded. */
  remember(observation: Observation): void;
  /** This camera's own observations that `neighbour` learns from, oldest first, in case it has lost them. */
  historyFor(neighbour: string): readonly Observation[];
  /**
   * Refits to what it remembers, and says whether costs changed. A live peer calls it often, so unless
   * `complete` (nothing more will come) it returns false at once until enough observations are new. Fewer
   * are enough in a `lull`, when nobody has passed for a while.
   */
  learn(complete: boolean, lull?: boolean): boolean;
  /** Between refits, updates the snapshot if a restart would lose much, and says whether it did. Costs stay. */
  checkpoint(): boolean;
  /** `camera` saw nothing in this time, so links past it are likely. `untilSeconds` is Infinity while it lasts. */
  noteOutage(camera: string, sinceSeconds: number, untilSeconds: number): void;
  /** This camera's clock was stepped by this much. Every time held here moves with it, except those from its store. */
  shiftTimes(seconds: number): void;
  /** `camera` sees the same ground as this one, so it is no cause for a notice if few people cross a gap to it. */
  noteOverlap?(camera: string): void;
  /** Whether more people would hardly change the costs. Only then is a live link committed early. */
  isLearnt?(): boolean | undefined;
  /** It has seen so few people that its costs are mostly priors. Live links then wait longest. */
  isNew?(): boolean | undefined;
  /** What has been learnt, as versioned JSON for the store, the model file and the viewer. */
  snapshot(): unknown;
  /** Things the user should hear once, such as too little data or descriptors that differ. */
  takeNotices(): string[];
}

import type { PeerRecord } from '../../protocol/peer-message.js';
import type { CostModel } from '../costs/cost-model.js';
import type { Candidates } from './candidates.js';
import type { Clock } from './clock-offset.js';
import type { Ledger } from './ledger.js';
import type { LinkOdds } from './link-odds.js';
import type { Neighbour } from './neighbour.js';
import type { RemoteObservation } from './observations.js';
import type { BatchResult, Certificate } from '../solver/certificate.js';
import type { PeerOptions } from './types.js';

/** What a peer's parts share. */
export interface PeerParts {
  options: PeerOptions;
  costs: CostModel;
  clock: Readonly<Clock>;
  ledger: Ledger;
  candidates: Candidates;
  odds: LinkOdds;
  self: Neighbour;
  /** Only `Sessions` changes these three. */
  neighbours: Neighbour[];
  /** This camera itself, then the neighbours. */
  everyone: Neighbour[];
  byCamera: Map<string, Neighbour>;
  /** The cost model has a new snapshot. */
  onLearnt(): void;
  /** No finished observation is still being cut or matched with other views. */
  isGrouped(): boolean;
}

/** When links are priced, solved and committed: once at the end of a recording, or as people pass. */
export interface Linking {
  readonly rounds: number;
  readonly result: BatchResult | undefined;
  /** On the monotonic clock: when `work` next has something to do, if nothing arrives. */
  readonly dueSeconds: number;
  onCostsChanged(): void;
  /** One of this camera's observations is new or has changed. */
  onObserve(): void;
  /** An observation has come from a neighbour, or from this camera itself. */
  onObservation(remote: RemoteObservation): void;
  /** Any record about links, rounds or identities, after the ledger has seen it. */
  onRecord(from: Neighbour, record: PeerRecord): void;
  /** Everything that `neighbour` said is about to be forgotten. */
  onSession(neighbour: Neighbour): void;
  onClockStep(bySeconds: number): void;
  work(): void;
  certificate(): Certificate;
}

import type { Homography } from '../../math/homography.js';
import type { FloorMap } from '../../protocol/floor-map.js';
import type { IdentityEvent } from '../../protocol/identity-event.js';
import type { GroupedObservation, Observation } from '../../protocol/observation.js';
import type { LinkingSettings } from '../../protocol/site/linking-settings.js';
import type { CostModel } from '../costs/cost-model.js';
import type { Certificate } from '../solver/certificate.js';

export interface ObservationRef {
  camera: string;
  id: string;
}

/** All that a camera must keep about one of its observations. A later one with the same id replaces it. */
export interface StoredObservation {
  /** Without its path. */
  observation: GroupedObservation;
  identity: string;
  previous: ObservationRef | null;
  /** In place of `previous`: the observation, in another camera at the same time, that it takes its identity from. */
  alongside?: ObservationRef;
  /** The chance that `previous`, or else `alongside`, is the same person. */
  confidence?: number;
  final: boolean;
  /** The one successor that this observation was granted to. */
  successor: ObservationRef | null;
}

export interface OverlapOptions {
  /** The neighbours one edge away. A map with any other is looked for only through a camera between. By default, all. */
  adjacent?: readonly string[];
  /** From the picture to metres, if the camera has floor points. */
  floor?: Homography;
  /** From the site model or the store. Of two for one pair, the later is used. */
  maps?: readonly FloorMap[];
}

export interface PeerOptions {
  camera: string;
  /** The cameras that it may talk to. If it discovers its edges on a large site, it talks to a few at a time. */
  neighbours: readonly string[];
  linking: LinkingSettings;
  costs: CostModel;
  overlap?: OverlapOptions;
  /** `batch` waits for every source to end and solves once, with proof. `online` links as people pass. */
  mode: 'batch' | 'online';
  /** Online: a whole number below 2^36 that is greater at each start of this camera. */
  incarnation?: number;
  /** Online: times are read from the wall clock, so neighbours' are corrected by their clock offset. */
  liveClock?: boolean;
  /** Online: what the store held at the start, recent and unfinished observations at least. */
  stored?: readonly StoredObservation[];
}

/** What the driver must do, in this order: make `store` durable, then send and publish. */
export interface PeerOutput {
  store: StoredObservation[];
  /** The observations that have just ended, with their paths. A track that was cut gives one for each piece. */
  ended: Observation[];
  /** What `Peer.learnt` gives, when it has learnt something since the last output. */
  learnt?: unknown;
  /** May be lost, repeated, delayed or reordered. */
  messages: { to: string; payload: Uint8Array }[];
  events: IdentityEvent[];
  /** For the log: rejected messages, neighbours lost and found, the cost model's notices. */
  notices: { level: 'info' | 'warn'; text: string }[];
}

export interface NeighbourHealth {
  camera: string;
  connected: boolean;
  /** How far its wall clock is ahead of ours; null until measured. */
  clockOffsetSeconds: number | null;
}

export interface PeerHealth extends Certificate {
  neighbours: NeighbourHealth[];
  /** Observations that are not final yet. */
  pending: number;
  openLinks: number;
  rounds: number;
  messagesSent: number;
  bytesSent: number;
  messagesRejected: number;
}

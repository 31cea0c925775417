// What neighbours say to each other. peer-wire.ts turns these into bytes and back.
import type { MapPeriod } from './floor-map.js';
import type { Appearance, GroupedObservation } from './observation.js';
import type { Path } from './path.js';

/** Keeps every sum and 32-bit float of the solver finite. */
export const MAX_COST = 1e12;

/** A candidate link into the sender's observation. The sender numbers it and computes its cost. */
export interface LinkOffer {
  linkNumber: number;
  /** The receiver's observation. */
  predecessor: string;
  cost: number;
}

/** Which camera the sender takes for the root of the sum tree. */
export interface RootChoice {
  /** The root's number of neighbours. */
  degree: number;
  camera: string;
  receiverIsParent: boolean;
}

/** Sums over the sender's subtree, for the rounds that it has not reported before. */
export interface SubtreeSums {
  height: number;
  /** An energy and then a lower bound, for each round in turn. */
  sums: number[];
}

/** What the root of the sum tree tells every camera to do. */
export interface Decision {
  /** `proven` and `unproven` both stop the solver. */
  action: 'perturb' | 'localSearch' | 'proven' | 'unproven';
  /** Every camera has heard the decision by this round. */
  heardByRound: number;
  bestEnergyRound: number;
  bestBoundRound: number;
  lastSummedRound: number;
}

/**
 * What a camera found by looking ahead, as tables of 32-bit floats. Each row starts with the key of the sender's copy
 * of a link. They go only to a camera that has offered to look ahead too.
 */
export interface Estimates {
  /** The key, then the link's consensus, the change in the copy's multiplier, and the link's penalty. */
  links: ArrayLike<number>;
  /** The key, then the slope and penalty of its rivals at other cameras, taken as one link. */
  rivals: ArrayLike<number>;
  /** The key, then the pair cost that the sender's observation would pay for taking the link. */
  pairCosts: ArrayLike<number>;
}

interface Records {
  /** One of the sender's. The receiver knows the camera from the topic, so none can speak for another. */
  observation: { observation: Omit<GroupedObservation, 'camera'>; inView: boolean };
  /** New links into the sender's observation `successor`, or new costs for them. */
  links: { successor: string; offers: LinkOffer[] };
  drop: { linkNumbers: number[] };
  /** In batch mode: every link has been sent. */
  allLinksSent: object;
  /** The first updates of a round that is too large for one record. */
  partOfRound: { updates: Uint8Array; estimates?: Estimates };
  /** The sender's primal variables that changed, as primal-updates.ts packs them. The rest is for batch mode. */
  round: {
    updates: Uint8Array;
    root?: RootChoice;
    subtree?: SubtreeSums;
    decision?: Decision;
    estimates?: Estimates;
  };
  /** The sender's observation `successor` asks to follow the receiver's `predecessor`. */
  claim: { predecessor: string; successor: string };
  /** Who the sender's observation is. `successor` is set if it is granted to one of the receiver's. */
  identity: { observation: string; identity: string; granted: boolean; successor?: string };
  /** Says nothing, but is sent until it is acknowledged, and the latest progress with it. */
  ping: object;

  /** The sender knows the records below, which the first release does not. They go only to a camera that has said so. */
  hello: object;
  /** For each of the receiver's copies of a link, the chance that no rival takes the sender's end. */
  odds: { keys: number[]; freeChances: number[] };
  /** The sender has paths. `floor` is the homography from its picture to metres, if it has floor points. */
  view: { floor?: readonly number[] };
  /** More of one of the sender's tracks. */
  path: { id: string; enter: number; leave: number; inView: boolean; path: Path; appearance?: Appearance };
  /** A new or changed piece of such a track. Its times are in seconds since the track's entry. */
  piece: {
    id: string;
    track: string;
    fromSeconds: number;
    untilSeconds: number;
    group?: string;
    barred: boolean;
  };
  /** The maps between the sender and `camera`, over time. Online there is only the present one. */
  maps: { camera: string; periods: MapPeriod[] };
  /** Online: the sender has sent its paths up to the first time, and its pieces and groups up to the second. */
  reviewed: { pathsUpToSeconds: number; piecesUpToSeconds: number };
  /** In batch mode: the sender has sent everything for one more stage of grouping. */
  stageDone: object;
  /** The sender takes an identity from the receiver's `observation`, and asks to be kept told of it. */
  follow: { observation: string };
  /** The answer, now and at each change. It has no identity if the observation is not known. */
  followed: { observation: string; identity?: string; final: boolean };
}

export type RecordKind = keyof Records;
export type RecordOf<Kind extends RecordKind> = { [Each in Kind]: { kind: Each } & Records[Each] }[Kind];
export type PeerRecord = RecordOf<RecordKind>;

export interface Progress {
  /** The sender has reported every observation that entered before this. */
  reportedUpToSeconds: number;
  /** It has no use for the receiver's observations that left before this. */
  needsFromSeconds: number;
}

/** For measuring the offset between two clocks, as in NTP. */
export interface ClockStamp {
  monotonicSeconds: number;
  wallSeconds: number;
  /** The last monotonic time that the sender heard from the receiver, and how long ago it heard it. */
  echoedSeconds: number | null;
  heldSeconds: number;
}

export interface PeerMessage {
  /** The two epochs name a session. */
  senderEpoch: number;
  receiverEpoch: number;
  /** Records are numbered from 0 in each direction of a session. */
  firstRecord: number;
  recordsReceived: number;
  records: PeerRecord[];
  progress?: Progress;
  clock?: ClockStamp;
}

// The data that the page is given. This file imports nothing, so that the page can import it too.

/** An observation with its identity and predecessor, as far as they are known. */
export interface IdentifiedObservation {
  id: string;
  camera: string;
  enter: number;
  leave: number;
  identity: string;
  previous?: string;
  previousCamera?: string;
  /** In place of `previous`: another camera's observation that already had the person in view. */
  alongside?: string;
  /** The chance that `previous`, or else `alongside`, is the same person. */
  confidence?: number;
  /** The likeliest other predecessors. */
  rivals?: { observation: string; camera: string; confidence: number }[];
  /** In seconds since `enter`. */
  zoneStays?: { zone: string; from: number; until: number }[];
  /** A few places on the site's floor, as rows of the seconds since `enter`, and x and y in metres. */
  trail?: number[];
  provisional?: true;
  /** Its exit has not been heard of, so `leave` is only the time at which it was last seen. */
  open?: true;
  /** The identity that it had before its last revision. */
  replaced?: string;
  /** Changes with each new picture. */
  thumbnail?: number;
}

export interface CameraCounts {
  observations: number;
  provisional: number;
  /** Observations with no predecessor, of people whom no other camera had in view. */
  firstSeen: number;
  handoversIn: number;
  handoversOut: number;
  returns: number;
  secondsInView: number;
}

export interface Flow {
  from: string;
  to: string;
  final: number;
  provisional: number;
  /** How many handovers have both observations still held, and the sum of their travel times. */
  timed: number;
  travelSeconds: number;
}

export interface Counts {
  cameras: [camera: string, counts: CameraCounts][];
  flows: Flow[];
}

export type HealthLevel = 'good' | 'warning' | 'down' | 'ended' | 'unheard';

export interface Health {
  camera: string;
  level: HealthLevel;
  /** One or two words. */
  state: string;
  problems: string[];
  figures?: HealthFigures;
}

export interface HealthFigures {
  framesPerSecond: number;
  framesDropped: number;
  restarts: number;
  /** Its times are then not the wall clock's, even if they are today's. */
  readsRecording?: boolean;
  peopleInView: number;
  peopleInZones?: [zone: string, people: number][];
  pending: number;
  gap: number | null;
  uptimeSeconds: number;
  memoryBytes: number;
  storeBytes: number;
}

/** A zone's place, as fractions of the frame, and the share of its crossings that belong to one edge. */
export type ZoneShare = [x: number, y: number, share: number];

/** One direction of an edge, or a return, as the camera that it leads to has learnt it. */
export interface LearntPassage {
  from: string;
  to: string;
  kind: 'walk' | 'return' | 'occlusion';
  people: number;
  typicalSeconds: number;
  /** One deviation either side of the typical time. */
  usualSeconds: [number, number];
  strayShare: number;
  exits: ZoneShare[];
  entries: ZoneShare[];
  /**
   * How well appearance tells people apart: the mean similarity of one person with themselves, less that of
   * two people, in standard deviations.
   */
  appearanceSeparation?: number;
}

export interface Learnt {
  camera: string;
  passages: LearntPassage[];
}

/** Two cameras that see the same ground. */
export interface Overlap {
  cameras: readonly [string, string];
  /** Of their floor map. Absent where they only seem to overlap, and have none. */
  fit?: {
    source: 'learnt' | 'floor';
    walks: number;
    share: number;
    error: number | null;
    offsetSeconds: number;
  };
}

export interface GapPoint {
  /** A round of a batch, or a wall time in seconds when live. */
  at: number;
  energy: number | null;
  lowerBound: number | null;
}

export interface Solution {
  mode: 'batch' | 'online';
  /** What was solved and how, where that is known. */
  method?: string;
  energy: number | null;
  lowerBound: number | null;
  gap: number | null;
  optimal: boolean;
  /** In a batch with overlaps: the matching of the views. The other figures are of the gaps, given that. */
  grouping?: { energy: number; lowerBound: number; gapsOptimal: boolean };
  rounds: number;
  messages: number;
  bytes: number;
  trace: GapPoint[];
}

export interface Notice {
  level: 'info' | 'warn';
  text: string;
  camera?: string;
  /** Wall time, when live. */
  atSeconds?: number;
}

/** In metres. */
export type FloorPoint = readonly [x: number, y: number];

/** What floor points tell of the site. A camera is marked where the bottom of its picture meets the floor. */
export interface FloorPlan {
  cameras: { camera: string; at: FloorPoint }[];
  zones: { zone: string; outline: FloorPoint[] }[];
}

export interface SiteLayout {
  name: string;
  simulated: boolean;
  timezone?: string;
  cameras: string[];
  /** The names of the zones, each once. */
  zones?: string[];
  floor?: FloorPlan;
  edges: { between: [string, string]; travelSeconds?: number }[];
}

/** The state of the live viewer's connection to the site. */
export interface Listening {
  connected: boolean;
  sinceSeconds: number;
  nowSeconds: number;
}

/** Everything that the page shows. A report embeds one, and a live page is sent one when it connects. */
export interface Snapshot {
  site: SiteLayout;
  /** Absent for a finished run. */
  listening?: Listening;
  /** In the order in which they will be forgotten. */
  observations: IdentifiedObservation[];
  /** Of the observations that are no longer held. */
  forgotten: Counts;
  health: Health[];
  learnt: Learnt[];
  overlaps: Overlap[];
  solution: Solution;
  notices: Notice[];
}

/** What has changed since the snapshot or the last update. */
export interface Update {
  listening: Listening;
  observations: IdentifiedObservation[];
  /** How many of the oldest observations to forget, after taking in the new ones. */
  forget: number;
  health: Health[];
  learnt: Learnt[];
  overlaps?: Overlap[];
  solution?: Solution;
  notices?: Notice[];
}

/** What `baton draw` gives its page: a camera's still, and what the site file already has for it. */
export interface Drawing {
  camera: string;
  /** A data address. */
  still?: string;
  ignore: [x: number, y: number][][];
  zones: Record<string, [x: number, y: number][]>;
  floor: [x: number, y: number, floorX: number, floorY: number][];
}

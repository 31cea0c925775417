// What the page is given. Imports nothing, so that the page can use it too.

/** An observation and who it is, as far as is known. */
export interface Stay {
  id: string;
  camera: string;
  enter: number;
  leave: number;
  identity: string;
  previous?: string;
  previousCamera?: string;
  provisional?: true;
  /** Its end has not been heard, so `leave` is only the last sighting. */
  open?: true;
  /** The identity that it had before its last revision. */
  replaced?: string;
  /** Changes with each new picture. */
  thumbnail?: number;
}

export interface CameraCounts {
  observations: number;
  provisional: number;
  /** Observations with no predecessor. */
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
  /** The handovers whose two ends are both known, and their time in the blind gap. */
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
  peopleInView: number;
  pending: number;
  gap: number | null;
  uptimeSeconds: number;
  memoryBytes: number;
  storeBytes: number;
}

/** A place in the picture, as fractions of the frame, and the share of people there who take the passage. */
export type Spot = [x: number, y: number, share: number];

/** One direction of an edge, as the camera at its end has learnt it. */
export interface LearntPassage {
  from: string;
  to: string;
  kind: 'walk' | 'return' | 'occlusion';
  people: number;
  typicalSeconds: number;
  /** One deviation either side of the typical time. */
  usualSeconds: [number, number];
  strayShare: number;
  exits: Spot[];
  entries: Spot[];
  /** How many deviations apart the looks of one person and of two people are. */
  lookSeparation?: number;
}

export interface Learnt {
  camera: string;
  passages: LearntPassage[];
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

export interface SiteLayout {
  name: string;
  simulated: boolean;
  cameras: string[];
  edges: { between: [string, string]; travelSeconds?: number }[];
}

export interface Listening {
  connected: boolean;
  sinceSeconds: number;
  nowSeconds: number;
}

export interface Snapshot {
  site: SiteLayout;
  /** Absent for a finished run. */
  listening?: Listening;
  /** In the order in which they will be forgotten. */
  stays: Stay[];
  /** Of the stays that are no longer held. */
  forgotten: Counts;
  health: Health[];
  learnt: Learnt[];
  solution: Solution;
  notices: Notice[];
}

/** What has changed since the snapshot or the last update. */
export interface Update {
  listening: Listening;
  stays: Stay[];
  /** How many of the oldest stays to forget, after taking in the new ones. */
  forget: number;
  health: Health[];
  learnt: Learnt[];
  solution?: Solution;
  notices?: Notice[];
}

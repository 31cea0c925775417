// The observation (y in the paper), which is what cameras make and what the network links.
import type { Path } from './path.js';

/** Left, top, width and height, as fractions of the frame. */
export type Box = readonly [number, number, number, number];

/** Rightward and downward speed of a box's centre, in frame widths and heights a second. */
export type Velocity = readonly [number, number];

export interface Appearance {
  /** Names the descriptor and its version or weights. Values compare only under one name. */
  descriptor: string;
  values: Float32Array;
}

/** The descriptor name given to a user's own `embedding`. */
export const USER_EMBEDDING = 'embedding';

export const MAX_APPEARANCE_VALUES = 4096;

/** A time for which a person's feet were in a named zone. It counts seconds from the observation's `enter`. */
export interface ZoneStay {
  zone: string;
  from: number;
  until: number;
}

/** One person's passage through one camera's view. */
export interface Observation {
  /** Unique in the site, and never reused. */
  id: string;
  camera: string;
  /** Seconds: since 1970 on a live stream, from the site's start on a file. */
  enter: number;
  leave: number;
  enterBox?: Box;
  leaveBox?: Box;
  enterVelocity?: Velocity;
  leaveVelocity?: Velocity;
  appearance?: Appearance;
  /** The paper's appearance: upper R, G, B then lower R, G, B, of equal length, each summing to 1. */
  histograms?: Float32Array;
  /** Its box over time. Only observations with paths can be matched across cameras that see the same ground. */
  path?: Path;
  /** Where a track was cut because it jumped to another person: the id of the track's first piece. */
  cutFrom?: string;
  zoneStays?: ZoneStay[];
}

/** An observation as peers link it. Neither of its ends is open to a link across a gap if another camera had the person. */
export interface GroupedObservation extends Observation {
  /** The person was already in view elsewhere when it began. */
  joined?: boolean;
  /** The person was still in view elsewhere when it ended. */
  outlasted?: boolean;
}

/** The same observation, with its times moved later by `bySeconds`. */
export function shiftObservation<Each extends Observation>(observation: Each, bySeconds: number): Each {
  if (bySeconds === 0) return observation;
  return { ...observation, enter: observation.enter + bySeconds, leave: observation.leave + bySeconds };
}

/** Ids break ties, so that every camera has the same order. */
export function inEntryOrder(
  a: Pick<Observation, 'id' | 'enter'>,
  b: Pick<Observation, 'id' | 'enter'>,
): number {
  return a.enter - b.enter || (a.id < b.id ? -1 : Number(a.id > b.id));
}

/** An observation and who it turned out to be. */
export interface IdentityRow {
  observation: string;
  camera: string;
  enter: number;
  leave: number;
  /** The id of this person's first observation. */
  identity: string;
  previous: string | null;
  /** An observation of this person that another camera made at the same time. */
  alongside?: string | null;
  /** The chance that `previous`, or else `alongside`, is the same person. */
  confidence?: number | null;
  /** The likeliest predecessors that were not chosen. */
  rivals?: readonly { observation: string; camera: string; confidence: number }[];
}

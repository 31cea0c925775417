// A source gives one camera's frames, as pixels, detections or both. These types are common to every kind.
import type { Login } from '../../protocol/transport/login.js';
import type { DetectedFrame, Detections } from '../frame.js';
import type { CameraTrust } from './camera-trust.js';
import type { PictureLimits, PictureShape } from './picture-shape.js';

/** Where one camera's frames come from. Variables are expanded and paths are absolute, and a login is percent-encoded. */
export interface SourceSettings extends PictureShape {
  kind: 'file' | 'series' | 'sequence' | 'stream' | 'detection-file' | 'detection-stream';
  /** Of a series, what messages call it. */
  address: string;
  /** The files, folders and patterns of a series. */
  paths?: string[];
  /** The zone of the times in a series' file names. */
  timezone?: string;
  /** The picture is a circle, which is unrolled. */
  fisheye?: 'ceiling';
  /** The time at which a recording begins. */
  startSeconds: number;
  /** Replaces a recording's own timing. */
  framesPerSecond?: number;
  ffmpegInput: string[];
  /** Without it, a camera may show any certificate. */
  trust?: CameraTrust;
  /** A live source that is silent for this long is down. */
  timeoutSeconds: number;
  /** Fail if a live source cannot be opened at first, where a daemon would keep trying. */
  failIfUnreachable?: boolean;
  /** For the broker of a topic. */
  login?: Login;
  /** In a sequence folder, what to leave unused. */
  ignore?: 'detections' | 'pixels';
}

/** A camera's state and counts. The source and each later stage keep their own fields up to date. */
export interface FeedHealth {
  /** A live source that is reconnecting is `down`. */
  stream: 'starting' | 'up' | 'down' | 'ended';
  /** Why it is `down`, where reconnecting will not help. */
  fault?: 'login refused' | 'frozen picture';
  frames: number;
  /** Known for files only. */
  totalFrames?: number;
  framesPerSecond: number;
  framesDropped: number;
  framesSkippedAsStill: number;
  /** How many frames a second are used, by the video's own time, and the input size that the whole picture now has. */
  detectorFps?: number;
  inputSize?: [widthPx: number, heightPx: number];
  restarts: number;
  peopleInView: number;
  peopleInZones?: Record<string, number>;
}

export interface SourceContext extends PictureLimits {
  /** At most this many frames of video a second come with an image. By default all do. */
  usedPerSecond?: number;
  signal: AbortSignal;
  /** The source keeps its `stream`, `totalFrames`, `framesDropped` and `restarts` up to date. */
  health: FeedHealth;
  notice(level: 'info' | 'warn', text: string): void;
}

/** It has an image, detections, both, or neither if it is not to be used. Its memory is reused once the next frame is asked for. */
export interface SourceFrame extends Omit<DetectedFrame, 'detections'> {
  framesPerSecond: number;
  detections?: Detections;
}

/** A live source is down, or a recording pauses. No later frame will be stamped before this time. */
export interface Outage {
  downAtSeconds: number;
}

export type Source = AsyncGenerator<SourceFrame | Outage, void>;

export function newHealth(): FeedHealth {
  const counts = { frames: 0, framesDropped: 0, framesSkippedAsStill: 0, restarts: 0 };
  return { stream: 'starting', ...counts, framesPerSecond: 0, peopleInView: 0 };
}

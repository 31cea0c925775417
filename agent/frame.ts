// What passes from stage to stage of one camera: video/ to detect/ to trackers/ to observations/.

/** The most detections that a detector or a message may give for one frame. */
export const MAX_DETECTIONS = 1000;

export interface Size {
  widthPx: number;
  heightPx: number;
}

/** Packed 8-bit RGB pixels, row after row. */
export interface Image extends Size {
  rgb: Uint8Array;
}

/** Another program's vectors for the appearance of one frame's people. They are never reused, and so may be kept. */
export interface Embeddings {
  /** Goes into `Appearance.descriptor`. */
  descriptor: string;
  /** For each detection, a vector of length 1 if it has one. */
  vectors: readonly (Float32Array | undefined)[];
}

export function embeddingBytes(embeddings: Embeddings | undefined): number {
  return embeddings?.vectors.reduce((sum, vector) => sum + (vector?.byteLength ?? 0), 0) ?? 0;
}

/** People found in one frame. The arrays are reused for the next frame, and may be longer than `count`. */
export interface Detections {
  count: number;
  /** Left, top, width and height of each, in 0-based pixels of the frame. */
  boxes: Float32Array;
  /** Higher is more confident. Most detectors give 0 to 1, but any range is allowed. */
  scores: Float32Array;
  embeddings?: Embeddings;
}

/** What a tracker is given for each frame. Nothing in it outlives the call. */
export interface DetectedFrame {
  /** 1-based, as in a MOT file. */
  frameNumber: number;
  timeSeconds: number;
  widthPx: number;
  heightPx: number;
  /** Absent when the source has detections only. */
  image?: Image;
  detections: Detections;
}

/** A frame between those that the detector sees. */
export interface SkippedFrame extends Pick<DetectedFrame, 'frameNumber' | 'timeSeconds'> {
  isSkipped: true;
}

/** A frame with the nominal rate of the frames that are not skipped. */
export interface FrameWithRate extends DetectedFrame {
  framesPerSecond: number;
}

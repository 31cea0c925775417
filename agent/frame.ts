/** Packed 8-bit RGB pixels, row after row. */
export interface Image {
  widthPx: number;
  heightPx: number;
  rgb: Uint8Array;
}

/** People found in one frame. The arrays are reused for the next frame, and may be longer than `count`. */
export interface Detections {
  count: number;
  /** Left, top, width and height of each, in 0-based pixels of the frame. */
  boxes: Float32Array;
  /** Higher is surer. Most detectors give 0 to 1, but any range is allowed. */
  scores: Float32Array;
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

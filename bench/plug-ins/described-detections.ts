// Stands in for a GPU pipeline: runs a detector and a re-identification model, and writes detection messages.
import type { Describer } from '../../agent/appearance/describer.js';
import { newHealth, type SourceSettings } from '../../agent/video/source.js';
import { detectedFrames } from '../../agent/vision/detected-frames.js';

/** Weaker boxes get no embedding, as from a tracker that describes only the people whom it follows. */
const DESCRIBED_SCORE = 0.3;

export interface Message {
  time: number;
  width: number;
  height: number;
  boxes: number[][];
  embeddings?: (number[] | null)[];
  embeddingModel?: string;
}

const rounded = (values: Float32Array): number[] => Array.from(values, (value) => Number(value.toFixed(4)));

/** The boxes that a camera's tracker would be given. The video must be small enough not to be reduced. */
export async function describedDetections(source: SourceSettings, describer: Describer): Promise<Message[]> {
  const settings = { source, detector: {}, folder: '.', threads: 1, skipStill: true };
  const context = { health: newHealth(), signal: new AbortController().signal, notice() {} };
  const vector = new Float32Array(describer.length);
  const messages: Message[] = [];
  for await (const frame of detectedFrames(settings, context)) {
    if (!('detections' in frame)) continue;
    const { count, boxes: sides, scores } = frame.detections;
    const [boxes, embeddings] = [[], []] as [number[][], (number[] | null)[]];
    for (let index = 0; index < count; index++) {
      const [left, top, width, height] = sides.subarray(4 * index);
      const isDescribed = scores[index] >= DESCRIBED_SCORE;
      boxes.push(rounded(Float32Array.of(left, top, width, height, scores[index])));
      if (isDescribed) await describer.describe(frame.image!, left, top, width, height, vector);
      embeddings.push(isDescribed ? rounded(vector) : null);
    }
    messages.push({
      time: frame.timeSeconds,
      width: frame.widthPx,
      height: frame.heightPx,
      boxes,
      embeddings,
    });
  }
  return messages;
}

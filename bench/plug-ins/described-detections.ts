// Stands in for a GPU pipeline: runs a detector and a re-identification model, and writes detection messages.
import type { Describer } from '../../agent/appearance/describer.js';
import { Detector } from '../../agent/detect/detector.js';
import { openSource } from '../../agent/video/open-source.js';
import { newHealth, type SourceSettings } from '../../agent/video/source.js';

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

/** The built-in detector's boxes on every frame. */
export async function describedDetections(source: SourceSettings, describer: Describer): Promise<Message[]> {
  const detector = await Detector.open({}, { folder: '.', threads: 1 });
  const context = {
    maxHeightPx: 1080,
    health: newHealth(),
    signal: new AbortController().signal,
    notice() {},
  };
  const vector = new Float32Array(describer.length);
  const messages: Message[] = [];
  for await (const frame of openSource(source, context)) {
    if ('downAtSeconds' in frame || !frame.image) continue;
    const found = await detector.detect(frame.image);
    const [boxes, embeddings] = [[], []] as [number[][], (number[] | null)[]];
    for (let index = 0; index < found.count; index++) {
      const [left, top, width, height] = found.boxes.subarray(4 * index);
      const score = found.scores[index];
      boxes.push(rounded(Float32Array.of(left, top, width, height, score)));
      if (score >= DESCRIBED_SCORE) await describer.describe(frame.image, left, top, width, height, vector);
      embeddings.push(score >= DESCRIBED_SCORE ? rounded(vector) : null);
    }
    const { widthPx: width, heightPx: height } = frame.image;
    messages.push({ time: frame.timeSeconds, width, height, boxes, embeddings });
  }
  await detector.close();
  return messages;
}

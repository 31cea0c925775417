// A source of recorded detections: a file with one JSON message for each frame.
import { lineError } from '../../files/errors.js';
import { jsonObjects } from '../../files/json-objects.js';
import { filledLines, readText } from '../../files/text.js';
import { InputError, messageOf } from '../../protocol/input-error.js';
import { DetectionList } from '../detection-list.js';
import { EmbeddingReader } from './detection-embeddings.js';
import {
  ASSUMED_FRAMES_PER_SECOND,
  type DetectionMessage,
  fillDetections,
  ownSecondsOf,
  parseDetectionMessage,
} from './detection-message.js';
import type { Source, SourceContext, SourceSettings } from './source.js';

function readFrames({
  address,
  framesPerSecond,
}: SourceSettings): { message: DetectionMessage; seconds: number }[] {
  const frames = [];
  const embeddings = new EmbeddingReader();
  const text = readText(address);
  // A list, or a frame that is spread over lines.
  const isSpread = /^\s*(\[|\{\s*\n)/.test(text);
  for (const { line, content } of isSpread ? jsonObjects(address, text, 0, 'frame') : filledLines(text)) {
    if (/^(#|\/\/)/.test(content)) continue;
    try {
      const message = parseDetectionMessage(content);
      const seconds = ownSecondsOf(message, framesPerSecond);
      if (seconds === undefined)
        throw new Error("it has no time. Add one, or give frame and set the camera's fps.");
      frames.push({ message: { ...message, embeddings: embeddings.read(message) }, seconds, line });
    } catch (error) {
      throw lineError(address, line, messageOf(error));
    }
  }
  frames.sort((a, b) => a.seconds - b.seconds);
  for (let index = 1; index < frames.length; index++)
    if (frames[index].seconds === frames[index - 1].seconds)
      throw lineError(
        address,
        frames[index].line,
        `line ${frames[index - 1].line} has the same time. Put a frame's boxes on one line.`,
      );
  return frames;
}

/** Recorded detections, one frame a line. */
export async function* readDetectionFile(settings: SourceSettings, context: SourceContext): Source {
  const frames = readFrames(settings);
  if (frames.length === 0)
    throw new InputError(`${settings.address}: the file is empty. Check the program that wrote it.`);
  context.health.totalFrames = frames.length;
  const [first, last] = [frames[0], frames.at(-1)!];
  const meanRate = (frames.length - 1) / (last.seconds - first.seconds) || ASSUMED_FRAMES_PER_SECOND;
  const framesPerSecond = settings.framesPerSecond ?? meanRate;
  // DeepStream counts frames from 0, and MOT files from 1.
  const frameShift = first.message.frame === 0 ? 1 : 0;
  const secondsShift = settings.framesPerSecond && first.message.frame ? -1 / framesPerSecond : 0;
  const list = new DetectionList();
  let frameNumber = 0;
  for (const { message, seconds } of frames) {
    if (context.signal.aborted) return;
    frameNumber = Math.max(frameNumber + 1, (message.frame ?? 0) + frameShift);
    const timeSeconds = settings.startSeconds + seconds + secondsShift;
    const size = { widthPx: message.width, heightPx: message.height };
    yield { frameNumber, timeSeconds, framesPerSecond, ...size, detections: fillDetections(message, list) };
  }
}

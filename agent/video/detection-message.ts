// The JSON format in which another program gives Baton one frame's detections.
import { z } from 'zod';
import { parseLooseJson, unquoted } from '../../files/loose-json.js';
import { InputError } from '../../protocol/input-error.js';
import type { DetectionList } from '../detection-list.js';
import { type Embeddings, MAX_DETECTIONS } from '../frame.js';
import { embeddingsShape } from './detection-embeddings.js';

export const MAX_MESSAGE_BYTES = 8 << 20;
/** Only a hint to the tracker, which goes by each frame's time. */
export const ASSUMED_FRAMES_PER_SECOND = 25;

const sidePx = z.number().min(1).max(100_000);
const px = z.number().min(-1e6).max(1e6);
const isoSeconds = z.iso.datetime({ offset: true }).transform((text) => Date.parse(text) / 1000);

const messageSchema = z.object({
  version: z.literal(1).optional(),
  frame: z.int().min(0).optional(),
  time: z
    .union([z.number(), isoSeconds], { error: 'expected seconds, or an ISO time with its zone' })
    .optional(),
  width: sidePx,
  height: sidePx,
  boxes: z.array(z.tuple([px, px, px, px, px.optional()])).max(MAX_DETECTIONS),
  ...embeddingsShape,
});

/** A message whose embeddings are still to be checked, by an `EmbeddingReader`. */
export type ParsedMessage = z.infer<typeof messageSchema>;

/** One frame's people, as another process found them. */
export type DetectionMessage = Omit<ParsedMessage, 'embeddings'> & { embeddings?: Embeddings };

const EXAMPLE = '{"time":0.2,"width":1920,"height":1080,"boxes":[[left,top,width,height,score]]}';

/** Python writes NaN and Infinity, which JSON lacks. Reading them as infinite lets the error name their place. */
function parseJson(text: string): unknown {
  try {
    return parseLooseJson(text);
  } catch {
    return parseLooseJson(text.replace(/\b(nan|inf(inity)?)\b/gi, '1e999'));
  }
}

/** Some programs write every number in quotes. */
function withPlainNumbers(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withPlainNumbers);
  if (typeof value !== 'object' || value === null) return unquoted(value);
  return Object.fromEntries(
    Object.entries(value).map(([key, inner]) => [
      key,
      key === 'embeddingModel' ? inner : withPlainNumbers(inner),
    ]),
  );
}

export function parseDetectionMessage(text: string): ParsedMessage {
  if (text.length > MAX_MESSAGE_BYTES) throw new InputError('it is over 8 MB. Send one frame a line.');
  let json: unknown;
  try {
    json = parseJson(text.trim());
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`it is not JSON. Write each frame as ${EXAMPLE}.`);
  }
  const strict = messageSchema.safeParse(json);
  const { data, error } = strict.success ? strict : messageSchema.safeParse(withPlainNumbers(json));
  if (data) return data;
  const [{ path, message }] = error.issues;
  throw new InputError(`${path.join('.') || 'the frame'}: ${message}. Write each frame as ${EXAMPLE}.`);
}

const hasSize = ([, , width, height]: ParsedMessage['boxes'][number]): boolean => width > 0 && height > 0;

export function fillDetections({ boxes, embeddings }: DetectionMessage, into: DetectionList): DetectionList {
  into.count = 0;
  // Detectors clip boxes to the frame, which leaves some with no size.
  for (const [left, top, width, height, score = 1] of boxes.filter(hasSize))
    into.add(left, top, width, height, score);
  into.embeddings = embeddings && {
    descriptor: embeddings.descriptor,
    vectors: embeddings.vectors.filter((_, index) => hasSize(boxes[index])),
  };
  return into;
}

/** The sender's own time for a frame, if it gives one. */
export function ownSecondsOf({ time, frame }: ParsedMessage, framesPerSecond?: number): number | undefined {
  return framesPerSecond && frame !== undefined ? frame / framesPerSecond : time;
}

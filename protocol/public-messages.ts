// The payloads of the public `observation` and `learnt` topics, and the JSON coding of all public topics.
import { z } from 'zod';
import { parseJson } from './nesting.js';
import { zoneStaysSchema } from './zone-stay.js';

const box = z.tuple([z.number(), z.number(), z.number(), z.number()]);

/** The payload of the `observation` topic: a finished observation, without its appearance. */
export const observationMessageSchema = z.object({
  version: z.literal(1),
  id: z.string(),
  camera: z.string(),
  enter: z.number(),
  leave: z.number(),
  enterBox: box.optional(),
  leaveBox: box.optional(),
  cutFrom: z.string().optional(),
  zoneStays: zoneStaysSchema.optional(),
  /** On the site's floor, if the camera has floor points. */
  positions: z
    .array(
      z.object({ time: z.number(), x: z.number(), y: z.number(), metresPerSecond: z.number().nullable() }),
    )
    .optional(),
});

/** The payload of the retained `learnt` topic. `learnt` is the cost model's snapshot, with its own version. */
export const learntMessageSchema = z.object({
  version: z.literal(1),
  camera: z.string(),
  learnt: z.unknown(),
});

export type ObservationMessage = z.infer<typeof observationMessageSchema>;
export type LearntMessage = z.infer<typeof learntMessageSchema>;

export function encodeJson(value: unknown): Uint8Array {
  return new TextEncoder().encode(JSON.stringify(value));
}

/** Undefined for a payload that is not JSON of that shape. */
export function decodeJson<Value>(payload: Uint8Array, schema: z.ZodType<Value>): Value | undefined {
  try {
    return schema.parse(parseJson(new TextDecoder().decode(payload)));
  } catch {
    return undefined;
  }
}

import { z } from 'zod';

/**
 * The payload of the `identity` topic: who an observation is. A provisional identity may be revised; a final one never
 * is.
 */
export const identityEventSchema = z.object({
  version: z.literal(1),
  observation: z.string(),
  camera: z.string(),
  enter: z.number(),
  /** When the person was last seen. It can be earlier than the observation's end: the event does not wait for that. */
  leave: z.number(),
  identity: z.string(),
  state: z.enum(['provisional', 'final']),
  previous: z.string().nullable(),
  previousCamera: z.string().nullable(),
  /** In place of `previous`: the observation, in another camera at the same time, that it takes its identity from. */
  alongside: z.string().nullable().optional(),
  alongsideCamera: z.string().nullable().optional(),
  /** The chance that `previous`, or else `alongside`, is the same person. Null if there is neither. */
  confidence: z.number().min(0).max(1).nullable().optional(),
  /** On a final event, the likeliest predecessors that were not chosen. */
  rivals: z
    .array(z.object({ observation: z.string(), camera: z.string(), confidence: z.number() }))
    .optional(),
  /** On a revision, the identity that the observation had until now. */
  replaces: z.string().optional(),
});

export type IdentityEvent = z.infer<typeof identityEventSchema>;

/** A line of `events.jsonl`. `time` is when the event was published, on the recording's clock. */
export type TimedEvent = IdentityEvent & { time: number };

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
  /** On a revision, the identity that the observation had until now. */
  replaces: z.string().optional(),
});

export type IdentityEvent = z.infer<typeof identityEventSchema>;

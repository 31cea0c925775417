// What `export`, `forget` and the live page ask of a camera, and what it answers. All of it is JSON.
import { createHash } from 'node:crypto';
import { z } from 'zod';

const count = z.int().nonnegative();
const name = z.string().max(1024);

/** A place in a camera's history, which runs through the provisional rows and then the final ones, by default latest first. */
const cursorSchema = z.object({ final: z.boolean(), leave: z.number(), id: name });

const historyQuestionSchema = z.object({
  kind: z.literal('history'),
  /** Asks for whoever was in view at some time from the first, and before the second. */
  fromSeconds: z.number().optional(),
  toSeconds: z.number().optional(),
  /** Only the operator gets them. */
  descriptors: z.boolean(),
  /** Much faster on a slow disk. Baton 0.2.0 takes no notice of it. */
  earliestFirst: z.boolean().optional(),
  /** The `next` of the page before. */
  after: cursorSchema.optional(),
});

export const questionSchema = z.discriminatedUnion('kind', [
  historyQuestionSchema,
  z.object({ kind: z.literal('ping') }),
  z.object({ kind: z.literal('forget'), identity: name }),
]);

export const requestSchema = z.object({
  version: z.literal(1),
  /** Random, and the last level of the answer's topic. */
  client: z.string().regex(/^[0-9a-f]{16}$/),
  serial: count,
  /** Checked apart, so that a later release's question is refused in words. */
  question: z.unknown(),
});

export const replySchema = z.object({
  version: z.literal(1),
  serial: count,
  answer: z.unknown().optional(),
  /** Why there is no answer. */
  refusal: z.string().optional(),
});

const historyRowSchema = z.object({
  /** A line of observations.jsonl. */
  observation: z.looseObject({ id: name, camera: name, enter: z.number(), leave: z.number() }),
  identity: name,
  final: z.boolean(),
  previous: name.optional(),
  previousCamera: name.optional(),
  alongside: name.optional(),
  confidence: z.number().optional(),
  inView: z.boolean().optional(),
});

export const historyPageSchema = z.object({
  /** An observation that changes meanwhile may come twice. The later row is then the right one. */
  rows: z.array(historyRowSchema),
  /** Absent from the last page. */
  next: cursorSchema.optional(),
  /** For progress: how many stored rows this page went through, and on the first page how many all will. */
  searched: count,
  toSearch: count.optional(),
});

export const forgetAnswerSchema = z.object({ erased: count });

export type Question = z.infer<typeof questionSchema>;
export type HistoryQuestion = z.infer<typeof historyQuestionSchema>;
export type HistoryRow = z.infer<typeof historyRowSchema>;
export type HistoryPage = z.infer<typeof historyPageSchema>;
export type Request = z.infer<typeof requestSchema>;
export type Reply = z.infer<typeof replySchema>;

/** Stands for an erased identity in a status, which a broker retains. */
export function identityHash(identity: string): string {
  return createHash('sha256').update(identity).digest('hex').slice(0, 16);
}

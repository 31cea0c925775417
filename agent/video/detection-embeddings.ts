// Checks the embeddings of a camera's detection messages, and scales each to length 1.
import { z } from 'zod';
import { InputError } from '../../protocol/input-error.js';
import { MAX_APPEARANCE_VALUES } from '../../protocol/observation.js';
import { toUnitLength } from '../appearance/unit-length.js';
import type { Embeddings } from '../frame.js';

/** The message's keys. The numbers are checked by a plain loop, since a frame may have a hundred thousand. */
export const embeddingsShape = { embeddings: z.unknown().optional(), embeddingModel: z.unknown().optional() };
const modelSchema = z.string().min(1).max(200).nullish();

/** Undefined for a vector of zeros, which is what some programs give for a box that they did not describe. */
function unitVectorOf(given: unknown, name: string): Float32Array | undefined {
  if (given === null) return undefined;
  if (!Array.isArray(given))
    throw new InputError(`${name} is not a list of numbers. Give one vector, or null, for each box.`);
  if (given.length < 2 || given.length > MAX_APPEARANCE_VALUES)
    throw new InputError(
      `${name} has length ${given.length}. Give 2 to ${MAX_APPEARANCE_VALUES} numbers, or null for no vector.`,
    );
  const vector = new Float32Array(given.length);
  for (let at = 0; at < vector.length; at++) {
    vector[at] = typeof given[at] === 'number' ? given[at] : NaN;
    if (!Number.isFinite(vector[at]))
      throw new InputError(`${name}[${at}] is not a finite number. Give null in place of such a vector.`);
  }
  return vector.some(Boolean) ? toUnitLength(vector) : undefined;
}

/** Holds one camera's messages to the length and the model of its first vector. */
export class EmbeddingReader {
  private kind: { length: number; model: string | undefined } | undefined;

  /** Undefined if the message has no vector. */
  read(message: {
    boxes: unknown[];
    embeddings?: unknown;
    embeddingModel?: unknown;
  }): Embeddings | undefined {
    const { boxes, embeddings } = message;
    if (embeddings === undefined || embeddings === null) return undefined;
    if (!Array.isArray(embeddings) || embeddings.length !== boxes.length) {
      const given = Array.isArray(embeddings) ? `has length ${embeddings.length}` : 'is not a list';
      throw new InputError(
        `embeddings ${given}, and boxes has length ${boxes.length}. Give one vector, or null, for each box.`,
      );
    }
    const named = modelSchema.safeParse(message.embeddingModel);
    if (!named.success) throw new InputError('embeddingModel is not a name. Give 1 to 200 characters.');
    const model = named.data ?? undefined;
    const vectors = embeddings.map((given, index) => unitVectorOf(given, `embeddings[${index}]`));
    const first = vectors.find(Boolean);
    if (!first) return undefined;
    const kind = this.kind ?? { length: first.length, model };
    const odd = vectors.findIndex((vector) => vector && vector.length !== kind.length);
    if (odd >= 0)
      throw new InputError(
        `embeddings[${odd}] has length ${vectors[odd]!.length}, and earlier vectors have ${kind.length}. Use one model for all.`,
      );
    if (model !== kind.model) throw new InputError('embeddingModel has changed. Use one model for all.');
    this.kind = kind;
    // With the length in its name, one result file can hold the descriptors of cameras that differ.
    return { descriptor: `embedding-${kind.length}${model ? `-${model}` : ''}`, vectors };
  }

  /** Lets the next vector be of any kind. */
  reset(): void {
    this.kind = undefined;
  }
}

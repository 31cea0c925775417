// The values that the peers' records are made of.
import { z } from 'zod';
import { type Appearance, MAX_APPEARANCE_VALUES } from './observation.js';

export const count = z.int().min(0);
export const name = z.string().min(1).max(512);
export const seconds = z.number().or(z.literal([Infinity, -Infinity]));
export const bytes = z.instanceof(Uint8Array) as z.ZodType<Uint8Array>;
export const vector = bytes.refine(
  (packed) =>
    packed.length % 4 === 0 &&
    packed.length <= 4 * MAX_APPEARANCE_VALUES &&
    (isLast(packed) || allFinite(packed)),
  'broken vector',
);
export const appearance = z.tuple([name, vector]).nullable();

export function encodeAppearance(given: Appearance | undefined): z.infer<typeof appearance> {
  return given ? [given.descriptor, toBytes(given.values)] : null;
}

export function decodeAppearance(wire: z.infer<typeof appearance>): Appearance | undefined {
  return wire ? { descriptor: wire[0], values: toSharedFloats(wire[1]) } : undefined;
}

export function toBytes(values: Float32Array): Uint8Array {
  return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
}

/** A copy, since a payload's bytes are not aligned and would keep the whole payload alive. */
export function toFloats(packed: Uint8Array): Float32Array {
  return new Float32Array(new Uint8Array(packed).buffer);
}

let last: { bytes: Uint8Array; floats: Float32Array } | undefined;

/** Where a site runs in one process, a dozen neighbours decode one descriptor in a row. They then share one copy. */
function toSharedFloats(packed: Uint8Array): Float32Array {
  if (isLast(packed)) return last!.floats;
  const floats = toFloats(packed);
  last = { bytes: toBytes(floats), floats };
  return floats;
}

function isLast(packed: Uint8Array): boolean {
  return last !== undefined && Buffer.compare(packed, last.bytes) === 0;
}

/** Only NaN and the infinities have every exponent bit set. */
function allFinite(packed: Uint8Array): boolean {
  for (let i = 0; i < packed.length; i += 4) {
    if ((packed[i + 3] & 0x7f) === 0x7f && packed[i + 2] >= 0x80) return false;
  }
  return true;
}

// IEEE 754 half precision. Node 20 has no Float16Array, so such tensors are held as their bits.

/** The bits of the nearest float16, for a value within its range. */
export function toFloat16Bits(value: number): number {
  const size = Math.abs(value);
  const exponent = Math.max(-14, Math.floor(Math.log2(size)));
  // The leading 1 of a normal number carries into the exponent's field.
  const bits = ((exponent + 14) << 10) + Math.round(size * 2 ** (10 - exponent));
  return value < 0 ? 0x8000 | bits : bits;
}

function valueOf(bits: number): number {
  const [sign, exponent, fraction] = [bits & 0x8000 ? -1 : 1, (bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? 1024 + fraction : 2 * fraction) * 2 ** (exponent - 25);
}

let values: Float32Array | undefined;

/** Fills `into` from the start of a float16 tensor's data, which is a Uint16Array or a Float16Array. */
export function readFloat16({ buffer, byteOffset }: ArrayBufferView, into: Float32Array): Float32Array {
  const table = (values ??= Float32Array.from({ length: 1 << 16 }, (_, bits) => valueOf(bits)));
  const bits = new Uint16Array(buffer, byteOffset, into.length);
  for (let at = 0; at < bits.length; at++) into[at] = table[bits[at]];
  return into;
}

/** Scales in place to length 1. A zero vector stays as it is. */
export function toUnitLength(values: Float32Array, length = values.length): Float32Array {
  let squares = 0;
  for (let i = 0; i < length; i++) squares += values[i] * values[i];
  const scale = squares > 0 ? 1 / Math.sqrt(squares) : 0;
  for (let i = 0; i < length; i++) values[i] *= scale;
  return values;
}

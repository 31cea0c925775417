type NumberArray = Float64Array | Float32Array | Int32Array | Uint32Array | Uint8Array;

/** `array` if it holds `length` values, else a copy with room to spare, so that growth is rare. */
export function grown<Values extends NumberArray>(array: Values, length: number): Values {
  if (array.length >= length) return array;
  const larger = new (array.constructor as new (length: number) => Values)(
    Math.max(length, 2 * array.length),
  );
  larger.set(array);
  return larger;
}

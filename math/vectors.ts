// Sums and products of vectors. Each adds in order of index, in double precision.

/** The non-zero entries of a vector. */
export interface SparseVector {
  indices: Uint16Array;
  values: Float32Array;
}

export function zeros(count: number): number[] {
  return new Array<number>(count).fill(0);
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function dot(first: ArrayLike<number>, second: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < first.length; i++) total += first[i] * second[i];
  return total;
}

export function sparseDot({ indices, values }: SparseVector, dense: Float64Array): number {
  let total = 0;
  for (let i = 0; i < indices.length; i++) total += values[i] * dense[indices[i]];
  return total;
}

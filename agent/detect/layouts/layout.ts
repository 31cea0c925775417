// A layout is how one family of detectors takes its input and arranges its output.
import type { Size } from '../../frame.js';
import type { Candidates } from '../candidates.js';
import type { Normalisation } from '../input-planes.js';

export interface ModelOutput {
  dims: readonly number[];
  data: ArrayLike<number | bigint>;
}

export interface Layout {
  normalisation: Normalisation;
  /** The output's shape in words, for messages. */
  expects: string;
  /** The model was trained on frames stretched to its input, not padded. */
  stretches?: boolean;
  /** The model gives one box a person, so overlapping boxes are different people. */
  endToEnd?: boolean;
  /** How many classes these outputs tell apart, or 0 if they are not of this layout. */
  classCount(outputs: ModelOutput[], input: Size): number;
  decode(outputs: ModelOutput[], input: Size, personClass: number, into: Candidates): void;
}

export const UNIT_RGB: Normalisation = { order: 'rgb', mean: [0, 0, 0], deviation: [255, 255, 255] };

const STRIDE_SETS = [
  [8, 16, 32],
  [8, 16, 32, 64],
];

/** The strides of the grids that have `cellCount` cells in all. */
export function stridesOf(cellCount: number, { widthPx, heightPx }: Size): number[] | undefined {
  const cellsAt = (stride: number): number => Math.ceil(widthPx / stride) * Math.ceil(heightPx / stride);
  return STRIDE_SETS.find(
    (strides) => strides.reduce((sum, stride) => sum + cellsAt(stride), 0) === cellCount,
  );
}

/** The two sizes of a first output shaped [1, rows, columns], or zeros. */
export function tableShape([{ dims }]: ModelOutput[]): [rows: number, columns: number] {
  return dims.length === 3 && dims[0] === 1 ? [dims[1], dims[2]] : [0, 0];
}

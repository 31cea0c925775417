// Brings a detector's outputs to the form that the layouts read: one picture's, and no float16.
import type { InferenceSession, Tensor } from 'onnxruntime-web';
import { InputError } from '../../protocol/input-error.js';
import { readFloat16 } from './float16.js';
import type { ModelOutput } from './layouts/layout.js';

/** What these stand for depends on a scale that the model does not give out. */
const QUANTISED_TYPES = ['int8', 'uint8', 'int16', 'uint16'];

export class ModelOutputs {
  private readonly widened: Float32Array[] = [];

  constructor(
    private readonly path: string,
    private readonly names: readonly string[],
    private readonly batch: number,
  ) {}

  /** The next call reuses the result's memory. */
  read(results: InferenceSession.ReturnType): ModelOutput[] {
    const [{ type }] = this.names.map((name) => results[name]);
    if (QUANTISED_TYPES.includes(type) && this.names[0] !== 'labels')
      throw new InputError(
        `${this.path}: its output is quantised to ${type}. Export it with a float output.`,
      );
    return this.names.map((name, index) => this.firstOfBatch(results[name], index));
  }

  private firstOfBatch({ type, dims, data, size }: Tensor, index: number): ModelOutput {
    const isBatch = dims[0] === this.batch;
    const length = isBatch ? size / this.batch : size;
    const shape = isBatch ? [1, ...dims.slice(1)] : dims;
    if (Array.isArray(data)) return { dims: shape, data: [] };
    if (type !== 'float16') return { dims: shape, data: data.subarray(0, length) };
    if (this.widened[index]?.length !== length) this.widened[index] = new Float32Array(length);
    return { dims: shape, data: readFloat16(data, this.widened[index]) };
  }
}

// Reads from an ONNX file what ONNX Runtime does not tell: its metadata and, up to 1.20, its inputs' types and shapes.
import type { InferenceSession } from 'onnxruntime-web';
import { PbfReader } from 'pbf';

/** Field numbers, from onnx.proto. */
const [MODEL_GRAPH, MODEL_METADATA] = [7, 14];
const [ENTRY_KEY, ENTRY_VALUE] = [1, 2];
const GRAPH_INPUT = 11;
const [VALUE_NAME, VALUE_TYPE] = [1, 2];
const TYPE_TENSOR = 1;
const [TENSOR_ELEMENT, TENSOR_SHAPE] = [1, 2];
const SHAPE_DIMENSION = 1;
const DIMENSION_VALUE = 1;
const ELEMENT_NAMES = {
  1: 'float32',
  2: 'uint8',
  3: 'int8',
  6: 'int32',
  7: 'int64',
  10: 'float16',
  11: 'float64',
} as const;

/** Each value of one field of a Protocol Buffers message. */
function valuesOf<Value>(
  message: Uint8Array | undefined,
  field: number,
  read: (reader: PbfReader) => Value,
): Value[] {
  const values: Value[] = [];
  const reader = new PbfReader(message ?? new Uint8Array());
  for (let found; (found = reader.nextField());) if (found === field) values.push(read(reader));
  return values;
}

const messagesOf = (message: Uint8Array | undefined, field: number): Uint8Array[] =>
  valuesOf(message, field, (reader) => reader.readBytes());

/** Signed, since some exporters write -1 for a dimension that is chosen at run time. */
const integerOf = (message: Uint8Array | undefined, field: number): number | undefined =>
  valuesOf(message, field, (reader) => reader.readVarint(true))[0];

const textOf = (message: Uint8Array, field: number): string =>
  valuesOf(message, field, (reader) => reader.readString())[0] ?? '';

/** The texts that the exporter added, by key. ONNX Runtime's own format, .ort, gives none. */
export function readMetadata(model: Uint8Array): Map<string, string> {
  if (Buffer.from(model.subarray(4, 8)).toString() === 'ORTM') return new Map();
  const entries = messagesOf(model, MODEL_METADATA);
  return new Map(entries.map((entry) => [textOf(entry, ENTRY_KEY), textOf(entry, ENTRY_VALUE)]));
}

/** What a newer runtime gives as `inputMetadata`. */
export function readInputs(model: Uint8Array, names: readonly string[]): InferenceSession.ValueMetadata[] {
  const [graph] = messagesOf(model, MODEL_GRAPH);
  const inputs = messagesOf(graph, GRAPH_INPUT);
  return names.map((name) => {
    const input = inputs.find((each) => textOf(each, VALUE_NAME) === name);
    const [tensor] = messagesOf(messagesOf(input, VALUE_TYPE)[0], TYPE_TENSOR);
    const type = ELEMENT_NAMES[integerOf(tensor, TENSOR_ELEMENT) as keyof typeof ELEMENT_NAMES];
    if (type === undefined) return { name, isTensor: false };
    const dimensions = messagesOf(messagesOf(tensor, TENSOR_SHAPE)[0], SHAPE_DIMENSION);
    const shape = dimensions.map((dimension) => integerOf(dimension, DIMENSION_VALUE) ?? '?');
    return { name, isTensor: true, type, shape };
  });
}

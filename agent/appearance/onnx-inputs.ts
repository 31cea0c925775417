// Reads the types and shapes of an ONNX model's inputs from its file. ONNX Runtime 1.20 and older give only names.
import type { InferenceSession } from 'onnxruntime-web';
import { PbfReader } from 'pbf';

/** Field numbers, from onnx.proto. */
const MODEL_GRAPH = 7;
const GRAPH_INPUT = 11;
const [VALUE_NAME, VALUE_TYPE] = [1, 2];
const TYPE_TENSOR = 1;
const [TENSOR_ELEMENT, TENSOR_SHAPE] = [1, 2];
const SHAPE_DIMENSION = 1;
const DIMENSION_VALUE = 1;
const ELEMENT_NAMES = { 1: 'float32', 2: 'uint8', 10: 'float16', 11: 'float64' } as const;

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

/** What a newer runtime gives as `inputMetadata`. */
export function readInputs(model: Buffer, names: readonly string[]): InferenceSession.ValueMetadata[] {
  const [graph] = messagesOf(model, MODEL_GRAPH);
  const inputs = messagesOf(graph, GRAPH_INPUT);
  return names.map((name) => {
    const input = inputs.find(
      (each) => valuesOf(each, VALUE_NAME, (reader) => reader.readString())[0] === name,
    );
    const [tensor] = messagesOf(messagesOf(input, VALUE_TYPE)[0], TYPE_TENSOR);
    const type = ELEMENT_NAMES[integerOf(tensor, TENSOR_ELEMENT) as keyof typeof ELEMENT_NAMES];
    if (type === undefined) return { name, isTensor: false };
    const dimensions = messagesOf(messagesOf(tensor, TENSOR_SHAPE)[0], SHAPE_DIMENSION);
    const shape = dimensions.map((dimension) => integerOf(dimension, DIMENSION_VALUE) ?? '?');
    return { name, isTensor: true, type, shape };
  });
}

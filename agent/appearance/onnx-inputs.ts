import type { InferenceSession } from 'onnxruntime-web';

/** Field numbers, from onnx.proto. */
const MODEL_GRAPH = 7;
const GRAPH_INPUT = 11;
const [VALUE_NAME, VALUE_TYPE] = [1, 2];
const TYPE_TENSOR = 1;
const [TENSOR_ELEMENT, TENSOR_SHAPE] = [1, 2];
const SHAPE_SIDE = 1;
const SIDE_VALUE = 1;
const ELEMENT_NAMES = { 1: 'float32', 2: 'uint8', 10: 'float16', 11: 'float64' } as const;

type Field = number | Buffer;

/** Each value of one field of a Protocol Buffers message. */
function fieldsOf(message: Field | undefined, wanted: number): Field[] {
  if (typeof message !== 'object') return [];
  const values: Field[] = [];
  let at = 0;
  const varint = (): number => {
    for (let value = 0, scale = 1; ; scale *= 128) {
      const byte = message[at++] ?? 0;
      value += (byte & 127) * scale;
      // Ten bytes spell a negative number, which some exporters give an open side.
      if (byte < 128) return scale < 2 ** 63 ? value : -1;
    }
  };
  while (at < message.length) {
    const key = varint();
    const wireType = key & 7;
    const length = wireType === 2 ? Math.max(0, varint()) : wireType === 1 ? 8 : 4;
    const value = wireType === 0 ? varint() : message.subarray(at, (at += length));
    if (key >> 3 === wanted) values.push(value);
  }
  return values;
}

/** What `inputMetadata` would say, read from the model itself. ONNX Runtime 1.20 and older tell only names. */
export function readInputs(model: Buffer, names: readonly string[]): InferenceSession.ValueMetadata[] {
  const declared = fieldsOf(fieldsOf(model, MODEL_GRAPH)[0], GRAPH_INPUT);
  return names.map((name) => {
    const input = declared.find((value) => fieldsOf(value, VALUE_NAME)[0]?.toString() === name);
    const [tensor] = fieldsOf(fieldsOf(input, VALUE_TYPE)[0], TYPE_TENSOR);
    const type = ELEMENT_NAMES[fieldsOf(tensor, TENSOR_ELEMENT)[0] as keyof typeof ELEMENT_NAMES];
    if (type === undefined) return { name, isTensor: false };
    const sides = fieldsOf(fieldsOf(tensor, TENSOR_SHAPE)[0], SHAPE_SIDE);
    const shape = sides.map((side) => (fieldsOf(side, SIDE_VALUE)[0] as number | undefined) ?? '?');
    return { name, isTensor: true, type, shape };
  });
}

// A small builder of ONNX models, for the detector's conversion and for tests.
import onnxProto from 'onnx-proto';

const { onnx } = onnxProto;
const { FLOAT, FLOAT16, INT8, INT64, UINT8 } = onnx.TensorProto.DataType;
const { AttributeType } = onnx.AttributeProto;

export const ELEMENT_TYPES = { float32: FLOAT, float16: FLOAT16, int8: INT8, int64: INT64, uint8: UINT8 };
export type ElementType = keyof typeof ELEMENT_TYPES;

/** A name stands for a size that is chosen at run time. */
export type Shape = (number | string)[];
/** A bare number or list is whole; write `{ float }` for a real number. */
export type Attributes = Record<string, number | number[] | string | { float: number }>;

function attribute(name: string, value: Attributes[string]): object {
  if (typeof value === 'number') return { name, type: AttributeType.INT, i: value };
  if (typeof value === 'string') return { name, type: AttributeType.STRING, s: Buffer.from(value) };
  if (Array.isArray(value)) return { name, type: AttributeType.INTS, ints: value };
  return { name, type: AttributeType.FLOAT, f: value.float };
}

function valueInfo(name: string, elemType: number, shape: Shape): object {
  const dim = shape.map((size) => (typeof size === 'number' ? { dimValue: size } : { dimParam: size }));
  return { name, type: { tensorType: { elemType, shape: { dim } } } };
}

/** Builds an ONNX model (opset 13). Each method returns the name of the tensor it made. */
export class OnnxGraph {
  private readonly graph: Record<'node' | 'initializer' | 'input' | 'output', object[]> = {
    node: [],
    initializer: [],
    input: [],
    output: [],
  };
  private tensorCount = 0;
  readonly metadata: Record<string, string> = {};

  input(name: string, shape: Shape, type: ElementType = 'float32'): string {
    this.graph.input.push(valueInfo(name, ELEMENT_TYPES[type], shape));
    return name;
  }

  output(name: string, tensor: string, shape: Shape, type: ElementType = 'float32'): string {
    this.graph.node.push({ opType: 'Identity', input: [tensor], output: [name] });
    this.graph.output.push(valueInfo(name, ELEMENT_TYPES[type], shape));
    return name;
  }

  floats(dims: number[], values: ArrayLike<number>): string {
    return this.constant(FLOAT, dims, Float32Array.from(values).buffer);
  }

  integers(dims: number[], values: number[]): string {
    return this.constant(INT64, dims, BigInt64Array.from(values, BigInt).buffer);
  }

  node(opType: string, input: string[], attributes: Attributes = {}): string {
    const name = `t${this.tensorCount++}`;
    const encoded = Object.entries(attributes).map(([key, value]) => attribute(key, value));
    this.graph.node.push({ opType, input, output: [name], attribute: encoded });
    return name;
  }

  encode(docString = ''): Uint8Array {
    const graph = { name: 'graph', ...this.graph };
    const model = { irVersion: 7, producerName: 'baton', docString, opsetImport: [{ version: 13 }], graph };
    const metadataProps = Object.entries(this.metadata).map(([key, value]) => ({ key, value }));
    return onnx.ModelProto.encode({ ...model, metadataProps }).finish();
  }

  private constant(dataType: number, dims: number[], bytes: ArrayBuffer): string {
    const name = `t${this.tensorCount++}`;
    this.graph.initializer.push({ name, dataType, dims, rawData: new Uint8Array(bytes) });
    return name;
  }
}

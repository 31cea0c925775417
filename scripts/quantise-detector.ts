// Makes the 8-bit copy of the default detector, which a CPU runs faster. It is ONNX's QDQ form: each tensor is
// quantised and dequantised at once, and ONNX Runtime turns the layer between two such pairs into integer arithmetic.
import onnxProto from 'onnx-proto';
import { env, InferenceSession, Tensor } from 'onnxruntime-web';
import { InputPlanes } from '../agent/detect/input-planes.js';
import { nanodet } from '../agent/detect/layouts/nanodet.js';
import { Random } from '../math/random.js';
import { deadLeaves } from './dead-leaves.js';

const { onnx } = onnxProto;
const { FLOAT, INT8, INT32, UINT8 } = onnx.TensorProto.DataType;
type Graph = onnxProto.onnx.GraphProto;
type Node = onnxProto.onnx.INodeProto;
type Range = [least: number, most: number];

const CALIBRATION_SIZE = { widthPx: 256, heightPx: 256 };
const CALIBRATION_PICTURES = 4;
/**
 * Made-up pictures have harder edges than a camera's, which the first layers answer to, and no people, which the
 * later ones do. These factors correct their ranges. More clips less, and rounds more coarsely.
 */
const [EARLY_LAYERS, EARLY_RANGE_FACTOR, LATE_RANGE_FACTOR] = [14, 0.6, 2.1];
/** Weights get 7 bits, since AVX2 adds pairs of products in 16 bits, and 8 would overflow there. */
const MAX_WEIGHT = 63;
/** These only move values about, so their output keeps its input's scale. */
const KEEPS_SCALE = ['MaxPool', 'Resize'];

const graphOf = (model: onnxProto.onnx.ModelProto): Graph => model.graph as Graph;
/** The layers, which come before the heads are reshaped into the output's table. */
const isLayer = (node: Node, graph: Graph): boolean =>
  ['Conv', 'LeakyRelu', 'Add', ...KEEPS_SCALE].includes(node.opType!) ||
  (node.opType === 'Concat' &&
    graph.node.indexOf(node) < graph.node.findLastIndex(({ opType }) => opType === 'Conv'));

/** The range of the input and of each layer's output. WebAssembly gives the same on every machine. */
async function calibrate(bytes: Uint8Array): Promise<Map<string, Range>> {
  const model = onnx.ModelProto.decode(bytes);
  const graph = graphOf(model);
  const input = graph.input[0].name!;
  const names = graph.node.filter((node) => isLayer(node, graph)).map(({ output }) => output![0]);
  graph.output = names.map((name) => ({ name, type: { tensorType: { elemType: FLOAT } } }));
  env.wasm.numThreads = 1;
  const session = await InferenceSession.create(onnx.ModelProto.encode(model).finish(), {
    logSeverityLevel: 4,
  });
  const size = CALIBRATION_SIZE;
  const planes = new InputPlanes(size, size, size, nanodet.normalisation);
  const feeds = {
    [input]: new Tensor('float32', planes.values as Float32Array, [1, 3, size.heightPx, size.widthPx]),
  };
  const ranges = new Map<string, Range>([input, ...names].map((name) => [name, [0, 0]]));
  const random = new Random(1);
  for (let picture = 0; picture < CALIBRATION_PICTURES; picture++) {
    planes.fill(deadLeaves(size, random));
    const tensors = { ...feeds, ...(await session.run(feeds)) };
    for (const [name, range] of ranges) {
      const values = tensors[name].data as Float32Array;
      const layerFactor = names.indexOf(name) < EARLY_LAYERS ? EARLY_RANGE_FACTOR : LATE_RANGE_FACTOR;
      const factor = name === input ? 1 : layerFactor;
      for (let at = 0; at < values.length; at++) {
        range[0] = Math.min(range[0], factor * values[at]);
        range[1] = Math.max(range[1], factor * values[at]);
      }
    }
  }
  await session.release();
  return ranges;
}

class Quantiser {
  private readonly nodes: Node[] = [];
  private readonly constants: Map<string, onnxProto.onnx.ITensorProto>;
  /** The step between the 256 levels of each quantised tensor. */
  private readonly scales = new Map<string, number>();

  constructor(
    private readonly graph: Graph,
    private readonly ranges: Map<string, Range>,
  ) {
    this.constants = new Map(graph.initializer.map((tensor) => [tensor.name!, tensor]));
  }

  rewrite(): void {
    const { graph, ranges } = this;
    this.roundTrip(graph.input[0].name!);
    for (const node of graph.node) {
      const [[source], [output]] = [node.input!, node.output!];
      if (node.opType === 'Conv') this.quantiseWeights(node.input!);
      node.input = node.input!.map((name) => (this.scales.has(name) ? `${name}.rounded` : name));
      this.nodes.push(node);
      if (KEEPS_SCALE.includes(node.opType!)) ranges.set(output, ranges.get(source)!);
      if (ranges.has(output)) this.roundTrip(output);
    }
    graph.node = this.nodes;
    graph.initializer = [...this.constants.values()];
  }

  private roundTrip(name: string): void {
    const [least, most] = this.ranges.get(name)!;
    const scale = Math.fround((most - least) / 255);
    this.scales.set(name, scale);
    const levels = [
      this.constant(`${name}.scale`, FLOAT, [], Float32Array.of(scale)),
      this.constant(`${name}.zero`, UINT8, [], Uint8Array.of(Math.round(-least / scale))),
    ];
    this.nodes.push(
      { opType: 'QuantizeLinear', input: [name, ...levels], output: [`${name}.levels`] },
      { opType: 'DequantizeLinear', input: [`${name}.levels`, ...levels], output: [`${name}.rounded`] },
    );
  }

  /** Each output channel has a scale of its own. Its bias is in units of that times the input's. */
  private quantiseWeights([source, weightsName, biasName]: string[]): void {
    const [weights, bias] = [weightsName, biasName].map(
      (name) => new Float32Array(Uint8Array.from(this.constants.get(name)!.rawData!).buffer),
    );
    const length = weights.length / bias.length;
    const inputScale = this.scales.get(source)!;
    const scales = bias.map((own, channel) => {
      const largest = weights
        .subarray(channel * length, (channel + 1) * length)
        .reduce((most, weight) => Math.max(most, Math.abs(weight)), 0);
      // A channel with next to no weights must still fit its bias in 32 bits.
      return Math.max(largest / MAX_WEIGHT, Math.abs(own) / inputScale / 2 ** 30, 1e-12);
    });
    const biasScales = scales.map((scale) => scale * inputScale);
    const weightLevels = Int8Array.from(weights, (weight, at) =>
      Math.round(weight / scales[Math.floor(at / length)]),
    );
    const biasLevels = Int32Array.from(bias, (own, channel) => Math.round(own / biasScales[channel]));
    this.replace(weightsName, INT8, weightLevels, scales, new Int8Array(bias.length));
    this.replace(biasName, INT32, biasLevels, biasScales, new Int32Array(bias.length));
  }

  private replace(
    name: string,
    type: number,
    levels: ArrayBufferView,
    scales: Float32Array,
    zeros: ArrayBufferView,
  ): void {
    const input = [
      this.constant(`${name}.levels`, type, this.constants.get(name)!.dims as number[], levels),
      this.constant(`${name}.scale`, FLOAT, [scales.length], scales),
      this.constant(`${name}.zero`, type, [scales.length], zeros),
    ];
    this.constants.delete(name);
    const attribute = [{ name: 'axis', type: onnx.AttributeProto.AttributeType.INT, i: 0 }];
    this.nodes.push({ opType: 'DequantizeLinear', input, output: [name], attribute });
  }

  private constant(name: string, dataType: number, dims: number[], { buffer }: ArrayBufferView): string {
    this.constants.set(name, { name, dataType, dims, rawData: new Uint8Array(buffer) });
    return name;
  }
}

/** It is calibrated on made-up pictures, so the build needs no footage. */
export async function quantiseDetector(bytes: Uint8Array): Promise<Uint8Array> {
  const model = onnx.ModelProto.decode(bytes);
  new Quantiser(graphOf(model), await calibrate(bytes)).rewrite();
  model.docString += ' Quantised to 8 bits.';
  return onnx.ModelProto.encode(model).finish();
}

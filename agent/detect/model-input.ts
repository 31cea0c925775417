// What a detector's export takes: the picture's type, arrangement and size, and the batch.
import type { InferenceSession, Tensor } from 'onnxruntime-web';
import { InputError } from '../../protocol/input-error.js';
import type { Size } from '../frame.js';
import type { TensorFormat } from './input-planes.js';
import { readInputs } from './onnx-file.js';
import { type OnnxSession, readModel } from './onnx-session.js';

const MAX_BATCH = 64;
const PICTURE_TYPES = ['float32', 'float16', 'uint8'];
const SIZE_ARRAYS = {
  int64: (values: number[]) => BigInt64Array.from(values, BigInt),
  int32: (values: number[]) => Int32Array.from(values),
  float32: (values: number[]) => Float32Array.from(values),
};

type Input = InferenceSession.ValueMetadata;
type TensorInput = InferenceSession.TensorValueMetadata;

const describe = (input: Input): string =>
  input.isTensor ? `${input.name} ${input.type} [${input.shape.join(', ')}]` : input.name;

/** Undefined for a side that is chosen at run time. */
const fixedSides = ({ shape }: TensorInput): (number | undefined)[] =>
  shape.map((side) => (typeof side === 'number' && side > 0 ? side : undefined));

/** RT-DETR's authors also give their model the picture's width and height. */
function isSizeInput(input: Input): input is TensorInput {
  return input.isTensor && input.type in SIZE_ARRAYS && input.shape.length === 2;
}

/** A detector's inputs. It refuses those that Baton cannot fill, and says why. */
export class ModelInput {
  readonly format: TensorFormat;
  /** The picture's size, if the export fixes it. */
  readonly size: Size | undefined;
  private readonly pictureName: string;
  private readonly sizeInput: TensorInput | undefined;

  constructor(
    private readonly onnx: OnnxSession,
    path: string,
  ) {
    const { inputMetadata, inputNames } = onnx.session;
    // Older JetPacks need an older runtime, which gives only the inputs' names.
    const inputs = inputMetadata ?? readInputs(readModel(path), inputNames);
    const refusal = (cause: string, mend: string): InputError =>
      new InputError(`${path}: ${cause}: it takes ${inputs.map(describe).join(', ') || 'nothing'}. ${mend}.`);

    const picture = inputs.find((input) => input.isTensor && input.shape.length === 4);
    if (!picture?.isTensor)
      throw refusal('no input is a batch of pictures', 'Export it with the input [1, 3, height, width]');
    if (!PICTURE_TYPES.includes(picture.type))
      throw refusal(`its picture is ${picture.type}`, 'Export it with a float32, float16 or uint8 input');
    const [batch = 1, ...sides] = fixedSides(picture);
    const channelsLast = sides[2] === 3 && sides[0] !== 3;
    const [channels = 3, heightPx, widthPx] = channelsLast ? [3, ...sides] : sides;
    if (channels !== 3)
      throw refusal('its picture does not have 3 channels', 'Use a model for colour pictures');
    if (batch > MAX_BATCH) throw refusal(`its batch is over ${MAX_BATCH}`, 'Export it with a batch of 1');
    const others = inputs.filter((input) => input !== picture);
    if (others.length > 1 || !others.every(isSizeInput))
      throw refusal(
        'it needs more than a picture and its size',
        'Export it with the picture as its only input',
      );

    this.format = { type: picture.type as TensorFormat['type'], channelsLast, batch };
    this.size = widthPx && heightPx ? { widthPx, heightPx } : undefined;
    this.pictureName = picture.name;
    this.sizeInput = others[0];
  }

  get takesSize(): boolean {
    return this.sizeInput !== undefined;
  }

  /** The tensors to run on. They share `values`, and so serve every frame. */
  feeds(values: Tensor.DataType, { widthPx, heightPx }: Size): Record<string, Tensor> {
    const { Tensor } = this.onnx;
    const { type, channelsLast, batch } = this.format;
    const shape = channelsLast ? [batch, heightPx, widthPx, 3] : [batch, 3, heightPx, widthPx];
    const picture = new Tensor(type, values, shape);
    // From Node 24 the tensor would hold a Float16Array, in which the native runtime finds no bytes.
    if (type === 'float16') Object.defineProperty(picture, 'data', { value: values });
    const feeds: Record<string, Tensor> = { [this.pictureName]: picture };
    if (!this.sizeInput) return feeds;
    const sizeType = this.sizeInput.type as keyof typeof SIZE_ARRAYS;
    const sizes = Array.from({ length: 2 * batch }, (_, at) => (at % 2 ? heightPx : widthPx));
    return {
      ...feeds,
      [this.sizeInput.name]: new Tensor(sizeType, SIZE_ARRAYS[sizeType](sizes), [batch, 2]),
    };
  }
}

// The person detector: prepares a frame, runs the ONNX model, and reads its output by the model's layout.
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Tensor } from 'onnxruntime-web';
import { InputError, messageOf } from '../../protocol/input-error.js';
import {
  DETECTOR_LAYOUTS,
  type DetectorLayout,
  type DetectorSettings,
} from '../../protocol/site/vision-settings.js';
import { builtFile } from '../../protocol/built-file.js';
import type { Detections, Image, Size } from '../frame.js';
import { Candidates, MAX_OVERLAP } from './candidates.js';
import { InputPlanes } from './input-planes.js';
import { defaultInputSize, fitInside, isSameSize } from './input-size.js';
import type { Layout, ModelOutput } from './layouts/layout.js';
import { nanodet, nanodetPlus } from './layouts/nanodet.js';
import { rtdetr } from './layouts/rtdetr.js';
import { evidentFamily, yolov10, yolov5, yolov8, yolox } from './layouts/yolo.js';
import { ModelInput } from './model-input.js';
import { ModelOutputs } from './model-outputs.js';
import { readMetadata } from './onnx-file.js';
import { type OnnxSession, openOnnxSession, readModel } from './onnx-session.js';
import { personClassesOf } from './person-classes.js';

/** The built-in detector in 8 bits, for a CPU, and as it was trained, for a GPU. */
export const DEFAULT_MODEL = fileURLToPath(builtFile('models/nanodet-person.onnx'));
export const DEFAULT_FLOAT_MODEL = fileURLToPath(builtFile('models/nanodet-person-float.onnx'));

const LAYOUTS: Record<DetectorLayout, Layout> = {
  yolov5,
  yolov8,
  yolo11: yolov8,
  yolov10,
  yolox,
  rtdetr,
  nanodet,
  'nanodet-plus': nanodetPlus,
};
const DEFAULT_MIN_SCORE = 0.1;
/** For a model that has suppressed its own duplicates, as intersection over union. */
const MAX_END_TO_END_OVERLAP = 0.9;
/** A camera goes back and forth between a few input sizes. */
const MAX_PREPARED_INPUTS = 6;

export interface DetectorOptions {
  /** What the settings' paths are relative to. */
  folder: string;
  threads: number;
  warn?: (text: string) => void;
}

/** What depends on the frame's size, and so is made once. */
interface PreparedInput {
  frame: Size;
  /** The part of the input that the frame fills. */
  picture: Size;
  input: Size;
  planes: InputPlanes;
  feeds: Record<string, Tensor>;
}

/** Finds people with an ONNX model. `detect` blocks its thread while the model runs. */
export class Detector {
  /** The input's size, if the model or the settings fix it. */
  readonly fixedSize: Size | undefined;
  private readonly layout: Layout;
  private readonly candidates: Candidates;
  private readonly modelInput: ModelInput;
  private readonly modelOutputs: ModelOutputs;
  private readonly personClasses: number[];
  /** The most lately used comes last. */
  private readonly prepared: PreparedInput[] = [];

  static async open(settings: DetectorSettings, options: DetectorOptions): Promise<Detector> {
    const { model, layout, runtime, providers } = settings;
    if (model !== undefined && layout === undefined)
      throw new InputError(`${model}: name this detector's layout, one of ${DETECTOR_LAYOUTS.join(', ')}.`);
    if (model === undefined && layout !== undefined && layout !== 'nanodet')
      throw new InputError(`The layout ${layout} is for a detector of your own. Name its model file too.`);
    const builtIn = (providers?.[0] ?? 'cpu') === 'cpu' ? DEFAULT_MODEL : DEFAULT_FLOAT_MODEL;
    const path = resolve(options.folder, model ?? builtIn);
    const onnx = await openOnnxSession(path, {
      ...options,
      providers,
      runtime: runtime && resolve(options.folder, runtime),
    });
    return new Detector(onnx, path, layout ?? 'nanodet', settings, options);
  }

  private constructor(
    private readonly onnx: OnnxSession,
    private readonly path: string,
    private readonly layoutName: DetectorLayout,
    private readonly settings: DetectorSettings,
    { warn }: DetectorOptions,
  ) {
    this.layout = LAYOUTS[layoutName];
    this.candidates = new Candidates(settings.minScore ?? DEFAULT_MIN_SCORE);
    const { outputNames } = onnx.session;
    this.modelInput = new ModelInput(onnx, path);
    if (this.modelInput.takesSize && layoutName !== 'rtdetr')
      throw this.wrongLayout('it has 2 inputs', 'rtdetr');
    const { batch } = this.modelInput.format;
    if (batch > 1)
      warn?.(
        `${path}: its batch is fixed at ${batch}, so each frame takes ${batch} times the work. Export it with a batch of 1.`,
      );
    const listNames = ['labels', 'boxes', 'scores'];
    const hasLists = layoutName === 'rtdetr' && listNames.every((name) => outputNames.includes(name));
    this.modelOutputs = new ModelOutputs(path, hasLists ? listNames : outputNames, batch);
    const metadata = settings.model === undefined ? new Map() : readMetadata(readModel(path));
    this.personClasses = personClassesOf(path, metadata, settings.personClass, warn);
    this.fixedSize = this.sizeFrom(this.modelInput.size);
  }

  /** The execution provider really in use. */
  get provider(): string {
    return this.onnx.provider;
  }

  inputSizeFor(frame: Size): Size {
    return this.fixedSize ?? defaultInputSize(frame);
  }

  /** Boxes are in pixels of `frame`, of which `image` may be a reduction. The next call reuses the result. */
  async detect(image: Image, frame: Size = image, size = this.inputSizeFor(image)): Promise<Detections> {
    const { layout, candidates } = this;
    const { picture, input, planes, feeds } = this.prepareFor(image, size);
    planes.fill(image);
    const results = await this.onnx.session.run(feeds).catch((error) => {
      if (this.settings.model === undefined) throw error;
      const cause = `it does not run at ${input.widthPx}x${input.heightPx} (${messageOf(error).trim()})`;
      const mend = this.modelInput.size
        ? 'Export it again'
        : 'Set the input size to the one it was exported with';
      throw new InputError(`${this.path}: ${cause}. ${mend}.`);
    });
    const outputs = this.modelOutputs.read(results);
    for (const personClass of this.personClasses) {
      this.checkShape(outputs, input, personClass);
      layout.decode(outputs, input, personClass, candidates);
    }
    candidates.scaleToPixels(input);
    if (candidates.highestScore > 1.001) throw this.wrongLayout('what should be its scores go above 1');
    return candidates.take(picture, frame, layout.endToEnd ? MAX_END_TO_END_OVERLAP : MAX_OVERLAP);
  }

  close(): Promise<void> {
    return this.onnx.session.release();
  }

  private sizeFrom(exported: Size | undefined): Size | undefined {
    const asked = this.settings.inputSize;
    if (!exported) return asked && { widthPx: asked[0], heightPx: asked[1] };
    const { widthPx, heightPx } = exported;
    if (asked && (asked[0] !== widthPx || asked[1] !== heightPx))
      throw new InputError(`${this.path}: its input is fixed at ${widthPx}x${heightPx}. Set no input size.`);
    return { widthPx, heightPx };
  }

  private prepareFor(image: Size, input: Size): PreparedInput {
    const { prepared } = this;
    const at = prepared.findIndex((one) => isSameSize(one.frame, image) && isSameSize(one.input, input));
    const found = at < 0 ? this.prepare(image, input) : prepared.splice(at, 1)[0];
    if (prepared.push(found) > MAX_PREPARED_INPUTS) prepared.shift();
    return found;
  }

  private prepare({ widthPx, heightPx }: Size, input: Size): PreparedInput {
    const frame = { widthPx, heightPx };
    const picture = this.fixedSize && !this.layout.stretches ? fitInside(frame, input) : input;
    const planes = new InputPlanes(frame, picture, input, this.layout.normalisation, this.modelInput.format);
    const feeds = this.modelInput.feeds(planes.values, input);
    return { frame, picture, input, planes, feeds };
  }

  private checkShape(outputs: ModelOutput[], input: Size, personClass: number): void {
    const classCount = this.layout.classCount(outputs, input);
    if (classCount < 1) {
      const shapes = outputs.map(({ dims }) => `[${dims.join(', ')}]`).join(', ');
      throw this.wrongLayout(`it gives ${shapes}, not ${this.layout.expects}`, evidentFamily(outputs, input));
    }
    if (personClass >= classCount)
      throw new InputError(`${this.path}: it has ${classCount} classes. Set the person's class below that.`);
  }

  private wrongLayout(cause: string, likely?: string): InputError {
    const advice = likely ? `It looks like ${likely}.` : `The layouts are ${DETECTOR_LAYOUTS.join(', ')}.`;
    return new InputError(`${this.path}: the layout ${this.layoutName} does not fit: ${cause}. ${advice}`);
  }
}

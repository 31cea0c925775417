// Writes and reads the appearance model that `baton reid train` makes.
import { z } from 'zod';
import { parseLooseJson } from '../../files/loose-json.js';
import { readText } from '../../files/text.js';
import { writeFileAtomically } from '../../files/write.js';
import { InputError } from '../../protocol/input-error.js';
import { MAX_APPEARANCE_VALUES } from '../../protocol/observation.js';
import { modelFeatures } from './default-describer.js';
import { descriptorOf, type AppearanceModel } from './trained-describer.js';

const FORMAT = 'baton-appearance';
const VERSION = 1;
const MAX_BYTES = 20e6;

const headerSchema = z.object({ format: z.literal(FORMAT), version: z.int().min(1) });
/** `mean` and `weights` are little-endian 32-bit floats in base 64. `descriptor` doubles as their checksum. */
const bodySchema = z.object({
  features: z.string(),
  descriptor: z.string(),
  mean: z.string(),
  weights: z.string(),
});

function encode(values: Float32Array): string {
  return Buffer.from(values.buffer, values.byteOffset, values.byteLength).toString('base64');
}

function decode(text: string): Float32Array {
  const bytes = Uint8Array.from(Buffer.from(text, 'base64'));
  return new Float32Array(bytes.buffer, 0, bytes.length >> 2);
}

/** `training` records how the model was trained. It is for people to read, and is never read back. */
export function writeAppearanceModel(path: string, model: AppearanceModel, training: object): void {
  const file = {
    format: FORMAT,
    version: VERSION,
    descriptor: descriptorOf(model),
    features: modelFeatures.name,
    training,
    mean: encode(model.mean),
    weights: encode(model.weights),
  };
  writeFileAtomically(path, `${JSON.stringify(file, null, 2)}\n`);
}

export function readAppearanceModel(path: string): AppearanceModel {
  const text = readText(path, MAX_BYTES);
  const damaged = new InputError(
    `${path}: the appearance model is damaged or cut short. Copy it again, or train it again.`,
  );
  if (!text.includes(FORMAT)) {
    throw new InputError(
      `${path}: this is not an appearance model. Name a file written by \`baton reid train\`, or an .onnx file.`,
    );
  }
  let json: unknown;
  try {
    json = parseLooseJson(text);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}`) : damaged;
  }
  const header = headerSchema.safeParse(json).data;
  const body = bodySchema.safeParse(json).data;
  if (header && header.version > VERSION) {
    throw new InputError(
      `${path}: the appearance model has version ${header.version}, and this Baton reads up to ${VERSION}. Upgrade Baton, or train it again.`,
    );
  }
  if (!header || !body) throw damaged;
  if (body.features !== modelFeatures.name) {
    throw new InputError(
      `${path}: the appearance model needs features that this Baton lacks. Upgrade Baton, or train it again.`,
    );
  }
  const model = { mean: decode(body.mean), weights: decode(body.weights) };
  if (descriptorOf(model) !== body.descriptor || !isUsable(model)) throw damaged;
  return model;
}

function isUsable({ mean, weights }: AppearanceModel): boolean {
  const size = weights.length / mean.length;
  const fits =
    mean.length === modelFeatures.length &&
    Number.isInteger(size) &&
    size > 0 &&
    size <= MAX_APPEARANCE_VALUES;
  return fits && mean.every(Number.isFinite) && weights.every(Number.isFinite);
}

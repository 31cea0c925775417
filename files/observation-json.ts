// Converts one observation to and from its JSON form.
import { endianness } from 'node:os';
import { z } from 'zod';
import { MAX_APPEARANCE_VALUES, USER_EMBEDDING, type Observation } from '../protocol/observation.js';
import { MAX_PATH_ROWS, type Path, PATH_COLUMNS } from '../protocol/path.js';
import { zoneStaysSchema } from '../protocol/zone-stay.js';
import { checkValue } from './document.js';
import { unquoted } from './loose-json.js';

const IS_BIG_ENDIAN = endianness() === 'BE';

const boxSchema = z.tuple([z.number(), z.number(), z.number(), z.number()], {
  error: 'a box is four numbers: left, top, width and height',
});
const velocitySchema = z.tuple([z.number(), z.number()], { error: 'a velocity is two numbers' });

/** A list of numbers, or little-endian 32-bit floats in base64, which is exact and half the size. */
const vectorSchema = z.unknown().transform((input, context) => {
  const values = typeof input === 'string' ? unpack(input) : floatsOf(input);
  if (values?.length && values.length <= MAX_APPEARANCE_VALUES && areFinite(values)) return values;
  const message = `expected a list of 1 to ${MAX_APPEARANCE_VALUES} finite numbers`;
  context.issues.push({ code: 'custom', message, input });
  return z.NEVER;
});

const pathSchema = z
  .array(
    z.tuple([z.number(), z.number(), z.number(), z.number(), z.number()], {
      error: 'a row of a path is five numbers: seconds since enter, left, top, width and height',
    }),
  )
  .max(MAX_PATH_ROWS, `a path has at most ${MAX_PATH_ROWS} rows. Five a second are enough`)
  .transform((rows) => Float64Array.from(rows.sort((a, b) => a[0] - b[0]).flat()));

const descriptorSchema = z.string().min(1).max(256);
const packedAppearanceSchema = z.object({ descriptor: descriptorSchema, values: z.string() });
const scratch = new Float32Array(MAX_APPEARANCE_VALUES);
const scratchBytes = Buffer.from(scratch.buffer);

const observationSchema = z.object({
  id: z.string(),
  camera: z.string(),
  enter: z.number(),
  leave: z.number(),
  enterBox: boxSchema.optional(),
  leaveBox: boxSchema.optional(),
  enterVelocity: velocitySchema.optional(),
  leaveVelocity: velocitySchema.optional(),
  embedding: vectorSchema.optional(),
  appearance: z.object({ descriptor: descriptorSchema, values: vectorSchema }).optional(),
  histograms: vectorSchema
    .refine((values) => values.length % 6 === 0, 'expected six histograms of equal length')
    .optional(),
  path: pathSchema.optional(),
  cutFrom: z.string().optional(),
  zoneStays: zoneStaysSchema.optional(),
});

export const OBSERVATION_KEYS = Object.keys(observationSchema.shape);

/** A plain value for JSON.stringify, from which `observationFromJson` gives back an equal observation. */
export function observationToJson(observation: Observation): Record<string, unknown> {
  const { id, camera, enter, leave, enterBox, leaveBox, enterVelocity, leaveVelocity } = observation;
  const { appearance, histograms, path, cutFrom, zoneStays } = observation;
  const isEmbedding = appearance?.descriptor === USER_EMBEDDING;
  const fields = {
    id,
    camera,
    enter,
    leave,
    enterBox,
    leaveBox,
    enterVelocity,
    leaveVelocity,
    embedding: isEmbedding ? Array.from(appearance.values, shortestDecimal) : undefined,
    appearance:
      appearance && !isEmbedding
        ? { descriptor: appearance.descriptor, values: pack(appearance.values) }
        : undefined,
    histograms: histograms && pack(histograms),
    cutFrom,
    zoneStays,
    path: path && rowsOf(path),
  };
  const json: Record<string, unknown> = {};
  for (const key in fields) {
    const value = fields[key as keyof typeof fields];
    if (value !== undefined) json[key] = value;
  }
  return json;
}

/** Takes a parsed value. If it has both, a user's `embedding` replaces an agent's `appearance`. */
export function observationFromJson(value: unknown, where = 'an observation'): Observation {
  const { embedding, ...observation } = checkValue(value, observationSchema, where);
  if (embedding) observation.appearance = { descriptor: USER_EMBEDDING, values: embedding };
  return observation;
}

/** Many times faster than `every`. */
function areFinite(values: Float32Array): boolean {
  for (let at = 0; at < values.length; at++) if (!Number.isFinite(values[at])) return false;
  return true;
}

/** Whether `observationFromJson` would take it. An agent's descriptor is checked in place, which spares an export much garbage. */
export function isObservationJson(value: Record<string, unknown>): boolean {
  const packed = packedAppearanceSchema.safeParse(value.appearance).data;
  if (!packed) return observationSchema.safeParse(value).success;
  const bytes = scratchBytes.write(packed.values, 'base64');
  if (bytes === 0 || bytes % 4 !== 0 || scratchBytes.toString('base64', 0, bytes) !== packed.values)
    return false;
  if (IS_BIG_ENDIAN) scratchBytes.swap32();
  return (
    areFinite(scratch.subarray(0, bytes / 4)) &&
    observationSchema.safeParse({ ...value, appearance: undefined }).success
  );
}

function rowsOf(path: Path): number[][] {
  return Array.from({ length: path.length / PATH_COLUMNS }, (_, row) => [
    ...path.subarray(PATH_COLUMNS * row, PATH_COLUMNS * (row + 1)),
  ]);
}

function shortestDecimal(value: number): number {
  const short = Number(value.toPrecision(6));
  return Math.fround(short) === value ? short : Number(value.toPrecision(9));
}

function floatsOf(input: unknown): Float32Array | undefined {
  if (!Array.isArray(input)) return undefined;
  if (input.every((value) => typeof value === 'number')) return new Float32Array(input);
  return Float32Array.from(input.map(unquoted), (value) => (typeof value === 'number' ? value : NaN));
}

function pack(values: Float32Array): string {
  const bytes = Buffer.from(values.buffer, values.byteOffset, values.byteLength);
  return (IS_BIG_ENDIAN ? Buffer.from(bytes).swap32() : bytes).toString('base64');
}

function unpack(text: string): Float32Array | undefined {
  const bytes = Buffer.from(text, 'base64');
  if (bytes.length % 4 !== 0 || bytes.toString('base64') !== text) return undefined;
  return new Float32Array(new Uint8Array(IS_BIG_ENDIAN ? bytes.swap32() : bytes).buffer);
}

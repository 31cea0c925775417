// The store's tables, and the conversion between a row and a stored observation.
import { z } from 'zod';
import type { StoredObservation } from '../../coordinator-free/peer/types.js';
import type { Observation } from '../../protocol/observation.js';
import { zoneStaysSchema } from '../../protocol/zone-stay.js';

/** "BATN", in the file's header. */
export const APPLICATION_ID = 0x4241544e;

/** Step N takes a store from version N to N + 1. A released step is never edited: add another. */
export const MIGRATIONS = [
  `CREATE TABLE facts (name TEXT PRIMARY KEY, json TEXT NOT NULL) WITHOUT ROWID;
   CREATE TABLE observations (
     id TEXT NOT NULL UNIQUE,
     enter REAL NOT NULL,
     leave REAL NOT NULL,
     identity TEXT NOT NULL,
     final INTEGER NOT NULL,
     previous_camera TEXT,
     previous TEXT,
     successor_camera TEXT,
     successor TEXT,
     motion TEXT NOT NULL,
     descriptor TEXT,
     appearance BLOB,
     histograms BLOB
   );
   CREATE INDEX observations_by_age ON observations (final, leave);
   CREATE TABLE outbox (serial INTEGER PRIMARY KEY AUTOINCREMENT, leave REAL NOT NULL, json TEXT NOT NULL);`,
  `ALTER TABLE observations ADD COLUMN alongside_camera TEXT;
   ALTER TABLE observations ADD COLUMN alongside TEXT;
   ALTER TABLE observations ADD COLUMN confidence REAL;`,
];

export const ownerSchema = z.object({
  site: z.string(),
  camera: z.string(),
  /** The name of the file being read, or null on a live source. */
  file: z.string().nullable(),
});

export type StoreOwner = z.infer<typeof ownerSchema>;

export const OBSERVATION_COLUMNS =
  'id, enter, leave, identity, final, previous_camera, previous, successor_camera, successor, motion, ' +
  'descriptor, appearance, histograms, alongside_camera, alongside, confidence';

/** In the order of OBSERVATION_COLUMNS. */
export function toRow({
  observation,
  identity,
  final,
  previous,
  alongside,
  confidence,
  successor,
}: StoredObservation): unknown[] {
  const { id, enter, leave, enterBox, leaveBox, enterVelocity, leaveVelocity, appearance } = observation;
  const { cutFrom, zoneStays, joined, outlasted } = observation;
  return [
    id,
    enter,
    leave,
    identity,
    Number(final),
    previous?.camera ?? null,
    previous?.id ?? null,
    successor?.camera ?? null,
    successor?.id ?? null,
    JSON.stringify({
      enterBox,
      leaveBox,
      enterVelocity,
      leaveVelocity,
      cutFrom,
      zoneStays,
      joined,
      outlasted,
    }),
    appearance?.descriptor ?? null,
    toBlob(appearance?.values),
    toBlob(observation.histograms),
    alongside?.camera ?? null,
    alongside?.id ?? null,
    confidence ?? null,
  ];
}

function toBlob(values: Float32Array | undefined): Buffer | null {
  return values ? Buffer.from(values.buffer, values.byteOffset, values.byteLength) : null;
}

const box = z.tuple([z.number(), z.number(), z.number(), z.number()]).optional();
const velocity = z.tuple([z.number(), z.number()]).optional();
const motionSchema = z.object({
  enterBox: box,
  leaveBox: box,
  enterVelocity: velocity,
  leaveVelocity: velocity,
  cutFrom: z.string().optional(),
  zoneStays: zoneStaysSchema.optional(),
  joined: z.boolean().optional(),
  outlasted: z.boolean().optional(),
});
const name = z.string().nullable();
const floats = z
  .union([z.instanceof(ArrayBuffer), z.instanceof(Uint8Array)])
  .transform((blob) => new Float32Array(new Uint8Array(blob).buffer))
  .nullable();

const rowSchema = z.object({
  id: z.string(),
  enter: z.number(),
  leave: z.number(),
  identity: z.string(),
  final: z.literal([0, 1]),
  previous_camera: name,
  previous: name,
  successor_camera: name,
  successor: name,
  motion: z.string(),
  descriptor: name,
  appearance: floats,
  histograms: floats,
  alongside_camera: name,
  alongside: name,
  confidence: z.number().nullable(),
});

export function fromRow(value: unknown, camera: string): StoredObservation {
  const row = rowSchema.parse(value);
  const { id, enter, leave, descriptor, appearance, histograms } = row;
  const observation: Observation = {
    id,
    camera,
    enter,
    leave,
    ...motionSchema.parse(JSON.parse(row.motion)),
  };
  if (descriptor !== null && appearance) observation.appearance = { descriptor, values: appearance };
  if (histograms) observation.histograms = histograms;
  return {
    observation,
    identity: row.identity,
    final: row.final === 1,
    previous: row.previous_camera && row.previous ? { camera: row.previous_camera, id: row.previous } : null,
    ...(row.alongside_camera &&
      row.alongside && { alongside: { camera: row.alongside_camera, id: row.alongside } }),
    ...(row.confidence !== null && { confidence: row.confidence }),
    successor:
      row.successor_camera && row.successor ? { camera: row.successor_camera, id: row.successor } : null,
  };
}

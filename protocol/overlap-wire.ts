// The wire form of the records with which cameras that see the same ground agree. peer-wire.ts has the rest.
import { z } from 'zod';
import { floorMapSchema } from './floor-map.js';
import { MAX_PATH_ROWS, type Path, PATH_COLUMNS, STEPS_PER_FRAME, STEPS_PER_SECOND } from './path.js';
import type { RecordOf } from './peer-message.js';
import { appearance, bytes, decodeAppearance, encodeAppearance, name, seconds } from './wire-values.js';

/** Milliseconds in 32 bits, and each side of the box in 16. */
const ROW_BYTES = 12;
/** A map covers four minutes of a recording, so this is over four days of them. */
export const MAX_MAP_PERIODS = 1500;

const path = bytes.refine((packed) => {
  if (packed.length % ROW_BYTES !== 0 || packed.length > ROW_BYTES * MAX_PATH_ROWS) return false;
  return unpackPath(packed).every((value, i) => i % PATH_COLUMNS < 3 || value > 0);
}, 'broken path');

export const overlapSchemas = {
  view: z.tuple([z.literal('view'), z.array(z.number()).length(9).readonly().nullable()]),
  path: z.tuple([z.literal('path'), name, z.number(), z.number(), z.boolean(), path, appearance]),
  piece: z.tuple([z.literal('piece'), name, name, z.number().min(0), seconds, name.nullable(), z.boolean()]),
  maps: z.tuple([
    z.literal('maps'),
    name,
    z.array(z.tuple([seconds, floorMapSchema.nullable()])).max(MAX_MAP_PERIODS),
  ]),
  reviewed: z.tuple([z.literal('reviewed'), seconds, seconds]),
  stageDone: z.tuple([z.literal('stageDone')]),
  follow: z.tuple([z.literal('follow'), name]),
  followed: z.tuple([z.literal('followed'), name, name.nullable(), z.boolean()]),
};

type OverlapKind = keyof typeof overlapSchemas;
export type OverlapWireRecord = z.infer<(typeof overlapSchemas)[OverlapKind]>;

export function encodeOverlapRecord(record: RecordOf<OverlapKind>): OverlapWireRecord {
  switch (record.kind) {
    case 'view':
      return ['view', record.floor ?? null];
    case 'path': {
      const { id, enter, leave, inView } = record;
      return ['path', id, enter, leave, inView, packPath(record.path), encodeAppearance(record.appearance)];
    }
    case 'piece': {
      const { id, track, fromSeconds, untilSeconds, group, barred } = record;
      return ['piece', id, track, fromSeconds, untilSeconds, group ?? null, barred];
    }
    case 'maps':
      return ['maps', record.camera, record.periods.map(({ fromSeconds, map }) => [fromSeconds, map])];
    case 'reviewed':
      return ['reviewed', record.pathsUpToSeconds, record.piecesUpToSeconds];
    case 'stageDone':
      return ['stageDone'];
    case 'follow':
      return ['follow', record.observation];
    case 'followed':
      return ['followed', record.observation, record.identity ?? null, record.final];
  }
}

export function decodeOverlapRecord(record: OverlapWireRecord): RecordOf<OverlapKind> {
  switch (record[0]) {
    case 'view':
      return { kind: 'view', floor: record[1] ?? undefined };
    case 'path': {
      const [kind, id, enter, leave, inView, packed, appearance] = record;
      return {
        kind,
        id,
        enter,
        leave,
        inView,
        path: unpackPath(packed),
        appearance: decodeAppearance(appearance),
      };
    }
    case 'piece': {
      const [kind, id, track, fromSeconds, untilSeconds, group, barred] = record;
      return { kind, id, track, fromSeconds, untilSeconds, group: group ?? undefined, barred };
    }
    case 'maps': {
      const [kind, camera, periods] = record;
      return { kind, camera, periods: periods.map(([fromSeconds, map]) => ({ fromSeconds, map })) };
    }
    case 'reviewed':
      return { kind: 'reviewed', pathsUpToSeconds: record[1], piecesUpToSeconds: record[2] };
    case 'stageDone':
      return { kind: 'stageDone' };
    case 'follow':
      return { kind: 'follow', observation: record[1] };
    case 'followed':
      return { kind: 'followed', observation: record[1], identity: record[2] ?? undefined, final: record[3] };
  }
}

export function mostOverlapBytesOf(record: RecordOf<'path' | 'maps'>): number {
  if (record.kind === 'maps') return 1600 + 550 * record.periods.length;
  return 3200 + (ROW_BYTES * record.path.length) / PATH_COLUMNS + (record.appearance?.values.byteLength ?? 0);
}

function packPath(rows: Path): Uint8Array {
  const view = new DataView(new ArrayBuffer((ROW_BYTES * rows.length) / PATH_COLUMNS));
  for (let at = 0, byte = 0; at < rows.length; at += PATH_COLUMNS, byte += ROW_BYTES) {
    view.setUint32(byte, Math.round(rows[at] * STEPS_PER_SECOND), true);
    for (let column = 1; column < PATH_COLUMNS; column++)
      view.setInt16(byte + 2 + 2 * column, Math.round(rows[at + column] * STEPS_PER_FRAME), true);
  }
  return new Uint8Array(view.buffer);
}

function unpackPath(packed: Uint8Array): Path {
  const view = new DataView(packed.buffer, packed.byteOffset, packed.length);
  const rows = new Float64Array((PATH_COLUMNS * packed.length) / ROW_BYTES);
  for (let at = 0, byte = 0; at < rows.length; at += PATH_COLUMNS, byte += ROW_BYTES) {
    rows[at] = view.getUint32(byte, true) / STEPS_PER_SECOND;
    for (let column = 1; column < PATH_COLUMNS; column++)
      rows[at + column] = view.getInt16(byte + 2 + 2 * column, true) / STEPS_PER_FRAME;
  }
  return rows;
}

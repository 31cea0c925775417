import { Packr } from 'msgpackr';
import { z } from 'zod';
import { MoveReader } from './moves.js';
import { MAX_APPEARANCE_VALUES, type Observation } from './observation.js';

export const PEER_PROTOCOL_VERSION = 1;
export const MAX_PEER_MESSAGE_BYTES = 1 << 20;
/** Keeps every sum and 32-bit float of the solver finite. */
export const MAX_COST = 1e12;

const count = z.int().min(0);
const name = z.string().min(1).max(512);
const seconds = z.number().or(z.literal([Infinity, -Infinity]));
const bytes = z.instanceof(Uint8Array) as z.ZodType<Uint8Array>;
const checker = new MoveReader();
const moves = bytes.refine((packed) => {
  for (checker.open(packed); checker.next(););
  return checker.whole;
}, 'broken moves');
const vector = bytes.refine(
  (packed) => packed.length % 4 === 0 && packed.length <= 4 * MAX_APPEARANCE_VALUES && allFinite(packed),
  'broken vector',
);
const box = z.tuple([z.number(), z.number(), z.number(), z.number()]).readonly().nullable();
const velocity = z.tuple([z.number(), z.number()]).readonly().nullable();
const looks = z.tuple([name, vector]).nullable();
const histograms = vector.refine((packed) => packed.length % 24 === 0).nullable();
// prettier-ignore
const observation = z.tuple([name, z.number(), z.number(), box, box, velocity, velocity, looks, histograms]);

/** The sender's root (its number of neighbours and its name), and whether the receiver is its parent. */
const allegiance = z.tuple([count, name, z.boolean()]);
/** The height of the sender's subtree, then that subtree's energy and bound for each further round. */
const report = z.tuple([count], z.number());
/** What to do, from which round, the rounds with the best answer and the best bound, and the last summed. */
const verdict = z.tuple([z.enum(['shake', 'polish', 'proven', 'unproven']), count, count, count, count]);

const recordSchemas = {
  /** An observation of the sender's, and whether the person is still in view. */
  stay: z.tuple([z.literal('stay'), observation, z.boolean()]),
  /** New or repriced links into the sender's observation: number, the receiver's observation, cost. */
  links: z.tuple([
    z.literal('links'),
    name,
    z.array(z.tuple([count, name, z.number().min(-MAX_COST).max(MAX_COST)])),
  ]),
  drop: z.tuple([z.literal('drop'), z.array(count)]),
  /** On a recording: every link has been sent. */
  priced: z.tuple([z.literal('priced')]),
  /** The first moves of a round too large for one record. */
  moves: z.tuple([z.literal('moves'), moves]),
  round: z.tuple([z.literal('round'), moves, allegiance.nullable(), report.nullable(), verdict.nullable()]),
  /** The receiver's observation, and the sender's that asks to be its successor. */
  claim: z.tuple([z.literal('claim'), name, name]),
  /** An observation, its identity, and its successor: the receiver's by id, true for another, or false. */
  label: z.tuple([z.literal('label'), name, name, name.or(z.boolean())]),
  /** Says nothing, but is sent until it is acknowledged, and the latest progress with it. */
  nudge: z.tuple([z.literal('nudge')]),
};

export type RecordKind = keyof typeof recordSchemas;
export type RecordOf<Kind extends RecordKind> = z.infer<(typeof recordSchemas)[Kind]>;
export type PeerRecord = RecordOf<RecordKind>;
export type WireObservation = z.infer<typeof observation>;
export type Allegiance = z.infer<typeof allegiance>;
export type Report = z.infer<typeof report>;
export type Verdict = z.infer<typeof verdict>;

const messageSchema = z.tuple([
  z.literal(PEER_PROTOCOL_VERSION),
  count,
  count,
  count,
  count,
  z.array(z.unknown()),
  z.tuple([seconds, seconds]).nullable(),
  z.tuple([z.number(), z.number(), z.number().nullable(), z.number()]).nullable(),
]);

export type Progress = [reportedUpToSeconds: number, needsFromSeconds: number];
export type ClockStamp = [monotonic: number, wall: number, echoed: number | null, heldSeconds: number];
export type PeerMessage = [
  version: typeof PEER_PROTOCOL_VERSION,
  senderEpoch: number,
  receiverEpoch: number,
  firstRecord: number,
  recordsReceived: number,
  records: PeerRecord[],
  progress: Progress | null,
  clock: ClockStamp | null,
];

const packr = new Packr({ useRecords: false, structuredClone: false });

export function encodePeerMessage(message: PeerMessage): Uint8Array {
  return packr.pack(message);
}

/** The message, or why it is refused. */
export function decodePeerMessage(payload: Uint8Array): PeerMessage | string {
  if (payload.length > MAX_PEER_MESSAGE_BYTES) return `it is over ${MAX_PEER_MESSAGE_BYTES} bytes long`;
  let value: unknown;
  try {
    value = packr.unpack(payload);
  } catch {
    return 'it is not MessagePack';
  }
  if (Array.isArray(value) && Number.isInteger(value[0]) && value[0] !== PEER_PROTOCOL_VERSION) {
    return `it has protocol version ${value[0]} and this agent speaks ${PEER_PROTOCOL_VERSION}: upgrade the older`;
  }
  if (!messageSchema.safeParse(value).success) return 'it is not a peer message';
  const message = value as PeerMessage;
  for (const record of message[5]) {
    const kind = Array.isArray(record) ? record[0] : undefined;
    if (typeof kind !== 'string' || !Object.hasOwn(recordSchemas, kind)) return 'it holds an unknown record';
    if (!recordSchemas[kind].safeParse(record).success) return `it holds a malformed "${kind}" record`;
  }
  return message;
}

/** At least the record's size on the wire. */
export function mostBytesOf(record: PeerRecord): number {
  switch (record[0]) {
    case 'stay':
      return 3500 + (record[1][7]?.[1].length ?? 0) + (record[1][8]?.length ?? 0);
    case 'links':
      return record[2].reduce((sum, link) => sum + 24 + 3 * link[1].length, 16 + 3 * record[1].length);
    case 'drop':
      return 16 + 9 * record[1].length;
    case 'moves':
      return 16 + record[1].length;
    case 'round':
      return 1700 + record[1].length + 9 * (record[3]?.length ?? 0);
    default:
      return 4700;
  }
}

export function observationToWire(stay: Observation, withHistograms: boolean): WireObservation {
  const { id, enter, leave, enterBox, leaveBox, enterVelocity, leaveVelocity, appearance, histograms } = stay;
  return [
    id,
    enter,
    leave,
    enterBox ?? null,
    leaveBox ?? null,
    enterVelocity ?? null,
    leaveVelocity ?? null,
    appearance ? [appearance.descriptor, toBytes(appearance.values)] : null,
    histograms && withHistograms ? toBytes(histograms) : null,
  ];
}

/** `camera` is the sender, so that none can speak for another. Its clock is `aheadSeconds` ahead of ours. */
export function observationFromWire(
  wire: WireObservation,
  camera: string,
  aheadSeconds: number,
): Observation {
  const [id, enter, leave, enterBox, leaveBox, enterVelocity, leaveVelocity, appearance, histograms] = wire;
  return {
    id,
    camera,
    enter: enter - aheadSeconds,
    leave: leave - aheadSeconds,
    enterBox: enterBox ?? undefined,
    leaveBox: leaveBox ?? undefined,
    enterVelocity: enterVelocity ?? undefined,
    leaveVelocity: leaveVelocity ?? undefined,
    appearance: appearance ? { descriptor: appearance[0], values: toFloats(appearance[1]) } : undefined,
    histograms: histograms ? toFloats(histograms) : undefined,
  };
}

function toBytes(values: Float32Array): Uint8Array {
  return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
}

/** A copy, since a payload's bytes are not aligned and would keep the whole payload alive. */
function toFloats(packed: Uint8Array): Float32Array {
  return new Float32Array(new Uint8Array(packed).buffer);
}

/** Only NaN and the infinities have every exponent bit set. */
function allFinite(packed: Uint8Array): boolean {
  for (let i = 0; i < packed.length; i += 4) {
    if ((packed[i + 3] & 0x7f) === 0x7f && packed[i + 2] >= 0x80) return false;
  }
  return true;
}

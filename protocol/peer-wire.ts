// Version 1 of the peers' protocol: MessagePack arrays. Only this file and overlap-wire.ts know their order
// and spelling.
import { Packr } from 'msgpackr';
import { z } from 'zod';
import { isPackedTooDeep, TOO_DEEP } from './nesting.js';
import {
  decodeOverlapRecord,
  encodeOverlapRecord,
  mostOverlapBytesOf,
  overlapSchemas,
  type OverlapWireRecord,
} from './overlap-wire.js';
import {
  type Decision,
  type Estimates,
  MAX_COST,
  type PeerMessage,
  type PeerRecord,
  type RecordOf,
} from './peer-message.js';
import { UpdateReader } from './primal-updates.js';
import {
  appearance,
  bytes,
  count,
  decodeAppearance,
  encodeAppearance,
  name,
  seconds,
  toBytes,
  toFloats,
  vector,
} from './wire-values.js';

const PEER_PROTOCOL_VERSION = 1;
const MAX_PEER_MESSAGE_BYTES = 1 << 20;

/**
 * The first release refuses a whole message that holds a record it does not know. So a hello is written as the drop of
 * a link whose number no session reaches, which that release passes over.
 */
const HELLO_LINK_NUMBER = 2 ** 50;

const ACTION_OF = {
  shake: 'perturb',
  polish: 'localSearch',
  proven: 'proven',
  unproven: 'unproven',
} as const;
const WIRE_ACTION_OF = {
  perturb: 'shake',
  localSearch: 'polish',
  proven: 'proven',
  unproven: 'unproven',
} as const;

const checker = new UpdateReader();
const updates = bytes.refine((packed) => {
  for (checker.open(packed); checker.next(););
  return checker.whole;
}, 'broken updates');
const chances = bytes.refine(
  (packed) => packed.length % 4 === 0 && toFloats(packed).every((chance) => chance > 0 && chance <= 1),
);
const box = z.tuple([z.number(), z.number(), z.number(), z.number()]).readonly().nullable();
const velocity = z.tuple([z.number(), z.number()]).readonly().nullable();
const histograms = vector.refine((packed) => packed.length % 24 === 0).nullable();
// prettier-ignore
const observation = z.tuple([name, z.number(), z.number(), box, box, velocity, velocity, appearance, histograms]);
const offer = z.tuple([count, name, z.number().min(-MAX_COST).max(MAX_COST)]);
const root = z.tuple([count, name, z.boolean()]);
const subtree = z.tuple([count], z.number());
const decision = z.tuple([z.enum(['shake', 'polish', 'proven', 'unproven']), count, count, count, count]);
const estimates = z.tuple([floatTable(4, 3), floatTable(3, 2), floatTable(2)]);

const recordSchemas = {
  stay: z.tuple([z.literal('stay'), observation, z.boolean()]),
  links: z.tuple([z.literal('links'), name, z.array(offer)]),
  drop: z.tuple([z.literal('drop'), z.array(count)]),
  priced: z.tuple([z.literal('priced')]),
  moves: z.tuple([z.literal('moves'), updates]),
  round: z.tuple([z.literal('round'), updates, root.nullable(), subtree.nullable(), decision.nullable()]),
  claim: z.tuple([z.literal('claim'), name, name]),
  label: z.tuple([z.literal('label'), name, name, name.or(z.boolean())]),
  nudge: z.tuple([z.literal('nudge')]),
  grouped: z.tuple([z.literal('grouped'), observation, z.boolean(), z.boolean(), z.boolean()]),
  odds: z.tuple([z.literal('odds'), z.array(count), chances]),
  // prettier-ignore
  roundAhead: z.tuple([z.literal('roundAhead'), updates, root.nullable(), subtree.nullable(), decision.nullable(), estimates]),
  movesAhead: z.tuple([z.literal('movesAhead'), updates, estimates]),
  ...overlapSchemas,
};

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

type WireMessage = z.infer<typeof messageSchema>;
type WireRecord = z.infer<(typeof recordSchemas)[keyof typeof recordSchemas]>;
type SentObservation = RecordOf<'observation'>['observation'];

// Compiled, since most messages are heartbeats and checking them was most of their cost.
const messageCheck = z.compile(messageSchema);
const recordChecks = new Map(
  Object.entries(recordSchemas).map(([kind, schema]): [unknown, z.ZodType] => [kind, z.compile(schema)]),
);

const packr = new Packr({ useRecords: false, structuredClone: false });

export function encodePeerMessage(message: PeerMessage): Uint8Array {
  const { senderEpoch, receiverEpoch, firstRecord, recordsReceived, records, progress, clock } = message;
  return packr.pack([
    PEER_PROTOCOL_VERSION,
    senderEpoch,
    receiverEpoch,
    firstRecord,
    recordsReceived,
    records.map(encodeRecord),
    progress ? [progress.reportedUpToSeconds, progress.needsFromSeconds] : null,
    clock ? [clock.monotonicSeconds, clock.wallSeconds, clock.echoedSeconds, clock.heldSeconds] : null,
  ] satisfies WireMessage);
}

/** The message, or why it is refused. */
export function decodePeerMessage(payload: Uint8Array): PeerMessage | string {
  if (payload.length > MAX_PEER_MESSAGE_BYTES) return `it is over ${MAX_PEER_MESSAGE_BYTES} bytes long`;
  if (isPackedTooDeep(payload)) return TOO_DEEP;
  let value: unknown;
  try {
    value = packr.unpack(payload);
  } catch {
    return 'it is not MessagePack';
  }
  if (Array.isArray(value) && Number.isInteger(value[0]) && value[0] !== PEER_PROTOCOL_VERSION) {
    return `it has protocol version ${value[0]} and this agent speaks ${PEER_PROTOCOL_VERSION}: upgrade the older`;
  }
  if (!z.validate(messageCheck, value)) return 'it is not a peer message';
  const [, senderEpoch, receiverEpoch, firstRecord, recordsReceived, wireRecords, progress, clock] = value;
  const records: PeerRecord[] = [];
  for (const record of wireRecords) {
    const kind = Array.isArray(record) ? record[0] : undefined;
    const check = recordChecks.get(kind);
    if (!check) return 'it holds an unknown record';
    if (!z.validate(check, record)) return `it holds a malformed "${kind}" record`;
    records.push(decodeRecord(record as WireRecord));
  }
  return {
    senderEpoch,
    receiverEpoch,
    firstRecord,
    recordsReceived,
    records,
    progress: progress ? { reportedUpToSeconds: progress[0], needsFromSeconds: progress[1] } : undefined,
    clock: clock
      ? { monotonicSeconds: clock[0], wallSeconds: clock[1], echoedSeconds: clock[2], heldSeconds: clock[3] }
      : undefined,
  };
}

/** An upper bound on the record's size on the wire, allowing for the longest names. */
export function mostBytesOf(record: PeerRecord): number {
  switch (record.kind) {
    case 'observation': {
      const { appearance, histograms } = record.observation;
      return 3500 + (appearance?.values.byteLength ?? 0) + (histograms?.byteLength ?? 0);
    }
    case 'links':
      return record.offers.reduce(
        (sum, { predecessor }) => sum + 24 + 3 * predecessor.length,
        16 + 3 * record.successor.length,
      );
    case 'drop':
      return 16 + 9 * record.linkNumbers.length;
    case 'partOfRound':
      return 16 + record.updates.length + bytesOfEstimates(record.estimates);
    case 'round':
      return (
        1700 +
        record.updates.length +
        bytesOfEstimates(record.estimates) +
        9 * (record.subtree ? 1 + record.subtree.sums.length : 0)
      );
    case 'odds':
      return 32 + 13 * record.keys.length;
    case 'path':
    case 'maps':
      return mostOverlapBytesOf(record);
    default:
      return 4700;
  }
}

/** Rows of finite 32-bit floats. */
function floatTable(columns: number, positiveColumn?: number): typeof bytes {
  return bytes.refine((packed) => {
    if (packed.length % (4 * columns) !== 0) return false;
    const view = new DataView(packed.buffer, packed.byteOffset, packed.length);
    for (let cell = 0; 4 * cell < packed.length; cell++) {
      const value = view.getFloat32(4 * cell, true);
      if (!Number.isFinite(value) || (value <= 0 && cell % columns === positiveColumn)) return false;
    }
    return true;
  });
}

function bytesOfEstimates(sent: Estimates | undefined): number {
  return sent ? 32 + 4 * (sent.links.length + sent.rivals.length + sent.pairCosts.length) : 0;
}

function encodeRecord(record: PeerRecord): WireRecord {
  switch (record.kind) {
    case 'observation': {
      const { joined = false, outlasted = false } = record.observation;
      const wire = encodeObservation(record.observation);
      return joined || outlasted
        ? ['grouped', wire, record.inView, joined, outlasted]
        : ['stay', wire, record.inView];
    }
    case 'links':
      return [
        'links',
        record.successor,
        record.offers.map(({ linkNumber, predecessor, cost }): z.infer<typeof offer> => [
          linkNumber,
          predecessor,
          cost,
        ]),
      ];
    case 'drop':
      return ['drop', record.linkNumbers];
    case 'allLinksSent':
      return ['priced'];
    case 'partOfRound':
      return record.estimates
        ? ['movesAhead', record.updates, encodeEstimates(record.estimates)]
        : ['moves', record.updates];
    case 'round': {
      const { updates, root, subtree, decision, estimates } = record;
      const wire: z.infer<typeof recordSchemas.round> = [
        'round',
        updates,
        root ? [root.degree, root.camera, root.receiverIsParent] : null,
        subtree ? [subtree.height, ...subtree.sums] : null,
        decision ? encodeDecision(decision) : null,
      ];
      return estimates
        ? ['roundAhead', wire[1], wire[2], wire[3], wire[4], encodeEstimates(estimates)]
        : wire;
    }
    case 'claim':
      return ['claim', record.predecessor, record.successor];
    case 'identity':
      return ['label', record.observation, record.identity, record.successor ?? record.granted];
    case 'ping':
      return ['nudge'];
    case 'odds':
      return ['odds', record.keys, toBytes(Float32Array.from(record.freeChances))];
    case 'hello':
      return ['drop', [HELLO_LINK_NUMBER]];
    default:
      return encodeOverlapRecord(record);
  }
}

function decodeRecord(record: WireRecord): PeerRecord {
  switch (record[0]) {
    case 'stay':
      return { kind: 'observation', observation: decodeObservation(record[1]), inView: record[2] };
    case 'links': {
      const offers = record[2].map(([linkNumber, predecessor, cost]) => ({ linkNumber, predecessor, cost }));
      return { kind: 'links', successor: record[1], offers };
    }
    case 'drop':
      return record[1][0] === HELLO_LINK_NUMBER
        ? { kind: 'hello' }
        : { kind: 'drop', linkNumbers: record[1] };
    case 'priced':
      return { kind: 'allLinksSent' };
    case 'moves':
      return { kind: 'partOfRound', updates: record[1] };
    case 'movesAhead':
      return { kind: 'partOfRound', updates: record[1], estimates: decodeEstimates(record[2]) };
    case 'round':
    case 'roundAhead': {
      const [, updates, root, subtree, decision, estimates] = record;
      return {
        kind: 'round',
        updates,
        root: root ? { degree: root[0], camera: root[1], receiverIsParent: root[2] } : undefined,
        subtree: subtree ? { height: subtree[0], sums: subtree.slice(1) } : undefined,
        decision: decision ? decodeDecision(decision) : undefined,
        estimates: estimates && decodeEstimates(estimates),
      };
    }
    case 'claim':
      return { kind: 'claim', predecessor: record[1], successor: record[2] };
    case 'label': {
      const [, observation, identity, grant] = record;
      const successor = typeof grant === 'string' ? grant : undefined;
      return { kind: 'identity', observation, identity, granted: grant !== false, successor };
    }
    case 'nudge':
      return { kind: 'ping' };
    case 'odds':
      return { kind: 'odds', keys: record[1], freeChances: [...toFloats(record[2])] };
    case 'grouped': {
      const [, wire, inView, joined, outlasted] = record;
      return { kind: 'observation', observation: { ...decodeObservation(wire), joined, outlasted }, inView };
    }
    default:
      return decodeOverlapRecord(record satisfies OverlapWireRecord);
  }
}

function encodeEstimates({ links, rivals, pairCosts }: Estimates): z.infer<typeof estimates> {
  const pack = (rows: ArrayLike<number>): Uint8Array => toBytes(new Float32Array(rows));
  return [pack(links), pack(rivals), pack(pairCosts)];
}

function decodeEstimates([links, rivals, pairCosts]: z.infer<typeof estimates>): Estimates {
  return { links: toFloats(links), rivals: toFloats(rivals), pairCosts: toFloats(pairCosts) };
}

function encodeDecision(named: Decision): z.infer<typeof decision> {
  const { action, heardByRound, bestEnergyRound, bestBoundRound, lastSummedRound } = named;
  return [WIRE_ACTION_OF[action], heardByRound, bestEnergyRound, bestBoundRound, lastSummedRound];
}

function decodeDecision(wire: z.infer<typeof decision>): Decision {
  const [action, heardByRound, bestEnergyRound, bestBoundRound, lastSummedRound] = wire;
  return { action: ACTION_OF[action], heardByRound, bestEnergyRound, bestBoundRound, lastSummedRound };
}

function encodeObservation(sent: SentObservation): z.infer<typeof observation> {
  const { id, enter, leave, enterBox, leaveBox, enterVelocity, leaveVelocity, appearance, histograms } = sent;
  return [
    id,
    enter,
    leave,
    enterBox ?? null,
    leaveBox ?? null,
    enterVelocity ?? null,
    leaveVelocity ?? null,
    encodeAppearance(appearance),
    histograms ? toBytes(histograms) : null,
  ];
}

function decodeObservation(wire: z.infer<typeof observation>): SentObservation {
  const [id, enter, leave, enterBox, leaveBox, enterVelocity, leaveVelocity, appearance, histograms] = wire;
  return {
    id,
    enter,
    leave,
    enterBox: enterBox ?? undefined,
    leaveBox: leaveBox ?? undefined,
    enterVelocity: enterVelocity ?? undefined,
    leaveVelocity: leaveVelocity ?? undefined,
    appearance: decodeAppearance(appearance),
    histograms: histograms ? toFloats(histograms) : undefined,
  };
}

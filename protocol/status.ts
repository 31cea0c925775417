// The status that each agent publishes every few seconds, and when it goes offline.
import { z } from 'zod';
import { mapFitSchema } from './floor-map.js';

const count = z.number().nonnegative();

const feedHealthSchema = z.object({
  stream: z.enum(['starting', 'up', 'down', 'ended']),
  /** Why the stream is down: `login refused` or `frozen picture`. Later versions may add others. */
  fault: z.string().max(100).optional(),
  frames: count,
  totalFrames: count.optional(),
  framesPerSecond: count,
  framesDropped: count,
  framesSkippedAsStill: count,
  /** Only where Baton's detector runs, and absent from a first-release agent. */
  detectorFps: count.optional(),
  inputSize: z.tuple([count, count]).optional(),
  restarts: count,
  peopleInView: count,
  /** For a camera with zones: the people now in each, by its name. */
  peopleInZones: z.record(z.string(), count).optional(),
});

const peerHealthSchema = z.object({
  /** This camera's parts of the network's energy, its lower bound and their difference. Null if not finite. */
  energy: z.number().nullable(),
  lowerBound: z.number().nullable(),
  gap: z.number().nullable(),
  neighbours: z.array(
    z.object({ camera: z.string(), connected: z.boolean(), clockOffsetSeconds: z.number().nullable() }),
  ),
  pending: count,
  openLinks: count,
  rounds: count,
  messagesSent: count,
  bytesSent: count,
  messagesRejected: count,
  /** Of the pairs in which this camera is the first: the floor maps in use, and those that seem to overlap with none. */
  overlaps: z.array(mapFitSchema).optional(),
  unmapped: z.array(mapFitSchema.shape.cameras).optional(),
});

/** Whether final events are known to get through: the broker may refuse them, or give no proof that it takes them. */
const deliverySchema = z.enum(['confirmed', 'refused', 'unconfirmed']);

const common = {
  version: z.literal(1),
  camera: z.string(),
  /** Random at each start, which tells two agents with one name apart. */
  instance: z.string(),
};

const onlineSchema = z.object({
  ...common,
  state: z.literal('online'),
  /** The agent's wall clock, in seconds since 1970. */
  time: z.number(),
  uptimeSeconds: count,
  /** Another agent has lately spoken under this camera's name. */
  duplicate: z.boolean(),
  feed: feedHealthSchema,
  peer: peerHealthSchema,
  /** Observations made final since the start. */
  finals: count,
  /** Of those, how many came from each camera. Its own name counts returns. */
  handovers: z.array(z.object({ from: z.string(), count })),
  /** Final events that the broker has not confirmed yet. */
  undelivered: count,
  /** Absent from a first-release agent, as is `clockSteps`. */
  delivery: deliverySchema.optional(),
  /** Steps of the wall clock that the agent has followed since its start. */
  clockSteps: count.optional(),
  /** It answers questions. Absent from a first-release agent, and from those of `run` and `link`. */
  answers: z.boolean().optional(),
  /** The latest identities that it was told to forget, for live pages: see `identityHash`. `serial` counts up. */
  erased: z.array(z.object({ hash: z.string(), serial: count })).optional(),
  storeBytes: count,
  memoryBytes: count,
});

const offlineSchema = z.object({
  ...common,
  state: z.literal('offline'),
  /** `lost` is the last will: the connection broke with no goodbye. */
  reason: z.enum(['finished', 'stopped', 'failed', 'lost']),
});

/** The payload of the `status` topic. */
export const statusSchema = z.discriminatedUnion('state', [onlineSchema, offlineSchema]);

export type DeliveryState = z.infer<typeof deliverySchema>;
export type Status = z.infer<typeof statusSchema>;
export type OnlineStatus = z.infer<typeof onlineSchema>;
export type OfflineStatus = z.infer<typeof offlineSchema>;

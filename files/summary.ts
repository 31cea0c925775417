import { z } from 'zod';
import { floorMapSchema } from '../protocol/floor-map.js';
import { isTimeZone } from '../protocol/time-zone.js';

const count = z.int().min(0);

/** A result folder's `summary.json`. Keys that a later Baton adds are kept. */
export const summarySchema = z.looseObject({
  version: z.literal(1),
  site: z.string(),
  /** The people and cameras were generated, not filmed. */
  simulated: z.boolean(),
  cameras: z.array(z.string()),
  edges: z.array(
    z.object({ between: z.tuple([z.string(), z.string()]), travelSeconds: z.number().optional() }),
  ),
  timezone: z.string().refine(isTimeZone, 'expected a time zone such as Europe/Berlin').optional(),
  /** For each camera that has zones, their polygons by name. */
  zones: z.record(z.string(), z.record(z.string(), z.array(z.tuple([z.number(), z.number()])))).optional(),
  mode: z.enum(['batch', 'online']),
  /** The names of what was solved, and how. The energy's value is `energy`, below. */
  linking: z.object({ costs: z.string(), energy: z.string(), method: z.string() }),
  counts: z.object({
    observations: count,
    identities: count,
    links: count,
    handovers: count,
    alongside: count.optional(),
    cuts: count.optional(),
  }),
  energy: z.number(),
  /** Null where no finite bound is known. */
  lowerBound: z.number().nullable(),
  /** Online: what `lowerBound` is in place of a bound. */
  lowerBoundNote: z.string().optional(),
  gap: z.number().nullable(),
  optimal: z.boolean(),
  /** The pairs of cameras that see the same ground, and those that seem to but have no map. */
  overlaps: z.array(floorMapSchema).optional(),
  unmapped: z.array(z.tuple([z.string(), z.string()]).readonly()).optional(),
  /** For each camera with floor points, the homography from its picture to metres. */
  floors: z.record(z.string(), z.array(z.number()).length(9).readonly()).optional(),
  /** Where views overlap, in batch: the stage that matches them. The figures above are of the gaps, given its answer. */
  grouping: z.object({ energy: z.number(), lowerBound: z.number(), gapsOptimal: z.boolean() }).optional(),
  rounds: count,
  messages: count,
  bytes: count,
  /** The whole network's energy and bound after each round. */
  trace: z.array(z.object({ energy: z.number().nullable(), lowerBound: z.number().nullable() })).optional(),
  /** What each camera's cost model had learnt by the end. */
  learnt: z.record(z.string(), z.unknown()).optional(),
  /** Of an export: whether every camera gave all its rows, and if not, which did not and why. */
  complete: z.boolean().optional(),
  missing: z.array(z.object({ camera: z.string(), reason: z.string() })).optional(),
  /** The period that was asked for, in seconds, and how many of its observations were not yet final. */
  export: z.object({ from: z.number().nullable(), to: z.number().nullable(), provisional: count }).optional(),
  notices: z.array(
    z.object({ level: z.enum(['info', 'warn']), text: z.string(), camera: z.string().optional() }),
  ),
});

export type Summary = z.infer<typeof summarySchema>;

import { z } from 'zod';
import { cameraModelSchema, MODEL_VERSION, paperModelSchema } from './camera-model.js';
import { floorMapSchema } from './floor-map.js';

/** What `baton learn` writes. */
export const siteModelSchema = z.object({
  version: z.literal(MODEL_VERSION),
  site: z.string(),
  labelled: z.boolean(),
  /** A summary for the user. Costs come from each camera's own part. */
  edges: z.array(
    z.object({
      between: z.tuple([z.string(), z.string()]),
      travelSeconds: z.number(),
      handovers: z.number(),
    }),
  ),
  /** The pairs of cameras that see the same ground. */
  overlaps: z.array(floorMapSchema).optional(),
  cameras: z.array(z.intersection(cameraModelSchema, z.object({ paper: paperModelSchema.optional() }))),
});

export type SiteModel = z.infer<typeof siteModelSchema>;

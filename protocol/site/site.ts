// The schema of the site file, put together from the settings files beside this one.
import { z } from 'zod';
import { appearanceSchema } from './appearance-settings.js';
import { linkingSchema } from './linking-settings.js';
import { cameraNetworkShape, siteNetworkShape } from './network-settings.js';
import { cameraVisionShape, siteVisionShape } from './vision-settings.js';

const floorSchema = z
  .array(
    z.tuple([z.number(), z.number(), z.number(), z.number()], {
      error: 'a floor point is four numbers: x, y, X and Y',
    }),
  )
  .max(100)
  .optional()
  .describe(
    "Four or more [x, y, X, Y]: a point of the picture, in fractions, and its place on the site's floor, in metres.",
  );

const cameraSchema = z.strictObject({ ...cameraVisionShape, ...cameraNetworkShape, floor: floorSchema });

const edgeSchema = z.strictObject({
  between: z
    .tuple([z.string(), z.string()])
    .describe('Two cameras that a person can walk between, either way.'),
  travelSeconds: z.number().positive().optional().describe('The typical time in the blind gap.'),
});

export const siteSchema = z.strictObject({
  version: z.literal(1).default(1).describe("Of this file's format."),
  name: z.string().describe("The site's level in each topic."),
  cameras: z.record(z.string(), cameraSchema).describe('Each camera, by its name.'),
  edges: z.array(edgeSchema).default([]).describe('Which cameras are next to each other.'),
  timezone: z
    .string()
    .trim()
    .optional()
    .describe('An IANA name such as Europe/Berlin. Times with no zone are read in it.'),
  model: z.string().optional().describe('A site model written by `baton learn`.'),
  simulated: z.boolean().optional().describe('Labels every result and view of this site as simulated.'),
  linking: linkingSchema.prefault({}).describe('How observations are joined across cameras.'),
  appearance: appearanceSchema,
  ...siteVisionShape,
  ...siteNetworkShape,
});

export type CameraSettings = z.infer<typeof cameraSchema>;
export type Edge = z.infer<typeof edgeSchema>;

export interface Site extends z.infer<typeof siteSchema> {
  /** The absolute folder that the site's paths are relative to. */
  folder: string;
}

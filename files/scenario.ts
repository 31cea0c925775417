// The schema of a scenario file, which describes a site for `baton sim` to simulate.
import { z } from 'zod';
import { linkingSchema } from '../protocol/site/linking-settings.js';
import { tidyName } from './names.js';

export const MAX_SCENARIO_MINUTES = 24 * 60;
export const MODE_NAMES = ['batch', 'online'] as const;
export const LOOKS_NAMES = ['easy', 'hard'] as const;

const chance = z.number().min(0).max(1);
const name = z.string().transform(tidyName);

const metres = z.number().min(-100).max(200);

const hallSchema = z.strictObject({
  widthMetres: z.number().min(4).max(100).default(12),
  depthMetres: z.number().min(4).max(100).default(9),
  entrance: z.boolean().default(false).describe('Visitors arrive and leave here.'),
  staySeconds: z.number().min(1).max(600).default(30).describe('The typical time in the hall.'),
});

const knockSchema = z.strictObject({
  atSeconds: z.number().min(0),
  degrees: z.number().min(-45).max(45).default(8).describe('It turns this far, and tilts half as far.'),
});

const cameraSchema = z.strictObject({
  entrance: z.boolean().default(false).describe('Visitors arrive and leave here.'),
  brightness: z.number().min(0.05).max(3).default(1).describe('1 is normal light, 0.5 is dim.'),
  view: z.enum(['level', 'stairs']).default('level').describe('stairs looks steeply down on people.'),
  staySeconds: z.number().min(1).max(600).default(8).describe('The typical time in view.'),
  missChance: chance.optional().describe("Replaces the scenario's missChance at this camera."),
  clockOffsetSeconds: z.number().min(-600).max(600).optional().describe('Added to its times.'),
  hall: name.optional().describe('The hall whose ground it shares with other cameras.'),
  position: z
    .tuple([metres, metres, z.number().min(1).max(30)])
    .optional()
    .describe("Metres along the hall's width and depth, and above its floor."),
  aim: z.tuple([metres, metres]).optional().describe('The place on the floor in the middle of its picture.'),
  fieldOfViewDegrees: z.number().min(10).max(120).optional().describe('From side to side.'),
  knock: knockSchema.optional(),
});

const edgeSchema = z.strictObject({
  between: z.tuple([name, name]),
  travelSeconds: z.number().min(1).max(3600).describe('The walk through the blind gap, with no pause.'),
});

const walkersSchema = z.strictObject({
  residents: z.int().min(0).max(100_000).default(0).describe('People who walk the site for the whole run.'),
  arrivalsPerHour: z.number().min(0).max(3600).default(0).describe('Visitors, at each entrance.'),
  leaveChance: chance.default(0.5).describe('That a visitor who passes an entrance leaves.'),
  paceSpread: z.number().min(0).max(0.5).default(0.12).describe("The deviation of people's log pace."),
  turnBackChance: chance.default(0.08).describe('Of turning round in view.'),
  returnChance: chance.max(0.9).default(0).describe('Of turning round in a gap, back to the same camera.'),
  pauseChance: chance.default(0.15).describe('Of stopping in a gap.'),
  pauseSeconds: z.number().min(0).max(3600).default(30).describe('The mean stop; the longest is twice this.'),
  pairChance: chance.default(0).describe('That someone walks beside the person who came before.'),
  lookAlikes: chance.default(0.1).describe('The share of people dressed like someone else.'),
});

const lightingSchema = z.strictObject({
  cameraSpread: z.number().min(0).max(1).default(0.1).describe('How exposure and tint differ by camera.'),
  variation: z
    .number()
    .min(0)
    .max(1)
    .default(0.1)
    .describe('How they differ from one observation to the next.'),
});

const errorsSchema = z.strictObject({
  missChance: chance.default(0).describe('That a camera misses someone who passes.'),
  falsePerHour: z.number().min(0).max(3600).default(0).describe('Observations of nobody, at each camera.'),
  swapChance: chance.default(0.08).describe('That two tracks swap people who cross in a hall.'),
});

const spanShape = {
  fromSeconds: z.number().min(0),
  untilSeconds: z
    .number()
    .min(0)
    .max(60 * MAX_SCENARIO_MINUTES),
};

const networkSchema = z.strictObject({
  lossChance: chance.max(0.9).default(0).describe('That a message is lost.'),
  repeatChance: chance.max(0.9).default(0).describe('That a message comes twice.'),
  delaySeconds: z.number().min(0).max(60).default(0).describe('The longest delay. Delays reorder messages.'),
  partitions: z
    .array(z.strictObject({ cameras: z.array(name).min(1), ...spanShape }))
    .max(1000)
    .default([])
    .describe('These cameras are cut off from the rest.'),
  crashes: z
    .array(z.strictObject({ camera: name, ...spanShape }))
    .max(1000)
    .default([])
    .describe('This camera is down, and then restarts from its store.'),
});

export const scenarioSchema = z.strictObject({
  version: z.literal(1).default(1),
  name: name.default('scenario'),
  minutes: z.number().positive().max(MAX_SCENARIO_MINUTES).default(60),
  mode: z.enum(MODE_NAMES).optional().describe('By default batch, or online with partitions or crashes.'),
  halls: z
    .record(
      name,
      z.preprocess((hall) => hall ?? {}, hallSchema),
    )
    .default({}),
  cameras: z.record(
    name,
    z.preprocess((camera) => camera ?? {}, cameraSchema),
  ),
  edges: z.array(edgeSchema).default([]),
  paths: z
    .boolean()
    .optional()
    .describe('Cameras outside halls report paths too. By default, if there is a hall.'),
  floorPoints: z.boolean().default(false).describe("Gives the halls' cameras floor points in the site file."),
  walkers: walkersSchema.prefault({}),
  looks: z
    .enum(LOOKS_NAMES)
    .default('easy')
    .describe('hard makes people as hard to tell apart as real ones.'),
  lighting: lightingSchema.prefault({}),
  errors: errorsSchema.prefault({}),
  network: networkSchema.prefault({}),
  linking: linkingSchema.prefault({}),
});

/** A site, the people who walk it, and what goes wrong. */
export type Scenario = z.infer<typeof scenarioSchema>;
export type ScenarioInput = z.input<typeof scenarioSchema>;
export type ScenarioHall = z.infer<typeof hallSchema>;
export type ScenarioCamera = z.infer<typeof cameraSchema>;

// What a camera has learnt, as it is stored and published. camera-model-codec.ts gives the form that code
// uses.
import { z } from 'zod';
import { MAX_APPEARANCE_VALUES } from './observation.js';

export const MODEL_VERSION = 1;
export const MAX_ZONES = 12;

const share = z.number().min(0).max(1);
const positive = z.number().positive();
const count = z.number().min(0);
const vector = z.array(z.number()).max(MAX_APPEARANCE_VALUES);

/** The centre and scale of a Student's t distribution. */
const distributionSchema = z.object({ mean: z.number(), spread: positive });

/**
 * A cluster of entries and exits: the position of the feet in the picture, and the heading that leads out.
 */
const zoneSchema = z.object({
  x: z.number(),
  y: z.number(),
  headingX: z.number(),
  headingY: z.number(),
  entries: count,
  exits: count,
  /**
   * The usual speed here in body heights a second, as a logarithm: over a whole observation, and as they
   * cross.
   */
  logSpeed: z.number(),
  logEndSpeed: z.number(),
  /** The logarithm of a box's height over the view's usual height at that spot. */
  entryStature: distributionSchema,
  exitStature: distributionSchema,
});

/** What is known of one camera's field of view. */
const viewSchema = z.object({
  camera: z.string(),
  /** The rate of observations, and how long the median one lasts. */
  staysPerSecond: positive,
  staySeconds: count,
  /** The picture's width over its height, judged from the shape of people. */
  aspect: positive,
  /** A box's usual height is `[0] + [1] * x + [2] * y` of its feet. */
  height: z.tuple([z.number(), z.number(), z.number()]),
  zones: z.array(zoneSchema).min(1).max(MAX_ZONES),
  /** By zone: the share of entries that come from, and of exits that go into, none of the passages. */
  arriveShare: z.array(share.positive()),
  departShare: z.array(share.positive()),
});

/** The joint distribution of one measure of a person, before a passage and after it. */
const bivariateNormalSchema = z.object({
  fromMean: z.number(),
  fromSpread: positive,
  toMean: z.number(),
  toSpread: positive,
  correlation: z.number().gt(-1).lt(1),
});

/** The distribution of a passage's travel time. */
const travelSchema = z.object({
  typicalSeconds: z.number(),
  /** The scale of asinh(seconds), which for long times is about the relative error. */
  spread: positive,
  /** The share of people who pause or stray. */
  strayShare: share,
  /** A linear regression of asinh(seconds) on pace, x and y at the exit, then the same at the entry. */
  slopes: z.array(z.number()).length(6),
  /** The values of those inputs at which the time is typical. */
  centres: z.array(z.number()).length(6),
});

/** One path that people take from a camera's exit zones to a camera's entry zones. */
const passageSchema = z.object({
  from: z.string(),
  to: z.string(),
  /**
   * A `walk` joins two cameras. A `return` (out of view and back) and an `occlusion` end near where they
   * began.
   */
  kind: z.enum(['walk', 'return', 'occlusion']),
  /** How many people it was learnt from, and how many of those links were beyond much doubt. */
  people: count,
  surePeople: count,
  perSecond: positive,
  /** By zone: the share of `from`'s exits that take it, and of `to`'s entries that came by it. */
  exitShare: z.array(share),
  entryShare: z.array(share),
  travel: travelSchema,
  /** For a return: how far, in x and y, people come back from where they left. */
  drift: z.tuple([positive, positive]),
  /**
   * For a return, by zone of exit: the mean likelihood ratio of position and stature for two different
   * people.
   */
  strangerOdds: z.array(positive).optional(),
  /** Unit vectors across the path: x and y at the exit, then at the entry. */
  acrossAxes: z.tuple([z.number(), z.number(), z.number(), z.number()]),
  /** How the position across the path, the pace and the stature carry over. */
  across: bivariateNormalSchema,
  pace: bivariateNormalSchema,
  size: bivariateNormalSchema,
});

/** How one camera's colours compare with those of the camera that owns the model. */
const calibrationSchema = z.object({
  camera: z.string(),
  /** The camera's colour cast, which is subtracted from each descriptor before comparing. */
  centre: vector,
  /** The similarity of two observations of one person, and of two people. */
  same: distributionSchema,
  different: distributionSchema,
  /** A floor under the likelihood ratio of appearance. */
  leastOdds: positive,
});

const appearanceSchema = z.object({
  descriptor: z.string(),
  weights: vector,
  cameras: z.array(calibrationSchema),
});

/** How much more often than otherwise those who came from `before` go on to `after`. */
const routeSchema = z.object({ before: z.string(), after: z.string(), ratio: positive });

/** What one camera knows of itself and its neighbours, for the likelihood-ratio costs. */
export const cameraModelSchema = z
  .object({
    version: z.literal(MODEL_VERSION),
    camera: z.string(),
    observations: count,
    views: z.array(viewSchema),
    passages: z.array(passageSchema),
    routes: z.array(routeSchema),
    appearance: appearanceSchema.optional(),
    /** The site file's edges at this camera when it was stored, so that a restart can tell which changed. */
    edges: z.array(z.object({ camera: z.string(), travelSeconds: z.number().optional() })).optional(),
  })
  .refine(({ camera, views, passages, appearance }) => {
    const zones = new Map(views.map((view) => [view.camera, view.zones.length]));
    const fits = (name: string, shares: number[]): boolean => zones.get(name) === shares.length;
    return (
      zones.has(camera) &&
      views.every((view) => fits(view.camera, view.arriveShare) && fits(view.camera, view.departShare)) &&
      passages.every(({ from, strangerOdds }) => !strangerOdds || fits(from, strangerOdds)) &&
      passages.every(
        ({ from, to, exitShare, entryShare }) => fits(from, exitShare) && fits(to, entryShare),
      ) &&
      (appearance?.cameras.every(({ centre }) => centre.length === appearance.weights.length) ?? true)
    );
  }, 'Its lists do not match its zones or its descriptor. Run `baton learn` again.');

/** The paper's directions of entering and leaving: the nearest border of the picture. */
export const BORDERS = ['left', 'right', 'top', 'bottom', 'unknown'] as const;
const border = z.enum(BORDERS);

/** What one camera knows for the paper's costs. */
export const paperModelSchema = z.object({
  /** Equation 8: the mean travel time from each adjacent camera. */
  travel: z.array(z.object({ from: z.string(), meanSeconds: positive })),
  /** Equation 7: the chance of entering this camera by one border, on leaving `from` by another. */
  directions: z.array(z.object({ from: z.string(), leaves: border, enters: border, chance: share })),
  /** Equation 9: the chance of going on to `after`, having come from `before`. */
  routes: z.array(z.object({ before: z.string(), after: z.string(), chance: share })),
  /** Equation 6: the bin at `to` of each bin at `from`, for red, then green, then blue. */
  transfers: z.array(z.object({ from: z.string(), to: z.string(), bins: z.array(z.int().min(0)) })),
});

export type Zone = z.infer<typeof zoneSchema>;
export type BivariateNormal = z.infer<typeof bivariateNormalSchema>;
export type StoredTravel = z.infer<typeof travelSchema>;
export type Distribution = z.infer<typeof distributionSchema>;
export type Route = z.infer<typeof routeSchema>;
export type Border = z.infer<typeof border>;
export type PaperModel = z.infer<typeof paperModelSchema>;
export type StoredView = z.infer<typeof viewSchema>;
export type StoredPassage = z.infer<typeof passageSchema>;
export type StoredCalibration = z.infer<typeof calibrationSchema>;
export type StoredCameraModel = z.infer<typeof cameraModelSchema>;

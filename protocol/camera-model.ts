import { z } from 'zod';
import { MAX_APPEARANCE_VALUES } from './observation.js';

export const MODEL_VERSION = 1;
export const MAX_ZONES = 12;

const share = z.number().min(0).max(1);
const positive = z.number().positive();
const count = z.number().min(0);
const vector = z.array(z.number()).max(MAX_APPEARANCE_VALUES);

const bellSchema = z.object({ mean: z.number(), spread: positive });

/** Where people enter and leave a picture: the place of their feet, and the heading that leads out. */
const zoneSchema = z.object({
  x: z.number(),
  y: z.number(),
  headingX: z.number(),
  headingY: z.number(),
  entries: count,
  exits: count,
  /** The usual speed here in body heights a second, as a logarithm: over the whole stay, and at its end. */
  logSpeed: z.number(),
  logEndSpeed: z.number(),
  /** The logarithm of a box's height over the view's usual height at that spot. */
  entryStature: bellSchema,
  exitStature: bellSchema,
});

const viewSchema = z.object({
  camera: z.string(),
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

/** How one measure of a person carries over a passage. */
const couplingSchema = z.object({
  fromMean: z.number(),
  fromSpread: positive,
  toMean: z.number(),
  toSpread: positive,
  correlation: z.number().gt(-1).lt(1),
});

const travelSchema = z.object({
  typicalSeconds: z.number(),
  /** Roughly the deviation of the time's logarithm. */
  spread: positive,
  /** The share of people who pause or stray. */
  strayShare: share,
  /** What that logarithm gains by pace, x and y at the exit, then the same at the entry. */
  slopes: z.array(z.number()).length(6),
  /** The values of those six at which the time is typical. */
  centres: z.array(z.number()).length(6),
});

/** One way from a camera's exits to a camera's entries. */
const passageSchema = z.object({
  from: z.string(),
  to: z.string(),
  /** `return` and `occlusion` end near where they began, in one camera. */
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
  /** For a return, by zone of exit: how well spot and size seem to agree when a stranger enters. */
  strangerOdds: z.array(positive).optional(),
  /** The direction across the path, at the exit and at the entry. */
  acrossAxes: z.tuple([z.number(), z.number(), z.number(), z.number()]),
  across: couplingSchema,
  pace: couplingSchema,
  size: couplingSchema,
});

/** How one camera's colours compare with those of the camera that owns the model. */
const lookSchema = z.object({
  camera: z.string(),
  /** The colour transfer: taken from each descriptor before comparing. */
  centre: vector,
  /** The similarity of two stays of one person, and of two people. */
  same: bellSchema,
  different: bellSchema,
  /** The likelihood ratio of the least alike. */
  leastOdds: positive,
});

const appearanceSchema = z.object({ descriptor: z.string(), weights: vector, cameras: z.array(lookSchema) });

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
      passages.every((way) => !way.strangerOdds || fits(way.from, way.strangerOdds)) &&
      passages.every((way) => fits(way.from, way.exitShare) && fits(way.to, way.entryShare)) &&
      (appearance?.cameras.every((look) => look.centre.length === appearance.weights.length) ?? true)
    );
  }, 'Its lists do not match its zones or its descriptor. Run `baton learn` again.');

export const SIDES = ['left', 'right', 'top', 'bottom', 'unknown'] as const;
const side = z.enum(SIDES);

/** What one camera knows for the paper's costs. */
export const paperModelSchema = z.object({
  /** Equation 8: the mean travel time from each adjacent camera. */
  travel: z.array(z.object({ from: z.string(), meanSeconds: positive })),
  /** Equation 7: the chance of entering this camera by one side, on leaving `from` by another. */
  directions: z.array(z.object({ from: z.string(), leaves: side, enters: side, chance: share })),
  /** Equation 9: the chance of going on to `after`, having come from `before`. */
  routes: z.array(z.object({ before: z.string(), after: z.string(), chance: share })),
  /** Equation 6: the bin at `to` of each bin at `from`, for red, then green, then blue. */
  transfers: z.array(z.object({ from: z.string(), to: z.string(), bins: z.array(z.int().min(0)) })),
});

export type Zone = z.infer<typeof zoneSchema>;
export type View = z.infer<typeof viewSchema>;
export type Coupling = z.infer<typeof couplingSchema>;
export type Travel = z.infer<typeof travelSchema>;
export type Passage = z.infer<typeof passageSchema>;
export type Bell = z.infer<typeof bellSchema>;
export type Look = z.infer<typeof lookSchema>;
export type AppearanceModel = z.infer<typeof appearanceSchema>;
export type Route = z.infer<typeof routeSchema>;
export type CameraModel = z.infer<typeof cameraModelSchema>;
export type Side = z.infer<typeof side>;
export type PaperModel = z.infer<typeof paperModelSchema>;

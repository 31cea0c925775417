import { z } from 'zod';
import { MAX_ZONES, MODEL_VERSION } from '../protocol/camera-model.js';
import type { Learnt, LearntPassage, Spot } from './view-data.js';

/** More than any real camera has. */
const MAX_PASSAGES = 100;

const bell = z.object({ mean: z.number(), spread: z.number().positive() });
const zones = z.array(z.object({ x: z.number(), y: z.number() })).max(MAX_ZONES);
const passageSchema = z.object({
  from: z.string(),
  to: z.string(),
  kind: z.enum(['walk', 'return', 'occlusion']),
  people: z.number(),
  exitShare: z.array(z.number()),
  entryShare: z.array(z.number()),
  travel: z.object({ typicalSeconds: z.number(), spread: z.number().max(10), strayShare: z.number() }),
});

/** Only what is shown of a camera's model, so that agents of other releases can be watched. */
const shownSchema = z.object({
  version: z.literal(MODEL_VERSION),
  camera: z.string(),
  views: z.array(z.object({ camera: z.string(), zones })),
  passages: z.array(passageSchema),
  appearance: z
    .object({ cameras: z.array(z.object({ camera: z.string(), same: bell, different: bell })) })
    .optional(),
});

type Model = z.infer<typeof shownSchema>;
type Passage = z.infer<typeof passageSchema>;

const short = (value: number): number => Number(value.toPrecision(3));

/** The ways into a camera. Undefined for a snapshot of another version or another cost model. */
export function describeLearnt(
  camera: string,
  snapshot: unknown,
  cameras: ReadonlySet<string>,
): Learnt | undefined {
  const model = shownSchema.safeParse(snapshot).data;
  if (model?.camera !== camera) return undefined;
  const passages = model.passages
    .filter(({ from, to }) => to === camera && cameras.has(from))
    .filter(({ kind, people }) => kind === 'walk' || people >= 1)
    .slice(0, MAX_PASSAGES);
  return { camera, passages: passages.map((passage) => describePassage(model, passage)) };
}

function describePassage(model: Model, passage: Passage): LearntPassage {
  const { from, to, kind, people, travel } = passage;
  // The spread is that of the time's inverse hyperbolic sine: a logarithm that also passes through zero.
  const deviated = (by: number): number => short(Math.sinh(Math.asinh(travel.typicalSeconds) + by));
  const look = model.appearance?.cameras.find(({ camera }) => camera === from);
  const lookSpread = look ? Math.hypot(look.same.spread, look.different.spread) / Math.SQRT2 : NaN;
  return {
    from,
    to,
    kind,
    people: Math.round(people),
    typicalSeconds: short(travel.typicalSeconds),
    usualSeconds: [deviated(-travel.spread), deviated(travel.spread)],
    strayShare: short(travel.strayShare),
    exits: spots(model, from, passage.exitShare),
    entries: spots(model, to, passage.entryShare),
    lookSeparation: look && short((look.same.mean - look.different.mean) / lookSpread),
  };
}

function spots({ views }: Model, camera: string, shares: number[]): Spot[] {
  const zones = views.find((view) => view.camera === camera)?.zones ?? [];
  return zones.map(
    ({ x, y }, zone) => [x, y, shares[zone] ?? 0].map((value) => Number(value.toFixed(2))) as Spot,
  );
}

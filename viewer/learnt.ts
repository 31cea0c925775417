// Turns a camera's learnt model into the few figures that the page shows for each edge.
import { z } from 'zod';
import { MAX_ZONES, MODEL_VERSION } from '../protocol/camera-model.js';
import type { Learnt, LearntPassage, ZoneShare } from './view-data.js';

/** More than any real camera has. */
const MAX_PASSAGES = 100;

const normal = z.object({ mean: z.number(), spread: z.number().positive() });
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
    .object({ cameras: z.array(z.object({ camera: z.string(), same: normal, different: normal })) })
    .optional(),
});

const edgesSchema = z.object({ edges: z.array(z.object({ camera: z.string() })).max(MAX_PASSAGES) });

type Model = z.infer<typeof shownSchema>;
type Passage = z.infer<typeof passageSchema>;

const short = (value: number): number => Number(value.toPrecision(3));

/**
 * Describes the edges and returns that lead into a camera. Undefined for another version or another cost
 * model.
 */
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

/** The site's cameras that a camera's model has an edge to, in order of name. */
export function adjacentIn(camera: string, snapshot: unknown, cameras: ReadonlySet<string>): string[] {
  const others = (edgesSchema.safeParse(snapshot).data?.edges ?? []).map((edge) => edge.camera);
  return others.filter((other) => other !== camera && cameras.has(other)).sort();
}

function describePassage(model: Model, passage: Passage): LearntPassage {
  const { from, to, kind, people, travel } = passage;
  // The spread is that of asinh(seconds), which is like a logarithm but is also defined at zero and below.
  const deviated = (by: number): number => short(Math.sinh(Math.asinh(travel.typicalSeconds) + by));
  const similarity = model.appearance?.cameras.find(({ camera }) => camera === from);
  const pooledSpread = similarity
    ? Math.hypot(similarity.same.spread, similarity.different.spread) / Math.SQRT2
    : NaN;
  return {
    from,
    to,
    kind,
    people: Math.round(people),
    typicalSeconds: short(travel.typicalSeconds),
    usualSeconds: [deviated(-travel.spread), deviated(travel.spread)],
    strayShare: short(travel.strayShare),
    exits: zoneShares(model, from, passage.exitShare),
    entries: zoneShares(model, to, passage.entryShare),
    appearanceSeparation:
      similarity && short((similarity.same.mean - similarity.different.mean) / pooledSpread),
  };
}

function zoneShares({ views }: Model, camera: string, shares: number[]): ZoneShare[] {
  const zones = views.find((view) => view.camera === camera)?.zones ?? [];
  return zones.map(
    ({ x, y }, zone) => [x, y, shares[zone] ?? 0].map((value) => Number(value.toFixed(2))) as ZoneShare,
  );
}

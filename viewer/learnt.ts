import { cameraModelSchema, type CameraModel, type Passage } from '../protocol/camera-model.js';
import type { Learnt, LearntPassage, Spot } from './view-data.js';

/** More than any real camera has. */
const MAX_PASSAGES = 100;

const short = (value: number): number => Number(value.toPrecision(3));

/** The ways into a camera. Undefined for a snapshot of another version or another cost model. */
export function describeLearnt(
  camera: string,
  snapshot: unknown,
  cameras: ReadonlySet<string>,
): Learnt | undefined {
  const model = cameraModelSchema.safeParse(snapshot).data;
  if (model?.camera !== camera) return undefined;
  const passages = model.passages
    .filter(({ from, to }) => to === camera && cameras.has(from))
    .filter(({ kind, people }) => kind === 'walk' || people >= 1)
    .slice(0, MAX_PASSAGES);
  return { camera, passages: passages.map((passage) => describePassage(model, passage)) };
}

function describePassage(model: CameraModel, passage: Passage): LearntPassage {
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

function spots({ views }: CameraModel, camera: string, shares: number[]): Spot[] {
  const zones = views.find((view) => view.camera === camera)?.zones ?? [];
  return zones.map(({ x, y }, zone) => [x, y, shares[zone]].map((value) => Number(value.toFixed(2))) as Spot);
}

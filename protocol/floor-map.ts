import { z } from 'zod';

const homography = z.array(z.number()).length(9).readonly();

/** How two cameras' pictures lie on the ground that both see. It is stored, sent and published in this form. */
export const floorMapSchema = z.object({
  /** In sorted order. The first camera learns the map, and sends it to the second. */
  cameras: z.tuple([z.string(), z.string()]).readonly(),
  /** For each camera, the homography from its picture, in fractions of the frame, to one ground in body heights. */
  toGround: z.tuple([homography, homography]).readonly(),
  /** What the second camera's clock reads, less what the first one's reads. */
  offsetSeconds: z.number().min(-60).max(60),
  /** How much less sure these cameras' boxes are than is usual. */
  noise: z.number().positive(),
  /** Learnt from people, or given by both cameras' floor points. */
  source: z.enum(['learnt', 'floor']),
  /** At the last fit: the walks that both saw, and the share of people on the common ground whom both had. */
  walks: z.number().min(0),
  share: z.number().min(0).max(1),
  /** The median distance between two views of one person, in body heights. Null if nobody was seen by both. */
  error: z.number().min(0).nullable(),
});

export type FloorMap = z.infer<typeof floorMapSchema>;

/** A map from this time on, until the next. Null while there is none. */
export interface MapPeriod {
  fromSeconds: number;
  map: FloorMap | null;
}

/** The maps in what a camera has stored or published as learnt. */
export function floorMapsIn(learnt: unknown): FloorMap[] {
  return z.object({ overlaps: z.array(floorMapSchema) }).safeParse(learnt).data?.overlaps ?? [];
}

/** What a user is shown of a map. */
export const mapFitSchema = floorMapSchema.omit({ toGround: true, noise: true });
export type MapFit = z.infer<typeof mapFitSchema>;

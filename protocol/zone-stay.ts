import { z } from 'zod';

/** For one camera. */
export const MAX_ZONES_BY_NAME = 64;
/** For one observation. Later ones are not kept. */
export const MAX_ZONE_STAYS = 1000;

/** The times for which a person's feet were in named zones, in seconds since the observation's `enter`. */
export const zoneStaysSchema = z
  .array(
    z
      .object({ zone: z.string().min(1).max(100), from: z.number().min(0), until: z.number() })
      .refine(({ from, until }) => until >= from, 'a stay in a zone ends before it begins'),
  )
  .max(MAX_ZONE_STAYS);

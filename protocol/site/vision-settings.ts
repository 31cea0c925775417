import { z } from 'zod';

/** Keys at the top of a site file. */
export const siteVisionShape = {};

/** Keys under one camera. */
export const cameraVisionShape = {
  source: z.string().optional(),
};

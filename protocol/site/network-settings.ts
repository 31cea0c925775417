import { z } from 'zod';

/** Keys at the top of a site file. */
export const siteNetworkShape = {
  broker: z.string().optional(),
};

/** Keys under one camera. */
export const cameraNetworkShape = {};

import { z } from 'zod';

export const appearanceSchema = z.string().optional();

export type AppearanceSettings = z.infer<typeof appearanceSchema>;

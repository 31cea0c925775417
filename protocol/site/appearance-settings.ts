// The site file's `appearance` key.
import { z } from 'zod';

export const appearanceSchema = z
  .string()
  .min(1)
  .optional()
  .describe('A model written by `baton reid train`, or an .onnx re-identification model.');

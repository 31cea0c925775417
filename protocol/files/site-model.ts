import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { InputError } from '../input-error.js';
import type { Site } from '../site/site.js';

const siteModelSchema = z.object({ version: z.literal(1), site: z.string() });

export type SiteModel = z.infer<typeof siteModelSchema>;

export function readSiteModel(path: string, site: Site): SiteModel {
  const model = siteModelSchema.parse(JSON.parse(readFileSync(path, 'utf8')));
  if (model.site !== site.name) throw new InputError(`${path} was learnt on the site "${model.site}".`);
  return model;
}

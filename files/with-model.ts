import { resolve } from 'node:path';
import { readSiteModel, withModelEdges } from './site-model.js';
import type { SiteModel } from '../protocol/site-model.js';
import type { Site } from '../protocol/site/site.js';

/** Reads the model that the site names, if any, and gives a site with no edges those of its model. */
export function withModel(site: Site): { site: Site; model?: SiteModel } {
  if (site.model === undefined) return { site };
  const model = readSiteModel(resolve(site.folder, site.model), site);
  return { site: withModelEdges(site, model), model };
}

import type { Site } from '../../protocol/site/site.js';
import { defaultDescriber } from './default-describer.js';
import type { Describer } from './describer.js';

export async function createDescriber(site: Pick<Site, 'appearance' | 'folder'>): Promise<Describer> {
  if (site.appearance !== undefined) throw new Error('Appearance models are not supported yet.');
  return defaultDescriber;
}

import { resolve } from 'node:path';
import type { Site } from '../../protocol/site/site.js';
import { defaultDescriber } from './default-describer.js';
import type { Describer } from './describer.js';
import { readAppearanceModel } from './model-file.js';
import { openOnnxDescriber } from './onnx-describer.js';
import { trainedDescriber } from './trained-describer.js';

/** The describer that the site's `appearance` key names. An ONNX model runs where the site's detector does. */
export async function createDescriber(
  site: Pick<Site, 'appearance' | 'folder' | 'detector'>,
  warn?: (text: string) => void,
): Promise<Describer> {
  if (site.appearance === undefined) return defaultDescriber;
  const path = resolve(site.folder, site.appearance);
  if (!/\.onnx$/i.test(path)) return trainedDescriber(readAppearanceModel(path));
  const { runtime, providers } = site.detector ?? {};
  return openOnnxDescriber(path, { runtime: runtime && resolve(site.folder, runtime), providers, warn });
}

import type { Build } from '../support/build.js';
import { commandSurface } from './commands.js';
import { describeLibrary } from './library.js';
import { outputSurface } from './outputs.js';
import { siteKeySurface } from './site-keys.js';
import type { Surface } from './surface.js';
import { topicSurface } from './topics.js';

/** How each part of a build's surface is found, given an empty folder. A release keeps each as NAME.json. */
export const PARTS: Record<string, (build: Build, folder: string) => Surface | Promise<Surface>> = {
  library: (build) => describeLibrary(build).surface,
  commands: commandSurface,
  'site-keys': siteKeySurface,
  outputs: outputSurface,
  'topics-and-metrics': topicSurface,
};

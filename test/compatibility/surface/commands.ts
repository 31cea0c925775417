import { type Build, startProgram } from '../support/build.js';
import type { Surface } from './surface.js';

/** Every command, argument and flag. */
export async function commandSurface(build: Build): Promise<Surface> {
  const hook = new URL('print-commands.js', import.meta.url).href;
  return JSON.parse(await startProgram(process.execPath, ['--import', hook, build.main]).done());
}

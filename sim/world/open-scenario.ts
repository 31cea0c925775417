import { existsSync, statSync } from 'node:fs';
import { readScenario } from '../../files/load-scenario.js';
import type { Scenario } from '../../files/scenario.js';
import { didYouMean } from '../../files/spelling.js';
import { InputError } from '../../protocol/input-error.js';
import { campus, grid, mixed, office } from './built-in.js';

const BUILT_IN_NAMES = ['campus', 'office', 'grid', 'mixed'];

/** A built-in scenario by name, or else a file. */
export function openScenario(nameOrPath: string, cameraCount?: number): Scenario {
  if (nameOrPath === 'grid') return grid(cameraCount);
  if (nameOrPath === 'mixed') return mixed(cameraCount);
  if (
    !BUILT_IN_NAMES.includes(nameOrPath) &&
    !(existsSync(nameOrPath) && !statSync(nameOrPath).isDirectory())
  ) {
    const mend =
      didYouMean(nameOrPath, BUILT_IN_NAMES) || ' Name campus, office, grid, mixed or a scenario file.';
    throw new InputError(`${nameOrPath}: there is no such scenario or file.${mend}`);
  }
  const scenario =
    nameOrPath === 'campus' ? campus : nameOrPath === 'office' ? office : readScenario(nameOrPath);
  const ownCount = Object.keys(scenario.cameras).length;
  if (cameraCount !== undefined && cameraCount !== ownCount) {
    throw new InputError(
      `--cameras: only grid and mixed change size, and ${nameOrPath} has ${ownCount} cameras. Leave it out.`,
    );
  }
  return scenario;
}

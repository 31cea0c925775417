import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { readJson } from './build.js';

export const RELEASES_FOLDER = join(import.meta.dirname, '../releases');

export interface Release {
  version: string;
  commit: string;
  folder: string;
}

/** Each folder there is a release under test. */
export function releases(): Release[] {
  return readdirSync(RELEASES_FOLDER, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => join(RELEASES_FOLDER, name))
    .map((folder) => ({ ...readJson(folder, 'release.json'), folder }));
}

/** Puts what the release stored into `into`. An archive keeps the modes, and the .gitignore, that git would not. */
export function unpack({ folder }: Release, into: string, ...archives: string[]) {
  for (const name of archives)
    execFileSync('tar', ['-xzmf', join(folder, `${name}.tar.gz`), '--no-same-owner', '-C', into]);
  return into;
}

import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { stringify } from 'yaml';
import { fileError } from '../protocol/files/errors.js';
import type { OwnedFile } from '../protocol/files/owned-files.js';
import type { Site } from '../protocol/site/site.js';

/** A program that a bundle runs, under systemd or in a container. Its working folder is the bundle. */
export interface Service {
  /** Names the unit, the container and the folders on the device. */
  slug: string;
  description: string;
  program: 'baton' | 'mosquitto';
  /** `state` is the folder that it may write to. */
  args(state: string): string[];
  hasState: boolean;
  /** The name of the bundle's file of variables, if it has one. */
  secretsFile?: string;
  /** A capture device's path. */
  device?: string;
  /** It uses a GPU or a hardware decoder. */
  accelerated: boolean;
}

/** One folder, for one holder. */
export interface Bundle {
  /** Relative to the output folder. */
  folder: string;
  files: OwnedFile[];
  service?: Service;
}

export const SITE_FILE = 'site.yaml';

export function yamlFile(name: string, comment: string, value: unknown): OwnedFile {
  return {
    name,
    content: `# ${comment}\n${stringify(value, { aliasDuplicateObjects: false, lineWidth: 0 })}`,
  };
}

/** A file that the site names, under a new name. */
export function copiedFile(site: Site, path: string, name: string): OwnedFile {
  const file = resolve(site.folder, path);
  try {
    return { name, content: readFileSync(file) };
  } catch (error) {
    throw fileError(file, error);
  }
}

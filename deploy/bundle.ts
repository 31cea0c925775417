// A bundle is the folder that one camera, the broker, the viewer or the operator needs on its machine.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { stringify } from 'yaml';
import { fileError } from '../files/errors.js';
import type { OwnedFile } from '../files/owned-files.js';
import type { Site } from '../protocol/site/site.js';

/** A program that a bundle runs, under systemd or in a container. Its working folder is the bundle. */
export interface Service {
  /** Names the unit, the container and the folders on the device. */
  slug: string;
  description: string;
  program: 'baton' | 'mosquitto';
  /** `state` is the folder that it may write to. */
  args(state: string): string[];
  /** For a program that cannot be told where its state is: the folder in the bundle that must lead there. */
  stateLink?: string;
  /** The ports that it listens on. */
  ports: number[];
  needs: Needs;
}

/** What a program uses outside its bundle. */
export interface Needs {
  /** Absolute paths of recordings, pipes and runtimes. */
  paths: string[];
  devices: string[];
  /** It may use a capture device, a GPU or a hardware decoder. */
  video: boolean;
}

export interface Bundle {
  /** Relative to the output folder. */
  folder: string;
  files: OwnedFile[];
  /** The values of the variables in its secrets file. */
  secrets?: Map<string, string | undefined>;
  service?: Service;
}

export const SITE_FILE = 'site.yaml';
export const CAMERAS_FOLDER = 'cameras';
/** Listening on a lower port needs a privilege. */
export const FIRST_FREE_PORT = 1024;

export const cameraFolder = (camera: string): string => join(CAMERAS_FOLDER, camera);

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

/** 0.2.0 refuses the key `discover`, and a site is upgraded one camera at a time. So its default is left out. */
export function bundledLinking({ linking }: Site): Partial<Site['linking']> {
  return { ...linking, discover: linking.discover ? undefined : false };
}

// Writes the Docker Compose file of one bundle, or of a whole site.
import { stringify } from 'yaml';
import type { OwnedFile } from '../files/owned-files.js';
import type { Service } from './bundle.js';
import { SECRETS_FILE } from '../files/secrets-file.js';
import { COMPOSE_SECRETS_FILE } from './bundle-secrets.js';

const IMAGES = { baton: '${BATON_IMAGE:-baton}', mosquitto: 'eclipse-mosquitto:2' };
const HEADING = '# The containers run as user 1000: chown -R 1000 . && docker compose up -d\n';

export interface Part {
  /** The bundle's, relative to the Compose file. */
  folder: string;
  files: readonly OwnedFile[];
  service: Service;
  extraArgs?: string[];
}

/** Compose would read a $ as the start of a variable. */
const literal = (text: string): string => text.replace(/\$/g, '$&$&');

/** Runs each service from its bundle's folder. `folderName` is that of the folder which holds the file. */
export function composeFile(parts: readonly Part[], folderName: string, slug: string): OwnedFile {
  const withVolume = parts.map(({ service }) => service).filter(({ stateLink }) => !stateLink);
  const project = {
    // Compose names a project after the letters and digits of its folder, so we give a name only if there are none.
    // Renaming an existing project would start a second container beside the running one.
    name: /[a-z\d]/i.test(folderName) ? undefined : `baton-${slug}`,
    services: Object.fromEntries(parts.map((part) => [part.service.slug, container(part)])),
    volumes: Object.fromEntries(withVolume.map(({ slug }) => [slug, { name: `baton-${slug}` }])),
  };
  const style = { aliasDuplicateObjects: false, lineWidth: 0, compat: 'yaml-1.1' };
  return { name: 'compose.yaml', content: HEADING + stringify(project, style) };
}

/** The short form, which every version reads, cannot hold the colons of /dev/v4l/by-path. */
function device(path: string): string | object {
  return path.includes(':') ? { source: path, target: path, permissions: 'rw' } : path;
}

function container({ folder, files, service, extraArgs = [] }: Part): object {
  const { slug, program, stateLink, needs } = service;
  const source = literal(folder === '.' ? folder : `./${folder}`);
  const secrets = [SECRETS_FILE, COMPOSE_SECRETS_FILE]
    .filter((wanted) => files.some(({ name }) => name === wanted))
    .map((name) => `${source}/${name}`);
  return {
    image: IMAGES[program],
    // Never pulled, since anyone could publish an image of that name.
    pull_policy: program === 'baton' ? 'never' : undefined,
    entrypoint: [program],
    command: [...service.args('/state'), ...extraArgs].map(literal),
    working_dir: '/bundle',
    volumes: [
      { type: 'bind', source, target: '/bundle', read_only: true },
      // In Mosquitto's image a new volume would not belong to user 1000.
      stateLink
        ? { type: 'bind', source: `${source}/${stateLink}`, target: `/bundle/${stateLink}` }
        : { type: 'volume', source: slug, target: '/state' },
      ...needs.paths
        .map(literal)
        .map((path) => ({ type: 'bind', source: path, target: path, read_only: true })),
    ],
    tmpfs: ['/tmp'],
    environment: program === 'baton' ? { ORT_DISABLE_TELEMETRY: '1' } : undefined,
    env_file: secrets.length > 1 ? secrets : secrets[0],
    devices: needs.devices.length > 0 ? needs.devices.map(literal).map(device) : undefined,
    group_add: needs.video ? ['video'] : undefined,
    // The addresses in the site file are those of the machine, not of a container.
    network_mode: 'host',
    user: '1000:1000',
    read_only: true,
    cap_drop: ['ALL'],
    security_opt: ['no-new-privileges:true'],
    init: true,
    restart: 'unless-stopped',
    stop_grace_period: '30s',
    logging: { driver: 'local' },
  };
}

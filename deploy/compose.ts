import type { OwnedFile } from '../protocol/files/owned-files.js';
import { type Service, yamlFile } from './bundle.js';

const IMAGES = { baton: '${BATON_IMAGE:-baton}', mosquitto: 'eclipse-mosquitto:2' };

/** Compose would read a $ as the start of a variable. */
const literal = (text: string): string => text.replace(/\$/g, '$&$&');

/** Runs each service from its bundle's folder, which is relative to the file. */
export function composeFile(parts: readonly { folder: string; service: Service }[]): OwnedFile {
  const stateful = parts.filter(({ service }) => service.hasState);
  return yamlFile(
    'compose.yaml',
    'The containers run as user 1000: chown -R 1000 . && docker compose up -d',
    {
      services: Object.fromEntries(
        parts.map(({ folder, service }) => [service.slug, container(folder, service)]),
      ),
      volumes: Object.fromEntries(stateful.map(({ service: { slug } }) => [slug, { name: `baton-${slug}` }])),
    },
  );
}

function container(folder: string, service: Service): object {
  const { slug, program, hasState, secretsFile, device, accelerated } = service;
  const source = literal(folder === '.' ? folder : `./${folder}`);
  return {
    image: IMAGES[program],
    // Anyone could publish an image of that name.
    pull_policy: program === 'baton' ? 'never' : undefined,
    entrypoint: [program],
    command: service.args('/state').map(literal),
    working_dir: '/bundle',
    volumes: [
      { type: 'bind', source, target: '/bundle', read_only: true },
      ...(hasState ? [{ type: 'volume', source: slug, target: '/state' }] : []),
    ],
    env_file: secretsFile && `${source}/${secretsFile}`,
    devices: device && [literal(device)],
    group_add: device || accelerated ? ['video'] : undefined,
    // The site's addresses are the machine's own.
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

// Tells from a site file how its cameras reach each other: through a shared broker, as a mesh, or not at all.
import { InputError } from '../input-error.js';
import type { Site } from '../site/site.js';
import { type Endpoint, parseEndpoint } from './endpoint.js';

export type NetworkMode = 'broker' | 'mesh' | 'none';

export function networkMode(site: Site): NetworkMode {
  const meshed = Object.keys(site.cameras).find((camera) => site.cameras[camera].address !== undefined);
  if (meshed === undefined) return site.broker === undefined ? 'none' : 'broker';
  if (site.broker === undefined) return 'mesh';
  throw new InputError(
    `The site names both a shared broker and a mesh. Remove broker, or cameras.${meshed}.address and its like.`,
  );
}

export function meshAddress(site: Site, camera: string): Endpoint {
  const where = `cameras.${camera}.address`;
  const { address } = site.cameras[camera];
  if (address === undefined) {
    throw new InputError(`${where} is missing: in a mesh every camera needs one, as mqtts://HOST:PORT.`);
  }
  const endpoint = parseEndpoint(address, where);
  if (site.tls && !endpoint.secure) {
    throw new InputError(`${where}: the site names tls.ca, so write the address with mqtts://.`);
  }
  return endpoint;
}

import type { Site } from '../site/site.js';
import type { Notify } from '../notify.js';
import type { Connection, LastWill } from './connection.js';
import { parseEndpoint } from './endpoint.js';
import { cameraAccount, readLogin } from './logins.js';
import { dial } from './mqtt.js';
import { networkMode } from './network-mode.js';

export interface CameraConnectionOptions {
  neighbours: readonly string[];
  will?: LastWill;
  notify?: Notify;
}

/** Connects one camera to the shared broker or the mesh that its site names. It does not wait for the connection. */
export async function connectCamera(
  site: Site,
  camera: string,
  { neighbours, will, notify }: CameraConnectionOptions,
): Promise<Connection> {
  if (networkMode(site) === 'mesh') {
    const { joinMesh } = await import('./mesh.js');
    return joinMesh(site, camera, neighbours, notify);
  }
  const login = readLogin(site, cameraAccount(site, camera));
  return dial(parseEndpoint(site.broker ?? '', 'broker'), { login, will, notify, mayRefuse: true });
}

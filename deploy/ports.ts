// Gives cameras that share a machine different metrics ports.
import { quote } from '../files/errors.js';
import { metricsOf } from '../protocol/site/camera-metrics.js';
import type { MetricsSettings } from '../protocol/site/network-settings.js';
import type { Site } from '../protocol/site/site.js';
import { isLoopback } from '../protocol/transport/endpoint.js';
import type { SiteAccess } from './access.js';

const MAX_PORT = 65535;

export interface MetricsPlan {
  /** For each camera's own bundle. */
  settings: Map<string, MetricsSettings>;
  /** For the Compose file that runs the whole site, where that differs. */
  portsOnOneMachine: Map<string, number>;
}

/** Also warns of two cameras with the same address, which it cannot change. */
export function planPorts(site: Site, access: SiteAccess, warn: (text: string) => void): MetricsPlan {
  const machineOf = (camera: string): string | undefined => {
    const host = access.addresses.get(camera)?.host.toLowerCase();
    const dialled = host ?? access.broker?.host;
    return dialled !== undefined && isLoopback(dialled) ? 'localhost' : host;
  };
  const listeners = new Map<string, string>();
  for (const [camera, { host, port }] of access.addresses) {
    const duplicate = listeners.get(`${host} ${port}`);
    if (duplicate) warn(`${camera}: it cannot start beside ${quote(duplicate)}, which has the same address.`);
    listeners.set(`${host} ${port}`, camera);
  }

  const ports = assignPorts(site, access, (camera) => machineOf(camera) ?? `/${camera}`);
  const together = assignPorts(site, access, () => '');
  const plan: MetricsPlan = { settings: new Map(), portsOnOneMachine: new Map() };
  for (const [camera, port] of ports) {
    const asked = metricsOf(site, camera)!;
    plan.settings.set(camera, { ...asked, port });
    if (port !== asked.port)
      warn(`${camera}: port ${asked.port} is taken on its machine, so its metrics are on port ${port}.`);
    if (together.get(camera) !== port) plan.portsOnOneMachine.set(camera, together.get(camera)!);
  }
  if ([...plan.portsOnOneMachine.keys()].some((camera) => machineOf(camera) === undefined)) {
    warn(
      'Several cameras have the same metrics.port, so their bundles cannot start on one machine. If some share ' +
        'one, give each a port of its own. The compose.yaml of the whole site counts up from it.',
    );
  }
  return plan;
}

/** Each camera's metrics port, or the next that is free on its machine. A camera's own setting comes first. */
function assignPorts(
  site: Site,
  access: SiteAccess,
  machineOf: (camera: string) => string,
): Map<string, number> {
  const names = Object.keys(site.cameras);
  const taken = new Set<string>();
  for (const camera of names) {
    const machine = machineOf(camera);
    // If a camera's machine is unknown, it is named /CAMERA, and is taken to run nothing else.
    const endpoint = access.addresses.get(camera) ?? (machine.startsWith('/') ? undefined : access.broker);
    if (endpoint) taken.add(`${machine} ${endpoint.port}`);
  }
  const ports = new Map<string, number>();
  const lastGiven = new Map<string, number>();
  const hasOwn = (camera: string): number => Number(site.cameras[camera].metrics !== undefined);
  for (const camera of names.toSorted((a, b) => hasOwn(b) - hasOwn(a))) {
    const asked = metricsOf(site, camera)?.port;
    if (asked === undefined) continue;
    const machine = machineOf(camera);
    let port = lastGiven.get(`${machine} ${asked}`) ?? asked;
    // Port 0 is any free one.
    while (port > 0 && taken.has(`${machine} ${port}`)) port = port < MAX_PORT ? port + 1 : 1024;
    taken.add(`${machine} ${port}`);
    lastGiven.set(`${machine} ${asked}`, port);
    ports.set(camera, port);
  }
  return ports;
}

// Says when nothing keeps a stranger from exporting and erasing. An agent cannot see a broker's rules, only its own login.
import type { Notify } from '../../protocol/notify.js';
import type { Site } from '../../protocol/site/site.js';
import { isLoopback, parseEndpoint } from '../../protocol/transport/endpoint.js';
import { namesLogins } from '../../protocol/transport/logins.js';
import { networkMode } from '../../protocol/transport/network-mode.js';

export function noteOpenAccess(site: Site, camera: string, notify: Notify): void {
  const mode = networkMode(site);
  if (mode === 'none' || (mode === 'mesh' ? namesLogins(site) : site.cameras[camera].credentials)) return;
  const broker = mode === 'broker' ? parseEndpoint(site.broker!, 'broker') : undefined;
  const may = 'export descriptors and erase people';
  const text =
    broker?.username === undefined
      ? `This camera has no login, so whoever can connect to its broker can ${may}.`
      : `The cameras share one login. Unless the broker's rules forbid it, whoever has that can ${may}.`;
  // A mesh with no logins listens only on loopback.
  const level = !broker || isLoopback(broker.host) ? 'info' : 'warn';
  notify(level, `${text} \`baton deploy\` writes logins, and rules that let only the operator do so.`);
}

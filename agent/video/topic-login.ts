import type { Site } from '../../protocol/site/site.js';
import { parseEndpoint } from '../../protocol/transport/endpoint.js';
import { cameraAccount, type Login, readLogin } from '../../protocol/transport/logins.js';

/**
 * The login for the broker of a camera's `detections`. The site's certificate authority is trusted on any broker.
 * The camera's own credentials go only to the site's broker, and only if the address has none.
 */
export function topicLogin(site: Site, camera: string, address: string): Login | undefined {
  if (!/^mqtts?:/.test(address) || !URL.canParse(address)) return undefined;
  const { protocol, host, username } = new URL(address);
  const { url } = parseEndpoint(`${protocol}//${host}`, `cameras.${camera}.detections`);
  const broker = site.broker === undefined ? undefined : parseEndpoint(site.broker, 'broker');
  const account = cameraAccount(site, camera);
  if (username !== '' || broker?.url.toLowerCase() !== url.toLowerCase())
    return readLogin(site, { ...account, credentials: undefined });
  const login = readLogin(site, account);
  return {
    ...login,
    username: login.username ?? broker.username,
    password: login.password ?? broker.password,
  };
}

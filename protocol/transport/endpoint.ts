import { BlockList, isIP } from 'node:net';
import { InputError } from '../input-error.js';
import { expandVariables } from '../secrets.js';

export interface Endpoint {
  host: string;
  port: number;
  secure: boolean;
  /** With no login in it, so fit for a log. */
  url: string;
  username?: string;
  password?: string;
}

/** `where` names the site file's key. The text itself is never quoted, since it may hold a password. */
export function parseEndpoint(text: string, where: string): Endpoint {
  const expanded = expandVariables(text, where);
  try {
    const { protocol, hostname, port, pathname, hash, search, username, password } = new URL(expanded);
    const secure = protocol === 'mqtts:';
    if ((secure || protocol === 'mqtt:') && hostname !== '' && pathname.length <= 1 && !hash && !search) {
      const portNumber = Number(port || (secure ? 8883 : 1883));
      return {
        host: hostname.replace(/^\[|\]$/g, ''),
        port: portNumber,
        secure,
        url: `${protocol}//${hostname}:${portNumber}`,
        username: decodeURIComponent(username) || undefined,
        password: decodeURIComponent(password) || undefined,
      };
    }
  } catch {
    // Reported below, as any other malformed address.
  }
  throw new InputError(
    `${where}: write it as mqtt://HOST:PORT or mqtts://HOST:PORT, and put any login under credentials.`,
  );
}

const loopback = new BlockList();
loopback.addSubnet('127.0.0.0', 8);
loopback.addAddress('::1', 'ipv6');

/** A name other than localhost counts as beyond loopback, whatever it resolves to today. */
export function isLoopback(host: string): boolean {
  if (host.toLowerCase() === 'localhost') return true;
  const family = isIP(host);
  return family !== 0 && loopback.check(host, family === 6 ? 'ipv6' : 'ipv4');
}

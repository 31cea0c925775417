// A broker's host, port and login, from its address in the site file.
import { BlockList, isIP } from 'node:net';
import { expandAddress, hostAndPort, parseAddress } from '../address.js';
import { InputError } from '../input-error.js';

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
  const expanded = expandAddress(text, where, { hasPath: false });
  const address = /^mqtts?:/.test(expanded) ? parseAddress(expanded, where) : undefined;
  if (address && /^\/?$/.test(address.rest)) {
    const { scheme, host, username, password } = address;
    const secure = scheme === 'mqtts';
    const port = address.port ?? (secure ? 8883 : 1883);
    const url = `${scheme}://${hostAndPort({ host, port })}`;
    return { host, port, secure, url, username: username || undefined, password: password || undefined };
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

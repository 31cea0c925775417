import type { OwnedFile } from '../protocol/files/owned-files.js';
import { InputError } from '../protocol/input-error.js';
import { expandVariables } from '../protocol/secrets.js';
import type { Credentials } from '../protocol/site/network-settings.js';
import type { Site } from '../protocol/site/site.js';
import { type Endpoint, parseEndpoint } from '../protocol/transport/endpoint.js';
import { type Account, cameraAccount, viewerAccount } from '../protocol/transport/logins.js';
import { meshAddress } from '../protocol/transport/network-mode.js';
import { hashPassword } from '../protocol/transport/password-hash.js';
import { copiedFile } from './bundle.js';
import type { Keyring } from './keyring.js';

export const AUTHORITY_FILE = 'ca.pem';
export const CERTIFICATE_FILE = 'certificate.pem';
export const KEY_FILE = 'key.pem';

/** How one camera, or the viewer, proves who it is. */
export interface Pass {
  /** For its own site file. */
  credentials: Credentials;
  files: OwnedFile[];
  /** All that anyone else is told. */
  known: { username: string; passwordHash?: string };
}

/** Who may connect, and where. No address holds a login. */
export interface Passes {
  tls?: { ca: string };
  broker?: Endpoint;
  /** In a mesh. */
  addresses: Map<string, Endpoint>;
  cameras: Map<string, Pass>;
  viewer?: Pass;
  /** The broker's certificate and key, unless the site runs a broker of its own. */
  brokerFiles?: OwnedFile[];
}

export function bringsOwnLogins(site: Site): boolean {
  return [site.tls, site.viewer, ...Object.values(site.cameras).map((camera) => camera.credentials)].some(
    Boolean,
  );
}

export function cameraHolder(camera: string): string {
  return `camera/${camera}`;
}

function endpointsOf(site: Site): Pick<Passes, 'broker' | 'addresses'> {
  if (site.broker !== undefined)
    return { broker: parseEndpoint(site.broker, 'broker'), addresses: new Map() };
  return { addresses: new Map(Object.keys(site.cameras).map((name) => [name, meshAddress(site, name)])) };
}

/** A certificate for everyone, and TLS on every address. */
export async function issuePasses(site: Site, keyring: Keyring): Promise<Passes> {
  const encrypted = (url: string | undefined, where: string): string | undefined =>
    url && expandVariables(url, where).replace(/^mqtt:/i, 'mqtts:');
  const { broker, addresses } = endpointsOf({
    ...site,
    broker: encrypted(site.broker, 'broker'),
    cameras: Object.fromEntries(
      Object.entries(site.cameras).map(([name, { address }]) => [
        name,
        { address: encrypted(address, `cameras.${name}.address`) },
      ]),
    ),
  });
  const issue = async (holder: string, stem: string, host?: string): Promise<Pass> => {
    const { login: username, certificate, key } = await keyring.issue(holder, stem, host);
    return {
      credentials: { username, certificate: CERTIFICATE_FILE, key: KEY_FILE },
      files: [
        { name: AUTHORITY_FILE, content: keyring.authorityCertificate },
        { name: CERTIFICATE_FILE, content: certificate },
        { name: KEY_FILE, content: key },
      ],
      known: { username },
    };
  };
  const cameras = new Map<string, Pass>();
  for (const camera of Object.keys(site.cameras)) {
    cameras.set(camera, await issue(cameraHolder(camera), camera, addresses.get(camera)?.host));
  }
  return {
    tls: { ca: AUTHORITY_FILE },
    broker,
    addresses,
    cameras,
    viewer: await issue('viewer', 'viewer'),
    brokerFiles: broker && (await issue('broker', 'broker', broker.host)).files,
  };
}

/** The logins that the site file gives, each parted from the others. */
export function ownPasses(site: Site): Passes {
  const endpoints = endpointsOf(site);
  const whereByUsername = new Map<string, string>();
  const passOf = (account: Account): Pass => {
    const pass = ownPass(site, account, endpoints.broker === undefined);
    const twin = whereByUsername.get(pass.known.username);
    if (twin) {
      throw new InputError(
        `${account.where}: it has the username of ${twin}, so one could speak as the other. Give each its own.`,
      );
    }
    whereByUsername.set(pass.known.username, account.where);
    return pass;
  };
  return {
    ...endpoints,
    tls: site.tls && { ca: AUTHORITY_FILE },
    cameras: new Map(Object.keys(site.cameras).map((name) => [name, passOf(cameraAccount(site, name))])),
    viewer: site.viewer && passOf(viewerAccount(site)),
  };
}

function ownPass(site: Site, { credentials = {}, where, ...account }: Account, mesh: boolean): Pass {
  const { password, certificate, key } = credentials;
  if (password === undefined && certificate === undefined) {
    throw new InputError(
      `${where}: give a password or a certificate. Or remove tls, viewer and all credentials from the site, ` +
        'and baton deploy issues certificates.',
    );
  }
  const username = expandVariables(account.username, `${where}.username`);
  if (/\p{Cc}/u.test(username)) throw new InputError(`${where}.username: write it on one line.`);
  const copy = (path: string | undefined, name: string, setting: string): OwnedFile[] =>
    path === undefined ? [] : [copiedFile(site, expandVariables(path, setting), name)];
  const passwordHash =
    mesh && password !== undefined
      ? (credentials.passwordHash ?? hashPassword(expandVariables(password, `${where}.password`)))
      : undefined;
  return {
    credentials: { username, password, certificate: certificate && CERTIFICATE_FILE, key: key && KEY_FILE },
    files: [
      ...copy(site.tls?.ca, AUTHORITY_FILE, 'tls.ca'),
      ...copy(certificate, CERTIFICATE_FILE, `${where}.certificate`),
      ...copy(key, KEY_FILE, `${where}.key`),
    ],
    known: { username, passwordHash },
  };
}

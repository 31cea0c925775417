// Decides how each camera, the viewer and the operator log in: with certificates that deploy issues, or with the logins that the site
// file gives.
import type { OwnedFile } from '../files/owned-files.js';
import { expandAddress } from '../protocol/address.js';
import { InputError } from '../protocol/input-error.js';
import { expandVariables } from '../protocol/secrets.js';
import type { Credentials } from '../protocol/site/network-settings.js';
import type { Site } from '../protocol/site/site.js';
import { type Endpoint, parseEndpoint } from '../protocol/transport/endpoint.js';
import { type Account, cameraAccount, roleAccount } from '../protocol/transport/logins.js';
import { meshAddress } from '../protocol/transport/network-mode.js';
import { cameraFolder, copiedFile } from './bundle.js';
import type { EarlierDeployment } from './earlier-deployment.js';
import type { Keyring } from './keyring.js';

export const AUTHORITY_FILE = 'ca.pem';
export const CERTIFICATE_FILE = 'certificate.pem';
export const KEY_FILE = 'key.pem';

/** How one camera, the viewer or the operator proves who it is. */
export interface ClientAccess {
  /** For its own site file. */
  credentials?: Credentials;
  /** The broker's address as written, if this client logs in with the login in it. */
  broker?: string;
  files: OwnedFile[];
  /** What the broker and the neighbours are told of this client. It holds no secret. */
  publicLogin: { username: string; passwordHash?: string };
}

/** Who may connect, and where. */
export interface SiteAccess {
  tls?: { ca: string };
  broker?: Endpoint;
  /** In a mesh, where each camera's own broker listens. */
  addresses: Map<string, Endpoint>;
  cameras: Map<string, ClientAccess>;
  viewer?: ClientAccess;
  operator?: ClientAccess;
  /** The broker's certificate and key, unless the site runs a broker of its own. */
  brokerFiles?: OwnedFile[];
}

export function bringsOwnLogins(site: Site): boolean {
  return [
    site.tls,
    site.viewer,
    site.operator,
    ...Object.values(site.cameras).map((camera) => camera.credentials),
  ].some(Boolean);
}

/** The name under which the keyring files a camera's certificate. */
export function cameraHolder(camera: string): string {
  return `camera/${camera}`;
}

export function sharedBroker({ broker }: Site, earlier: EarlierDeployment): Endpoint | undefined {
  return broker === undefined ? undefined : earlier.withShared(broker, () => parseEndpoint(broker, 'broker'));
}

function endpointsOf(site: Site, earlier: EarlierDeployment): Pick<SiteAccess, 'broker' | 'addresses'> {
  const broker = sharedBroker(site, earlier);
  const meshed = broker ? [] : Object.keys(site.cameras);
  return { broker, addresses: new Map(meshed.map((name) => [name, meshAddress(site, name)])) };
}

/** A certificate for everyone, and TLS on every address. */
export async function issueAccess(
  site: Site,
  keyring: Keyring,
  earlier: EarlierDeployment,
): Promise<SiteAccess> {
  const encrypted = (url: string | undefined, where: string): string | undefined =>
    url &&
    earlier.withShared(url, () => expandAddress(url, where, { hasPath: false })).replace(/^mqtt:/i, 'mqtts:');
  const cameraAddresses = Object.entries(site.cameras).map(([name, { address }]) => [
    name,
    { address: encrypted(address, `cameras.${name}.address`) },
  ]);
  const { broker, addresses } = endpointsOf(
    { ...site, broker: encrypted(site.broker, 'broker'), cameras: Object.fromEntries(cameraAddresses) },
    earlier,
  );
  const issue = async (holder: string, stem: string, host?: string): Promise<ClientAccess> => {
    const { login: username, certificate, key } = await keyring.issue(holder, stem, host);
    return {
      credentials: { username, certificate: CERTIFICATE_FILE, key: KEY_FILE },
      files: [
        { name: AUTHORITY_FILE, content: keyring.authorityCertificate },
        { name: CERTIFICATE_FILE, content: certificate },
        { name: KEY_FILE, content: key },
      ],
      publicLogin: { username },
    };
  };
  const cameras = new Map<string, ClientAccess>();
  for (const camera of Object.keys(site.cameras)) {
    cameras.set(camera, await issue(cameraHolder(camera), camera, addresses.get(camera)?.host));
  }
  return {
    tls: { ca: AUTHORITY_FILE },
    broker,
    addresses,
    cameras,
    viewer: await issue('viewer', 'viewer'),
    operator: await issue('operator', 'operator'),
    brokerFiles: broker && (await issue('broker', 'broker', broker.host)).files,
  };
}

/** Gives each client its own login from the site file, and nobody else's. A login in the broker's address is shared. */
export async function accessFromSiteFile(site: Site, earlier: EarlierDeployment): Promise<SiteAccess> {
  const endpoints = endpointsOf(site, earlier);
  const { broker } = endpoints;
  if (site.tls && broker?.secure === false)
    throw new InputError('broker: the site names tls.ca, so write the address with mqtts://.');
  const whereByUsername = new Map(broker?.username ? [[broker.username, 'the login in broker']] : []);
  const clientOf = async (account: Account, folder: string): Promise<ClientAccess> => {
    const { credentials, where } = account;
    const files = tlsFiles(site, account, broker);
    if (!credentials && broker?.username)
      return { broker: site.broker, files, publicLogin: { username: broker.username } };
    const { password, certificate, key } = credentials ?? {};
    const sharesPassword = password === undefined && broker?.password !== undefined;
    if (password === undefined && certificate === undefined && !sharesPassword) {
      throw new InputError(
        `${where}: give a password or a certificate. Or remove tls, viewer, operator and all credentials from the site, ` +
          'and baton deploy issues certificates.',
      );
    }
    const values = earlier.variablesOf(folder);
    const username = expandVariables(account.username, `${where}.username`, values);
    const duplicate = whereByUsername.get(username);
    if (duplicate && !sharesPassword) {
      throw new InputError(
        `${where}: it has the username of ${duplicate}, so one could speak as the other. Give each its own.`,
      );
    }
    whereByUsername.set(username, where);
    let passwordHash: string | undefined;
    if (!broker && password !== undefined) {
      passwordHash =
        credentials?.passwordHash ?? (await earlier.hashOf(username, meshPassword(password, where, values)));
    }
    return {
      credentials: { username, password, certificate: certificate && CERTIFICATE_FILE, key: key && KEY_FILE },
      broker: sharesPassword ? site.broker : undefined,
      files,
      publicLogin: { username, passwordHash },
    };
  };
  const checkedClientOf = async (account: Account, folder: string): Promise<ClientAccess> => {
    const client = await clientOf(account, folder);
    if (/\p{Cc}/u.test(client.publicLogin.username))
      throw new InputError(`${account.where}.username: write it on one line.`);
    return client;
  };
  const cameras = new Map<string, ClientAccess>();
  for (const camera of Object.keys(site.cameras)) {
    const account = cameraAccount(site, camera);
    if (endpoints.addresses.get(camera)?.secure && account.credentials?.certificate === undefined)
      throw new InputError(`${account.where}: its address is mqtts://, so give a certificate and a key.`);
    cameras.set(camera, await checkedClientOf(account, cameraFolder(camera)));
  }
  const hasViewer = site.viewer !== undefined || broker?.username !== undefined;
  return {
    ...endpoints,
    tls: site.tls && { ca: AUTHORITY_FILE },
    cameras,
    viewer: hasViewer ? await checkedClientOf(roleAccount(site, 'viewer'), 'viewer') : undefined,
    operator: site.operator && (await checkedClientOf(roleAccount(site, 'operator'), 'operator')),
  };
}

/** The neighbours get its hash, so it cannot be filled in later. */
function meshPassword(written: string, where: string, values: NodeJS.ProcessEnv): string {
  const password = expandVariables(written, `${where}.password`, values);
  if (password === '') throw new InputError(`${where}.password: it is empty. Set its variable.`);
  return password;
}

function tlsFiles(site: Site, { credentials, where }: Account, broker: Endpoint | undefined): OwnedFile[] {
  if (credentials?.certificate !== undefined && broker?.secure === false)
    throw new InputError(`${where}: it has a certificate, so write the broker's address with mqtts://.`);
  const copy = (path: string | undefined, name: string, setting: string): OwnedFile[] =>
    path === undefined ? [] : [copiedFile(site, expandVariables(path, setting), name)];
  return [
    ...copy(site.tls?.ca, AUTHORITY_FILE, 'tls.ca'),
    ...copy(credentials?.certificate, CERTIFICATE_FILE, `${where}.certificate`),
    ...copy(credentials?.key, KEY_FILE, `${where}.key`),
  ];
}

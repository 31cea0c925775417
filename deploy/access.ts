import type { OwnedFile } from '../files/owned-files.js';
import { expandAddress } from '../protocol/address.js';
import { InputError } from '../protocol/input-error.js';
import { expandVariables } from '../protocol/secrets.js';
import type { Credentials } from '../protocol/site/network-settings.js';
import type { Site } from '../protocol/site/site.js';
import { type Endpoint, parseEndpoint } from '../protocol/transport/endpoint.js';
import { type Account, cameraAccount, viewerAccount } from '../protocol/transport/logins.js';
import { meshAddress } from '../protocol/transport/network-mode.js';
import { cameraFolder, copiedFile, VIEWER_FOLDER } from './bundle.js';
import type { EarlierDeployment } from './earlier-deployment.js';
import type { Keyring } from './keyring.js';

export const AUTHORITY_FILE = 'ca.pem';
export const CERTIFICATE_FILE = 'certificate.pem';
export const KEY_FILE = 'key.pem';

/** How one camera, or the viewer, proves who it is. */
export interface Pass {
  /** For its own site file. */
  credentials?: Credentials;
  /** The broker's address as written, if the holder needs the login in it. */
  broker?: string;
  files: OwnedFile[];
  /** All that anyone else is told. */
  known: { username: string; passwordHash?: string };
}

/** Who may connect, and where. */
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

export function sharedBroker({ broker }: Site, earlier: EarlierDeployment): Endpoint | undefined {
  return broker === undefined ? undefined : earlier.withShared(broker, () => parseEndpoint(broker, 'broker'));
}

function endpointsOf(site: Site, earlier: EarlierDeployment): Pick<Passes, 'broker' | 'addresses'> {
  const broker = sharedBroker(site, earlier);
  const meshed = broker ? [] : Object.keys(site.cameras);
  return { broker, addresses: new Map(meshed.map((name) => [name, meshAddress(site, name)])) };
}

/** A certificate for everyone, and TLS on every address. */
export async function issuePasses(site: Site, keyring: Keyring, earlier: EarlierDeployment): Promise<Passes> {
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

/** The logins that the site file gives, each parted from the others. One in the broker's address is everyone's. */
export async function ownPasses(site: Site, earlier: EarlierDeployment): Promise<Passes> {
  const endpoints = endpointsOf(site, earlier);
  const { broker } = endpoints;
  if (site.tls && broker?.secure === false)
    throw new InputError('broker: the site names tls.ca, so write the address with mqtts://.');
  const whereByUsername = new Map(broker?.username ? [[broker.username, 'the login in broker']] : []);
  const passOf = async (account: Account, folder: string): Promise<Pass> => {
    const { credentials, where } = account;
    const files = tlsFiles(site, account, broker);
    if (!credentials && broker?.username)
      return { broker: site.broker, files, known: { username: broker.username } };
    const { password, certificate, key } = credentials ?? {};
    const sharesPassword = password === undefined && broker?.password !== undefined;
    if (password === undefined && certificate === undefined && !sharesPassword) {
      throw new InputError(
        `${where}: give a password or a certificate. Or remove tls, viewer and all credentials from the site, ` +
          'and baton deploy issues certificates.',
      );
    }
    const values = earlier.variablesOf(folder);
    const username = expandVariables(account.username, `${where}.username`, values);
    const twin = whereByUsername.get(username);
    if (twin && !sharesPassword) {
      throw new InputError(
        `${where}: it has the username of ${twin}, so one could speak as the other. Give each its own.`,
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
      known: { username, passwordHash },
    };
  };
  const checkedPassOf = async (account: Account, folder: string): Promise<Pass> => {
    const pass = await passOf(account, folder);
    if (/\p{Cc}/u.test(pass.known.username))
      throw new InputError(`${account.where}.username: write it on one line.`);
    return pass;
  };
  const cameras = new Map<string, Pass>();
  for (const camera of Object.keys(site.cameras)) {
    const account = cameraAccount(site, camera);
    if (endpoints.addresses.get(camera)?.secure && account.credentials?.certificate === undefined)
      throw new InputError(`${account.where}: its address is mqtts://, so give a certificate and a key.`);
    cameras.set(camera, await checkedPassOf(account, cameraFolder(camera)));
  }
  const hasViewer = site.viewer !== undefined || broker?.username !== undefined;
  return {
    ...endpoints,
    tls: site.tls && { ca: AUTHORITY_FILE },
    cameras,
    viewer: hasViewer ? await checkedPassOf(viewerAccount(site), VIEWER_FOLDER) : undefined,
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

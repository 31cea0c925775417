// Reads the username, password and certificates with which a camera, the viewer or the operator logs in.
import { X509Certificate } from 'node:crypto';
import type { Login, TlsFiles } from './login.js';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { createSecureContext } from 'node:tls';
import { InputError, messageOf } from '../input-error.js';
import { expandVariables, rememberSecret } from '../secrets.js';
import type { Credentials } from '../site/network-settings.js';
import type { Site } from '../site/site.js';
import type { Role } from '../topics.js';
import { parseEndpoint } from './endpoint.js';

const PEM_CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

/** A camera, the viewer or the operator, as the site file describes it. Nothing secret has been read yet. */
export interface Account {
  username: string;
  credentials?: Credentials;
  /** The site file's key, for messages. */
  where: string;
}

export type { Login, TlsFiles };

export function cameraAccount(site: Site, camera: string): Account {
  const { credentials } = site.cameras[camera];
  return { username: credentials?.username ?? camera, credentials, where: `cameras.${camera}.credentials` };
}

export function roleAccount(site: Site, role: Role): Account {
  return { username: site[role]?.username ?? `baton-${role}`, credentials: site[role], where: role };
}

/** Whether this site file can log in as that. A camera's bundle may name a login, and holds none of its secrets. */
export function holdsLogin(site: Site, role: Role): boolean {
  return (site[role]?.password ?? site[role]?.certificate) !== undefined;
}

export function namesLogins(site: Site): boolean {
  const accounts = [
    site.viewer,
    site.operator,
    ...Object.values(site.cameras).map(({ credentials }) => credentials),
  ];
  return (
    accounts.some(Boolean) ||
    (site.broker !== undefined && parseEndpoint(site.broker, 'broker').username !== undefined)
  );
}

/** The login that listens: the viewer's, or in the operator's bundle the operator's. */
export function listenerRole(site: Site): Role {
  return !site.viewer && site.operator ? 'operator' : 'viewer';
}

export function viewerAccount(site: Site): Account {
  return roleAccount(site, listenerRole(site));
}

/** In a mesh, the common name that this camera's broker must show, if a certificate is its only proof. */
export function certifiedName(site: Site, camera: string): string | undefined {
  const { username, credentials, where } = cameraAccount(site, camera);
  if (!site.tls || !credentials || (credentials.password ?? credentials.passwordHash)) return undefined;
  return expandVariables(username, `${where}.username`);
}

/** Reads one account's secrets, and no other's. */
export function readLogin(site: Site, { username, credentials, where }: Account): Login {
  const { password, certificate, key } = credentials ?? {};
  const tls: TlsFiles = {};
  if (site.tls) tls.ca = readCertificate(site, site.tls.ca, 'tls.ca');
  if (certificate !== undefined && key !== undefined) {
    tls.cert = readCertificate(site, certificate, `${where}.certificate`);
    tls.key = readPem(site, key, `${where}.key`);
    try {
      createSecureContext(tls);
    } catch (error) {
      throw new InputError(
        `${where}.key: ${key} is not the unencrypted PEM key of ${certificate} (${messageOf(error)}).`,
      );
    }
  }
  const expanded = password && expandVariables(password, `${where}.password`);
  rememberSecret(expanded ?? '');
  return {
    username: credentials && expandVariables(username, `${where}.username`),
    password: expanded,
    tls,
  };
}

export function certificatesIn(pem = ''): X509Certificate[] {
  return (pem.match(PEM_CERTIFICATE) ?? []).map((text) => new X509Certificate(text));
}

export function readCertificate(site: Pick<Site, 'folder'>, path: string, where: string): string {
  const text = readPem(site, path, where);
  try {
    new X509Certificate(text);
    certificatesIn(text);
  } catch {
    throw new InputError(`${where}: ${path} is not a certificate. Give a PEM file with BEGIN CERTIFICATE.`);
  }
  return text;
}

function readPem(site: Pick<Site, 'folder'>, path: string, where: string): string {
  const file = resolve(site.folder, expandVariables(path, where));
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new InputError(`${where}: cannot read ${file} (${code}). Paths are relative to the site file.`);
  }
}

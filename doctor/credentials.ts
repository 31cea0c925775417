// Checks the passwords, certificates and keys that this device holds.
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { expandVariables } from '../protocol/secrets.js';
import type { Site } from '../protocol/site/site.js';
import {
  type Account,
  cameraAccount,
  certificatesIn,
  type Login,
  readLogin,
  holdsLogin,
  listenerRole,
  viewerAccount,
} from '../protocol/transport/logins.js';
import type { Notes } from './findings.js';

const DAY_MS = 86_400_000;
const RENEW_DAYS = 30;
const REISSUE = 'Issue another; baton deploy does so with --revoke, --revoke-viewer or --revoke-operator.';

/** The logins whose secrets are on this device. */
export interface Logins {
  cameras: Map<string, Login>;
  viewer?: Login;
}

export async function checkCredentials(
  site: Site,
  cameras: string[],
  withViewer: boolean,
  notes: Notes,
): Promise<Logins> {
  const read = (account: Account, own: Notes): Promise<Login | undefined> =>
    own.attempt(() => checkAccount(site, account, own), 'Check that its files are there and readable.');
  const logins: Logins = { cameras: new Map() };
  for (const camera of cameras) {
    const login = await read(cameraAccount(site, camera), notes.on('credentials', camera));
    if (login) logins.cameras.set(camera, login);
  }
  if (withViewer && (holdsLogin(site, listenerRole(site)) || cameras.length === 0))
    logins.viewer = await read(viewerAccount(site), notes.on('credentials'));
  return logins;
}

function checkAccount(site: Site, account: Account, notes: Notes): Login {
  const login = readLogin(site, account);
  const { credentials, where } = account;
  const { username, password, tls } = login;
  if (password === '') notes.fail(`${where}.password is empty.`, 'Give its variable a value.');
  else if (password !== undefined) notes.ok(`The login ${username} has a password.`);
  if (tls.cert === undefined || credentials?.key === undefined) return login;
  checkCertificate(login, `${where}.certificate`, notes);
  const keyPath = resolve(site.folder, expandVariables(credentials.key, `${where}.key`));
  if (process.platform !== 'win32' && statSync(keyPath).mode & 0o004)
    notes.warn(`Its mode lets every user read ${keyPath}.`, 'Run chmod 600 on it.');
  return login;
}

function checkCertificate({ username, password, tls }: Login, where: string, notes: Notes): void {
  const chain = certificatesIn(tls.cert);
  const authorities = certificatesIn(tls.ca);
  const issuer = authorities.find(({ publicKey }) => chain.some((link) => link.verify(publicKey)));
  const path = issuer ? [...chain, issuer] : chain;
  const fromMs = Math.max(...path.map(({ validFrom }) => Date.parse(validFrom)));
  const untilMs = Math.min(...path.map(({ validTo }) => Date.parse(validTo)));
  const [from, until] = [fromMs, untilMs].map((ms) => new Date(ms).toISOString().slice(0, 10));
  const commonName = chain[0].toLegacyObject().subject?.CN;

  if (Date.now() < fromMs) notes.fail(`${where} is not valid before ${from}.`, "Set this device's clock.");
  else if (Date.now() > untilMs) notes.fail(`${where} expired on ${until}.`, REISSUE);
  else if (authorities.length > 0 && !issuer)
    notes.warn(
      `${where} is not signed by tls.ca.`,
      "Unless the broker trusts its signer, use the site's own.",
    );
  else if (commonName !== username && password === undefined)
    notes.warn(`${where} is for ${commonName}, but the username is ${username}.`, 'Make the two the same.');
  else if (untilMs - Date.now() < RENEW_DAYS * DAY_MS) notes.warn(`${where} expires on ${until}.`, REISSUE);
  else notes.ok(`The certificate of ${username} fits its key, and is valid until ${until}.`, { until });
}

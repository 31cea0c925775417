// `baton deploy`: plans the logins and ports of a site, and then writes every bundle.
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { fileError } from '../files/errors.js';
import { type OwnedFile, replaceOwnedFiles } from '../files/owned-files.js';
import { writeFileAtomically } from '../files/write.js';
import { InputError } from '../protocol/input-error.js';
import { findCamera } from '../files/load-site.js';
import type { Site } from '../protocol/site/site.js';
import { topologyOf } from '../protocol/site/topology.js';
import { withModel } from '../files/with-model.js';
import { publicTopic, ROLES } from '../protocol/topics.js';
import { type NetworkMode, networkMode } from '../protocol/transport/network-mode.js';
import { brokerBundle } from './broker-bundle.js';
import { type Bundle, cameraFolder, FIRST_FREE_PORT } from './bundle.js';
import { cameraBundle, type Plan } from './camera-bundle.js';
import { composeFile } from './compose.js';
import { detectionsTopics } from './detections-topic.js';
import { EarlierDeployment } from './earlier-deployment.js';
import { INSTALL_FILE } from './install-script.js';
import { Keyring } from './keyring.js';
import { bringsOwnLogins, cameraHolder, issueAccess, accessFromSiteFile, sharedBroker } from './access.js';
import { planPorts } from './ports.js';
import { SECRETS_FILE } from '../files/secrets-file.js';
import { slugOf } from './slug.js';
import { systemdFiles } from './systemd.js';
import { roleBundle } from './viewer-bundle.js';

const KEYRING_FILE = 'authority.json';

export interface DeployOptions {
  /** Cameras whose present certificate must stop working. */
  revoke?: readonly string[];
  revokeViewer?: boolean;
  revokeOperator?: boolean;
}

export interface Deployment {
  mode: NetworkMode;
  /** Where the keys of the site's certificate authority are, unless the site brings its own logins. */
  authority?: string;
  /** `changed` says that it differs from what was there, and so must be installed again. */
  bundles: { folder: string; changed: boolean }[];
  warnings: string[];
}

/** Writes a bundle for each camera, the broker, the viewer and the operator. A fault in the site leaves `out` as it was. */
export async function writeBundles(
  given: Site,
  out: string,
  options: DeployOptions = {},
): Promise<Deployment> {
  const mode = networkMode(given);
  if (mode === 'none') {
    throw new InputError(
      'The site does not say how its cameras reach each other. Add broker: mqtts://HOST:8883, ' +
        'or for a mesh give each camera address: mqtts://HOST:8883.',
    );
  }
  const { site, model } = withModel(given);
  const warnings: string[] = [];
  const warn = (text: string): void => void warnings.push(text);
  const earlier = new EarlierDeployment(out);
  const keyringPath = join(out, KEYRING_FILE);
  const keyring = await openKeyring(
    site,
    keyringPath,
    issuesCertificates(site, earlier, keyringPath, warn),
    options,
  );
  const access = keyring
    ? await issueAccess(site, keyring, earlier)
    : await accessFromSiteFile(site, earlier);
  const plan: Plan = {
    site,
    topology: topologyOf(site, 'online'),
    model,
    access,
    earlier,
    metrics: planPorts(site, access, warn),
    detectionsTopics: detectionsTopics(site, access, earlier, warn),
    warn,
  };
  const cameras = Object.keys(site.cameras);
  const bundles = [
    ...cameras.map((camera) => cameraBundle(plan, camera)),
    ...(access.broker ? [brokerBundle(plan, access.broker)] : []),
    ...ROLES.filter((role) => access[role]).map((role) => roleBundle(plan, role)),
  ];
  const parts = bundles.flatMap(({ folder, files, service }, at) => {
    const port = plan.metrics.portsOnOneMachine.get(cameras[at]);
    return service ? [{ folder, files, service, extraArgs: port ? [`--metrics-port=${port}`] : [] }] : [];
  });
  for (const { folder, service } of parts) {
    const port = service.ports.find((port) => port > 0 && port < FIRST_FREE_PORT);
    if (port)
      warn(`${folder}: its container may not listen on port ${port}. Use its unit, or a port from 1024 up.`);
  }

  if (makePrivateFolder(out)) writeFileAtomically(join(out, '.gitignore'), '# Keys and passwords.\n*\n');
  keyring?.save();
  earlier.saveReplacedSecrets(bundles, warn);
  const written = bundles.map((bundle) => ({ folder: bundle.folder, changed: writeBundle(out, bundle) }));
  replaceOwnedFiles(out, [composeFile(parts, basename(resolve(out)), slugOf(site.name))]);
  for (const name of earlier.cameras)
    if (!Object.hasOwn(site.cameras, name)) warn(removalAdvice(plan, out, name));
  return { mode, authority: keyring && keyringPath, bundles: written, warnings };
}

/** A login in the broker's address means a broker of the user's own, unless one of Baton's is already set up. */
function issuesCertificates(
  site: Site,
  earlier: EarlierDeployment,
  keyringPath: string,
  warn: Plan['warn'],
): boolean {
  for (const [camera, { address }] of Object.entries(site.cameras)) {
    if (address?.includes('@'))
      warn(`${camera}: a login in its address is not used. Put it under credentials.`);
  }
  if (bringsOwnLogins(site)) return false;
  if (sharedBroker(site, earlier)?.username === undefined) return true;
  if (!existsSync(keyringPath)) {
    warn(
      'Every bundle has the login in broker, so one camera could speak as another. Give each its own credentials.',
    );
    return false;
  }
  warn(
    `The login in broker is not used, since ${keyringPath} has issued certificates for a broker of Baton's. ` +
      'To log in to a broker of your own, move that file away and deploy again.',
  );
  return true;
}

function removalAdvice({ site, access }: Plan, out: string, camera: string): string {
  const folder = cameraFolder(camera);
  const hasSecrets = existsSync(join(out, folder, SECRETS_FILE));
  const advice = `${folder} is not in the site, and no bundle admits it. Delete it${hasSecrets ? `, unless you need its ${SECRETS_FILE}` : ''}.`;
  if (!access.broker || access.brokerFiles) return advice;
  const topics = (['status', 'learnt'] as const).map((kind) => publicTopic(site.name, camera, kind));
  return `${advice} Your broker may still retain ${topics.join(' and ')}: clear each with an empty retained message.`;
}

async function openKeyring(
  site: Site,
  path: string,
  issues: boolean,
  { revoke = [], revokeViewer, revokeOperator }: DeployOptions,
): Promise<Keyring | undefined> {
  const holders = [
    ...revoke.map((camera) => cameraHolder(findCamera(site, camera))),
    ...(revokeViewer ? ['viewer'] : []),
    ...(revokeOperator ? ['operator'] : []),
  ];
  if (holders.length > 0 && !(issues && existsSync(path))) {
    throw new InputError(
      issues
        ? `${path} is missing, so there is nothing to revoke. Give the --out of the earlier deployment.`
        : 'The site brings its own logins, so Baton cannot revoke one. Change its credentials in the site file.',
    );
  }
  if (!issues) return undefined;
  const keyring = await Keyring.open(path, site.name);
  for (const holder of holders) keyring.forget(holder);
  return keyring;
}

/** Returns whether the folder is new. */
function makePrivateFolder(folder: string): boolean {
  try {
    return mkdirSync(folder, { recursive: true, mode: 0o700 }) !== undefined;
  } catch (error) {
    throw fileError(folder, error);
  }
}

/** Returns whether anything in the bundle's folder changed. */
function writeBundle(out: string, bundle: Bundle): boolean {
  const { service } = bundle;
  const folder = join(out, bundle.folder);
  const files: OwnedFile[] = [...bundle.files];
  if (service) {
    const part = { folder: '.', files: bundle.files, service };
    files.push(...systemdFiles(service, bundle.files), composeFile([part], basename(folder), service.slug));
  }
  makePrivateFolder(join(folder, service?.stateLink ?? ''));
  const before = fingerprint(folder);
  replaceOwnedFiles(folder, files);
  // Each file is made private, since a copy keeps the files' modes but may not keep the folder's.
  for (const { name } of files) chmodSync(join(folder, name), name === INSTALL_FILE ? 0o700 : 0o600);
  return fingerprint(folder) !== before;
}

function fingerprint(folder: string): string {
  const hash = createHash('sha256');
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (entry.isFile()) hash.update(entry.name).update(readFileSync(join(folder, entry.name)));
  }
  return hash.digest('hex');
}

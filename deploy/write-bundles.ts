import { createHash } from 'node:crypto';
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileError } from '../protocol/files/errors.js';
import { type OwnedFile, replaceOwnedFiles } from '../protocol/files/owned-files.js';
import { writeFileAtomically } from '../protocol/files/write.js';
import { InputError } from '../protocol/input-error.js';
import { findCamera } from '../protocol/site/load-site.js';
import type { Site } from '../protocol/site/site.js';
import { Topology } from '../protocol/site/topology.js';
import { withModel } from '../protocol/site/with-model.js';
import { type NetworkMode, networkMode } from '../protocol/transport/network-mode.js';
import { brokerBundle } from './broker-bundle.js';
import type { Bundle } from './bundle.js';
import { cameraBundle, CAMERAS_FOLDER, type Plan } from './camera-bundle.js';
import { composeFile } from './compose.js';
import { Keyring } from './keyring.js';
import { bringsOwnLogins, cameraHolder, issuePasses, ownPasses } from './passes.js';
import { INSTALL_FILE, systemdFiles } from './systemd.js';
import { viewerBundle } from './viewer-bundle.js';

const KEYRING_FILE = 'authority.json';

export interface DeployOptions {
  /** Cameras whose present certificate must stop working. */
  revoke?: readonly string[];
  revokeViewer?: boolean;
}

export interface Deployment {
  mode: NetworkMode;
  /** Where the keys of the site's certificate authority are, unless the site brings its own logins. */
  authority?: string;
  /** `changed` says that it differs from what was there, and so must be installed again. */
  bundles: { folder: string; changed: boolean }[];
  warnings: string[];
}

/** Writes a bundle for each camera, the broker and the viewer. A fault in the site leaves `out` as it was. */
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
  const keyringPath = join(out, KEYRING_FILE);
  const keyring = await openKeyring(site, keyringPath, options);
  const passes = keyring ? await issuePasses(site, keyring) : ownPasses(site);
  const warnings: string[] = [];
  const topology = new Topology(site.edges, site.linking.skipCameras);
  const plan: Plan = { site, topology, model, passes, warn: (text) => warnings.push(text) };
  const bundles = [
    ...Object.keys(site.cameras).map((camera) => cameraBundle(plan, camera)),
    ...(passes.broker ? [brokerBundle(plan, passes.broker)] : []),
    ...(passes.viewer ? [viewerBundle(plan, passes.viewer)] : []),
  ];

  if (makePrivateFolder(out)) writeFileAtomically(join(out, '.gitignore'), '# Keys and passwords.\n*\n');
  keyring?.save();
  const written = bundles.map((bundle) => ({ folder: bundle.folder, changed: writeBundle(out, bundle) }));
  replaceOwnedFiles(out, [
    composeFile(bundles.flatMap(({ folder, service }) => (service ? [{ folder, service }] : []))),
  ]);
  for (const name of readdirSync(join(out, CAMERAS_FOLDER))) {
    if (name.startsWith('.') || Object.hasOwn(site.cameras, name)) continue;
    warnings.push(`${join(CAMERAS_FOLDER, name)} is not in the site, and no bundle admits it. Delete it.`);
  }
  return { mode, authority: keyring && keyringPath, bundles: written, warnings };
}

async function openKeyring(
  site: Site,
  path: string,
  { revoke = [], revokeViewer }: DeployOptions,
): Promise<Keyring | undefined> {
  const holders = [
    ...revoke.map((camera) => cameraHolder(findCamera(site, camera))),
    ...(revokeViewer ? ['viewer'] : []),
  ];
  const issues = !bringsOwnLogins(site);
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

/** Says whether it is new. */
function makePrivateFolder(folder: string): boolean {
  try {
    return mkdirSync(folder, { recursive: true, mode: 0o700 }) !== undefined;
  } catch (error) {
    throw fileError(folder, error);
  }
}

function writeBundle(out: string, bundle: Bundle): boolean {
  const { service } = bundle;
  const folder = join(out, bundle.folder);
  const files: OwnedFile[] = [...bundle.files];
  if (service) files.push(...systemdFiles(service, bundle.files), composeFile([{ folder: '.', service }]));
  makePrivateFolder(folder);
  const before = fingerprint(folder);
  replaceOwnedFiles(folder, files);
  // The modes travel with a copy, where the folder's may not.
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

// The last step of `baton deploy`: finds what would stop an agent from starting with its bundle.
import { join } from 'node:path';
import { createDescriber } from '../agent/appearance/create-describer.js';
import { checkMetricsListener } from '../agent/daemon/metrics.js';
import { Detector } from '../agent/detect/detector.js';
import { createTracker } from '../agent/trackers/registry.js';
import { sourceSettingsOf } from '../agent/video/source-settings.js';
import { cameraFolder, SITE_FILE } from '../deploy/bundle.js';
import { readSecretsFile, variablesIn, withVariables } from '../files/secrets-file.js';
import { InputError } from '../protocol/input-error.js';
import { redact } from '../protocol/secrets.js';
import { loadSite } from '../files/load-site.js';
import type { Site } from '../protocol/site/site.js';
import { cameraAccount, readLogin } from '../protocol/transport/logins.js';

/** Reads each camera's bundle as its agent will, but opens no source or socket. Returns the faults. */
export async function checkBundles(site: Site, out: string): Promise<string[]> {
  const faults = new Set<string>();
  const attempt = async (subject: string, check: () => unknown): Promise<void> => {
    try {
      await check();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.add(`${subject} will not start: ${redact(error.message)}`);
    }
  };
  const tried = new Set<string>();
  for (const [camera, own] of Object.entries(site.cameras)) {
    await attempt(camera, () => checkSettings(join(out, cameraFolder(camera)), camera));
    const { model, layout, runtime } = { ...site.detector, ...own.detector };
    // A model meant for the device's own ONNX Runtime may not load in this machine's, so it is not tried.
    if ((model ?? layout) === undefined || (runtime && layout) || own.source === undefined) continue;
    if (tried.has(`${model} ${layout}`)) continue;
    tried.add(`${model} ${layout}`);
    const subject = own.detector ? camera : "A camera with the site's detector";
    await attempt(subject, () => Detector.open({ model, layout }, { folder: site.folder, threads: 1 }));
  }
  if (site.detector?.runtime === undefined)
    await attempt('Every camera', () => createDescriber({ ...site, detector: undefined }));
  return [...faults];
}

function checkSettings(folder: string, camera: string): void {
  const site = loadSite(join(folder, SITE_FILE));
  const { source, detections, metrics, tracker = site.tracker ?? 'default' } = site.cameras[camera];
  createTracker(tracker, { box() {}, end() {} }, { framesPerSecond: 25, hindsight: false });
  if (metrics) checkMetricsListener(metrics);
  const secrets = readSecretsFile(folder);
  // A variable with no value, and a camera with no source, have already been warned of.
  if (variablesIn(site).some((name) => !secrets.get(name))) return;
  withVariables(secrets, () => {
    readLogin(site, cameraAccount(site, camera));
    if ((source ?? detections) !== undefined) sourceSettingsOf(site, camera);
  });
}

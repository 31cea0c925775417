// Checks a site file for settings that are valid but will not do what the user wants.
import { discoversEdges } from '../protocol/site/topology.js';
import { parseAddress } from '../protocol/address.js';
import { counted } from '../protocol/counted.js';
import { quoteSome } from '../files/errors.js';
import { expandVariables, rememberSecret } from '../protocol/secrets.js';
import { metricsOf } from '../protocol/site/camera-metrics.js';
import type { SiteModel } from '../protocol/site-model.js';
import type { Site } from '../protocol/site/site.js';
import { withModel } from '../files/with-model.js';
import { type NetworkMode, networkMode } from '../protocol/transport/network-mode.js';
import { checkMetricsListener } from '../agent/daemon/metrics.js';
import { createTracker } from '../agent/trackers/registry.js';
import { partsOfSource } from '../protocol/site/vision-settings.js';
import { isLiveSource } from '../agent/video/source-settings.js';
import type { Notes } from './findings.js';

const CORRECT_IT = 'Correct the site file.';

/** A device's bundle names the other cameras too, but gives them no source. */
export function camerasToCheck(site: Site): string[] {
  return Object.keys(site.cameras).filter(
    (camera) => (site.cameras[camera].source ?? site.cameras[camera].detections) !== undefined,
  );
}

/** Returns the site with its model's edges, if it lists none of its own. */
export async function checkSettings(
  written: Site,
  cameras: string[],
  notes: Notes,
): Promise<{ site: Site; model?: SiteModel; mode?: NetworkMode }> {
  const keysWithSecrets = rememberWrittenSecrets(written);
  const loaded = await notes.on('model').attempt(() => withModel(written), 'Run baton learn again.');
  const site = loaded?.site ?? written;
  const all = Object.keys(site.cameras);
  notes.ok(`${site.name} has ${counted(all.length, 'camera')} and ${counted(site.edges.length, 'edge')}.`);
  if (loaded?.model) notes.on('model').ok(`The site model ${site.model} loads.`);
  const sourced = new Set(camerasToCheck(site));
  const sourceless = all.filter((camera) => !sourced.has(camera));
  if (sourceless.length > 0)
    notes.skip(`No source here for ${quoteSome(sourceless)}. That suits a bundle or link, but not run.`);
  if (keysWithSecrets.length > 0) {
    notes.warn(
      `A password is written out in ${keysWithSecrets.slice(0, 4).join(', ')}${keysWithSecrets.length > 4 ? ' and more' : ''}.`,
      'Keep it in the environment, and write ${VARIABLE} in its place.',
    );
  }
  checkEdges(site, cameras, notes);
  checkTimesCompare(site, [...sourced], notes);
  for (const camera of cameras)
    await notes.on('site', camera).attempt(() => checkCamera(site, camera), CORRECT_IT);
  return { site, model: loaded?.model, mode: await notes.attempt(() => networkMode(site), CORRECT_IT) };
}

/** Has secrets that are written in the file itself masked from now on, and gives their keys. */
function rememberWrittenSecrets(site: Site): string[] {
  const secrets = Object.entries({
    broker: passwordIn(site.broker),
    'viewer.password': site.viewer?.password,
    'operator.password': site.operator?.password,
    'metrics.token': site.metrics?.token,
  });
  for (const [camera, settings] of Object.entries(site.cameras)) {
    for (const key of ['source', 'detections', 'address'] as const)
      for (const address of partsOfSource(settings[key] ?? ''))
        secrets.push([`cameras.${camera}.${key}`, passwordIn(address)]);
    secrets.push([`cameras.${camera}.credentials.password`, settings.credentials?.password]);
    secrets.push([`cameras.${camera}.metrics.token`, settings.metrics?.token]);
  }
  return secrets.flatMap(([key, secret]) => {
    if (secret === undefined || secret.includes('${')) return [];
    rememberSecret(secret);
    return [key];
  });
}

function passwordIn(address = ''): string | undefined {
  try {
    // A variable may stand for a host or a port, and this device may not have it.
    const { password } = parseAddress(
      address.replace(/\$\{\w+\}(?![^]*@)/g, '1').replace(/\$\{\w+\}/g, '${'),
      '',
    );
    return password || undefined;
  } catch {
    // It is a path, or a later check will refuse it.
    return undefined;
  }
}

function checkEdges(site: Site, cameras: string[], notes: Notes): void {
  const joined = new Set(site.edges.flatMap(({ between }) => between));
  const alone = cameras.filter((camera) => !joined.has(camera));
  if (alone.length === 0 || Object.keys(site.cameras).length === 1) return;
  if (discoversEdges(site))
    return notes.ok('The site lists no edges, so its agents discover them as people pass.');
  notes.warn(
    `No edge reaches ${quoteSome(alone)}, so an agent follows nobody to or from there.`,
    'Add edges, or have baton learn discover them.',
  );
}

function checkTimesCompare(site: Site, cameras: string[], notes: Notes): void {
  const live = new Set(cameras.filter((camera) => isLiveSource(site, camera)));
  const undated = cameras.filter((camera) => !live.has(camera) && site.cameras[camera].start === undefined);
  if (live.size === 0 || undated.length === 0) return;
  notes.warn(
    `Recordings with no start (${quoteSome(undated)}) cannot be compared in time with live cameras.`,
    'Use only live sources or only recordings, or give each recording a start.',
  );
}

function checkCamera(site: Site, camera: string): void {
  const { tracker = site.tracker ?? 'default' } = site.cameras[camera];
  const metrics = metricsOf(site, camera);
  createTracker(tracker, { box() {}, end() {} }, { framesPerSecond: 25, hindsight: false });
  if (!metrics) return;
  checkMetricsListener(metrics);
  expandVariables(metrics.token ?? '', 'metrics.token');
}

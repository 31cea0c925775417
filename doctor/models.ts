// Checks that the detector and the appearance model load and run.
import { counted } from '../protocol/counted.js';
import { quoteSome } from '../files/errors.js';
import type { Site } from '../protocol/site/site.js';
import type { DetectorSettings } from '../protocol/site/vision-settings.js';
import type { OnlineStatus } from '../protocol/status.js';
import { createDescriber } from '../agent/appearance/create-describer.js';
import { blankImage } from '../agent/appearance/resample.js';
import { Detector } from '../agent/detect/detector.js';
import type { Image } from '../agent/frame.js';
import { needsDetector } from '../agent/video/open-source.js';
import { isLive } from '../agent/video/source-settings.js';
import { type Notes, splitOffMend } from './findings.js';
import { checkFindsPeople } from './finds-people.js';
import type { CheckedSource } from './sources.js';
import { checkAgentSpeed, checkDeviceSpeed, type Rate, type Timing, timeDetector } from './speed.js';

const REINSTALL = 'Check the model file. If it is the built-in one, install Baton again.';

export interface ModelChecks {
  cameras: string[];
  sources: Map<string, CheckedSource>;
  running: Map<string, OnlineStatus>;
  threads: number;
}

/** Loads and runs each different model once. It times the detector only if no agent is running. */
export async function checkModels(site: Site, checks: ModelChecks, notes: Notes): Promise<void> {
  const { cameras, sources, running } = checks;
  const camerasByDetector = new Map<string, string[]>();
  for (const camera of cameras) {
    const source = sources.get(camera)?.settings;
    if (source ? !needsDetector(source) : site.cameras[camera].source === undefined) continue;
    const key = JSON.stringify({ ...site.detector, ...site.cameras[camera].detector });
    if (!camerasByDetector.has(key)) camerasByDetector.set(key, []);
    camerasByDetector.get(key)!.push(camera);
  }
  const timings: Timing[] = [];
  for (const [key, names] of camerasByDetector) {
    const own = notes.on('model', names.length === 1 ? names[0] : undefined);
    const label = camerasByDetector.size > 1 && names.length > 1 ? ` for ${quoteSome(names, 3)}` : '';
    const job = { site, settings: JSON.parse(key) as DetectorSettings, label, cameras: names };
    timings.push(...((await own.attempt(() => checkDetector(job, checks, own), REINSTALL)) ?? []));
  }
  await checkAppearance(site, notes.on('model'));

  for (const [camera, status] of running) checkAgentSpeed(status, notes.on('speed', camera));
  if (
    camerasByDetector.size > 0 &&
    running.size > 0 &&
    [...camerasByDetector.values()].flat().some((name) => !running.has(name))
  )
    notes.on('speed').skip('The detector was not timed, since that could slow the running agents.');
  checkDeviceSpeed(timings, checks.threads, notes);
}

async function checkDetector(
  job: { site: Site; settings: DetectorSettings; label: string; cameras: string[] },
  { sources, running, threads }: ModelChecks,
  notes: Notes,
): Promise<Timing[]> {
  const { site, settings, label, cameras } = job;
  const warnings: string[] = [];
  const noAgentRuns = running.size === 0;
  const options = { folder: site.folder, threads: noAgentRuns ? threads : 1 };
  const detector = await Detector.open(settings, { ...options, warn: (text) => warnings.push(text) });
  try {
    // A wrong layout shows only once the model has run.
    await detector.detect(blankImage(640, 480));
    const { provider } = detector;
    const name = settings.model === undefined ? 'The built-in detector' : `The detector ${settings.model}`;
    const message = `${name}${label} runs on ${provider}.`;
    if (warnings.length === 0) notes.ok(message, { provider });
    for (const warning of warnings) {
      const [cause, mend] = splitOffMend(warning) ?? [warning, REINSTALL];
      notes.warn(`${message} ${cause}`, mend, { provider });
    }
    const readable = cameras.flatMap((camera) => sources.get(camera) ?? []).filter(({ sample }) => sample);
    if (settings.model !== undefined)
      await checkFindsPeople(
        detector,
        name + label,
        readable.map((source) => source.settings),
        notes,
      );
    const timings: Timing[] = [];
    const rates = new Map<Image | undefined, Rate>();
    for (const camera of noAgentRuns ? cameras : []) {
      const { sample, settings: source } = sources.get(camera) ?? {};
      const live = source !== undefined && isLive(source);
      if (!sample && !live) continue;
      const image = sample?.image;
      if (!rates.has(image)) rates.set(image, await timeDetector(detector, image ?? blankImage(1280, 720)));
      timings.push({ camera, ...rates.get(image)!, live, sample });
    }
    return timings;
  } finally {
    await detector.close();
  }
}

async function checkAppearance(site: Site, notes: Notes): Promise<void> {
  if (site.appearance === undefined) return;
  const describer = await notes.attempt(() => createDescriber(site), 'Run baton reid train again.');
  if (!describer) return;
  notes.ok(`The appearance model ${site.appearance} loads, and gives ${counted(describer.length, 'value')}.`);
}

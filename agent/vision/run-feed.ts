import type { Site } from '../../protocol/site/site.js';
import { createDescriber } from '../appearance/create-describer.js';
import { paperHistograms } from '../appearance/paper-histograms.js';
import { ObservationBuilder, type ObservationOptions } from '../observations/observation-builder.js';
import { isLive, sourceSettingsOf } from '../video/source-settings.js';
import { type FeedHealth, newHealth } from '../video/source.js';
import type { FeedListener, FeedOptions } from './camera-feed.js';
import { CameraTracker } from '../trackers/camera-tracker.js';
import { detectedFrames, type VisionSettings } from './detected-frames.js';

const PROGRESS_GAP_MS = 200;
const RATE_WINDOW_MS = 2000;

export interface FeedJob {
  site: Site;
  camera: string;
  options: FeedOptions;
}

/** A camera's settings, over the site's, over the defaults. */
export function visionSettingsOf(site: Site, camera: string, threads: number): VisionSettings {
  const own = site.cameras[camera];
  return {
    source: sourceSettingsOf(site, camera),
    detector: { ...site.detector, ...own.detector },
    folder: site.folder,
    threads,
    skipStill: own.skipStill ?? site.skipStill ?? true,
  };
}

async function stayOptionsOf(
  { site, camera, options }: FeedJob,
  listener: FeedListener,
): Promise<ObservationOptions> {
  const { thumbnailOf } = site.cameras[camera].thumbnails ? await import('../observations/thumbnail.js') : {};
  return {
    camera,
    firstObservationNumber: options.firstObservationNumber,
    keepBoxes: options.keepBoxes,
    describer: await createDescriber(site),
    histograms: site.linking.costs === 'paper' ? paperHistograms : undefined,
    onBetterView: thumbnailOf && ((id, image, box) => listener.thumbnail?.(id, thumbnailOf(image, box))),
  };
}

/** Keeps `framesPerSecond` up to date when called now and then. */
function rateMeter(health: FeedHealth): () => void {
  let [sinceMs, framesThen] = [performance.now(), 0];
  return () => {
    const elapsedMs = performance.now() - sinceMs;
    if (elapsedMs < RATE_WINDOW_MS) return;
    health.framesPerSecond = Math.round((1e4 * (health.frames - framesThen)) / elapsedMs) / 10;
    [sinceMs, framesThen] = [sinceMs + elapsedMs, health.frames];
  };
}

/** Turns one camera's source into observations, on the calling thread, until it ends or `signal` aborts. */
export async function runFeed(job: FeedJob, listener: FeedListener, signal: AbortSignal): Promise<void> {
  const { site, camera, options } = job;
  const settings = visionSettingsOf(site, camera, options.threads);
  const live = isLive(settings.source);
  if (!live) settings.fromSeconds = options.resumeAtSeconds;
  const health = newHealth();
  const measureRate = rateMeter(health);
  let [reportedUpToSeconds, progressDueMs] = [-Infinity, 0];

  const observation: FeedListener['observation'] = (...news) => {
    listener.observation(...news);
    // The peer may be waiting for the time before it names this person.
    progressDueMs = 0;
  };
  const stays = new ObservationBuilder({ ...listener, observation }, await stayOptionsOf(job, listener));
  const tracker = new CameraTracker(site.cameras[camera].tracker ?? site.tracker ?? 'default', stays, !live);
  const closeStays = (): Promise<void> => {
    tracker.finish();
    return stays.finish();
  };
  const reportProgress = (): void => {
    progressDueMs = performance.now() + PROGRESS_GAP_MS;
    measureRate();
    listener.progress(reportedUpToSeconds, { ...health, peopleInView: stays.peopleInView });
  };

  for await (const frame of detectedFrames(settings, { health, signal, notice: listener.notice })) {
    const isOutage = 'downAtSeconds' in frame;
    const upToSeconds = isOutage ? frame.downAtSeconds : tracker.step(frame);
    await (isOutage ? closeStays() : stays.afterStep(frame, upToSeconds));
    reportedUpToSeconds = Math.max(reportedUpToSeconds, upToSeconds);
    if (performance.now() >= progressDueMs) reportProgress();
  }
  await closeStays();
  if (health.stream === 'ended') reportedUpToSeconds = Infinity;
  reportProgress();
}

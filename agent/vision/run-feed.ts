// One camera's pipeline, stage by stage: video/ and detect/ (in `detectedFrames`), trackers/, then observations/.
import type { Site } from '../../protocol/site/site.js';
import { createDescriber } from '../appearance/create-describer.js';
import { paperHistograms } from '../appearance/paper-histograms.js';
import { IgnoredRegions } from '../observations/ignored-regions.js';
import { ObservationBuilder, type ObservationOptions } from '../observations/observation-builder.js';
import { isLive } from '../video/source-settings.js';
import { type FeedHealth, newHealth } from '../video/source.js';
import type { FeedListener, FeedOptions } from './camera-feed.js';
import { CameraTracker } from '../trackers/camera-tracker.js';
import { detectedFrames } from './detected-frames.js';
import { trackSettingsOf } from './settings.js';

const PROGRESS_GAP_MS = 200;
const RATE_WINDOW_MS = 2000;

export interface FeedJob {
  site: Site;
  camera: string;
  options: FeedOptions;
}

async function observationOptionsOf(
  { site, camera, options }: FeedJob,
  listener: FeedListener,
): Promise<ObservationOptions> {
  const { thumbnailOf } = site.cameras[camera].thumbnails ? await import('../observations/thumbnail.js') : {};
  return {
    camera,
    firstObservationNumber: options.firstObservationNumber,
    keepBoxes: options.keepBoxes,
    zones: site.cameras[camera].zones,
    describer: await createDescriber(site),
    histograms: site.linking.costs === 'paper' ? paperHistograms : undefined,
    onBetterCrop: thumbnailOf && ((id, image, box) => listener.thumbnail?.(id, thumbnailOf(image, box))),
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
  const settings = trackSettingsOf(site, camera, options.threads);
  if (!isLive(settings.source)) settings.fromSeconds = options.resumeAtSeconds;
  const health = newHealth();
  const measureRate = rateMeter(health);
  let [reportedUpToSeconds, frameSeconds, progressDueMs] = [-Infinity, -Infinity, 0];

  const observation: FeedListener['observation'] = (seen, inView) => {
    listener.observation(seen, inView, Math.max(frameSeconds, seen.leave));
    // Report progress at once: the peer may need it before it can give this person an identity.
    progressDueMs = 0;
  };
  const builder = new ObservationBuilder(
    { ...listener, observation },
    await observationOptionsOf(job, listener),
  );
  const { ignore } = site.cameras[camera];
  const ignored = ignore && new IgnoredRegions(ignore, builder);
  const tracker = new CameraTracker(settings.tracker, ignored ?? builder, settings.hindsight);
  const closeObservations = (): Promise<void> => {
    tracker.finish();
    return builder.finish();
  };
  const reportProgress = (): void => {
    progressDueMs = performance.now() + PROGRESS_GAP_MS;
    measureRate();
    const { peopleInView, peopleInZones } = builder;
    listener.progress(reportedUpToSeconds, { ...health, peopleInView, peopleInZones });
  };

  for await (const whole of detectedFrames(settings, { health, signal, notice: listener.notice })) {
    const frame = ignored && 'detections' in whole ? ignored.filter(whole) : whole;
    if ('isSkipped' in frame) {
      tracker.skip(frame);
      continue;
    }
    const isOutage = 'downAtSeconds' in frame;
    frameSeconds = isOutage ? frame.downAtSeconds : frame.timeSeconds;
    const upToSeconds = isOutage ? frame.downAtSeconds : tracker.step(frame);
    await (isOutage ? closeObservations() : builder.afterStep(frame, upToSeconds));
    reportedUpToSeconds = Math.max(
      reportedUpToSeconds,
      Math.min(upToSeconds, ignored?.reportedUpToSeconds ?? Infinity),
    );
    if (performance.now() >= progressDueMs) reportProgress();
  }
  await closeObservations();
  if (health.stream === 'ended') reportedUpToSeconds = Infinity;
  reportProgress();
}

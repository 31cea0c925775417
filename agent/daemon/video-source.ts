import { basename } from 'node:path';
import { redact } from '../../protocol/secrets.js';
import type { Site } from '../../protocol/site/site.js';
import { partsOfSource } from '../../protocol/site/vision-settings.js';
import { isLiveSource } from '../video/source-settings.js';
import type { FeedOptions } from '../vision/camera-feed.js';
import { startCameraFeed } from '../vision/start-feed.js';
import type { CameraSource } from './camera-source.js';

/** A camera's video or detections, as the site file names them, tracked on a worker thread. */
export function videoSource(
  site: Site,
  camera: string,
  options: Pick<FeedOptions, 'keepBoxes' | 'threads'>,
): CameraSource {
  const { source, detections } = site.cameras[camera];
  const live = isLiveSource(site, camera);
  const [first, ...more] = partsOfSource(source ?? detections ?? '');
  return {
    file: live ? null : basename(redact(first)) + (more.length > 0 ? ` and ${more.length} more` : ''),
    start({ firstObservationNumber, reportedUpToSeconds, stored }, listener) {
      // Resumes after the last stored observation, since reading it again would report that person twice.
      const seenUpToSeconds = stored.reduce(
        (last, { leave }) => Math.max(last, leave),
        reportedUpToSeconds ?? -Infinity,
      );
      const resumeAtSeconds = live || seenUpToSeconds === -Infinity ? undefined : seenUpToSeconds;
      return startCameraFeed(site, camera, { ...options, firstObservationNumber, resumeAtSeconds }, listener);
    },
  };
}

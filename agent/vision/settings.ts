// What the site file says about one camera's source, detector and tracker. Each stage is then handed its own part.
import type { Site } from '../../protocol/site/site.js';
import type { DetectorSettings } from '../../protocol/site/vision-settings.js';
import { isLive, sourceSettingsOf } from '../video/source-settings.js';
import type { SourceSettings } from '../video/source.js';

export interface VisionSettings {
  source: SourceSettings;
  detector: DetectorSettings;
  /** What the detector's paths are relative to. */
  folder: string;
  threads: number;
  skipStill: boolean;
  /** Frames before this are decoded, to keep count, but go no further. */
  fromSeconds?: number;
}

export interface TrackSettings extends VisionSettings {
  tracker: string;
  hindsight: boolean;
}

/** A camera's own settings come first, then the site's, then the defaults. */
export function trackSettingsOf(site: Site, camera: string, threads: number): TrackSettings {
  const own = site.cameras[camera];
  const source = sourceSettingsOf(site, camera);
  return {
    source,
    detector: { ...site.detector, ...own.detector },
    folder: site.folder,
    threads,
    skipStill: own.skipStill ?? site.skipStill ?? true,
    tracker: own.tracker ?? site.tracker ?? 'default',
    hindsight: !isLive(source),
  };
}

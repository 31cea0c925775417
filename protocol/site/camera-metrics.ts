import type { MetricsSettings } from './network-settings.js';
import type { Site } from './site.js';

/** Where a camera serves its metrics, if it does. Its own setting replaces the site's. */
export function metricsOf(site: Site, camera: string): MetricsSettings | undefined {
  return site.cameras[camera].metrics ?? site.metrics;
}

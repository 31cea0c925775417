import { turnOffTelemetry } from './agent/detect/telemetry.js';

export { type LinkOptions, linkObservations } from './agent/daemon/link-observations.js';
export type { NetworkResult } from './agent/daemon/result-collector.js';
export { type RunOptions, runSite } from './agent/daemon/run-site.js';
export { readObservations } from './protocol/files/observations.js';
export type { IdentityEvent } from './protocol/identity-event.js';
export { InputError } from './protocol/input-error.js';
export type { IdentityRow, Observation } from './protocol/observation.js';
export { createSite, loadSite } from './protocol/site/load-site.js';
export type { Site } from './protocol/site/site.js';
export type { Status } from './protocol/status.js';
export { listenToSite, type SiteListener, type SiteWatch } from './protocol/transport/listen.js';

// On import, since the program may go on to start workers, or to open a model of its own.
turnOffTelemetry();

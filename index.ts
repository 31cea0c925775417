import { turnOffTelemetry } from './agent/detect/telemetry.js';

export { type LinkOptions, linkObservations } from './runner/link-observations.js';
export type { NetworkResult } from './runner/result-collector.js';
export { type RunOptions, runSite } from './runner/run-site.js';
export { readObservations } from './files/observations.js';
export type { IdentityEvent } from './protocol/identity-event.js';
export { InputError } from './protocol/input-error.js';
export type { IdentityRow, Observation } from './protocol/observation.js';
export { createSite, loadSite } from './files/load-site.js';
export type { Site } from './protocol/site/site.js';
export type { Status } from './protocol/status.js';
export { listenToSite, type SiteListener, type SiteWatch } from './protocol/transport/listen.js';

// On import, since the program may go on to start workers, or to open a model of its own.
turnOffTelemetry();

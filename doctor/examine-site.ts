// `baton doctor`: runs every check, in order.
import type { Site } from '../protocol/site/site.js';
import { checkAgents, noteUnheard } from './agents.js';
import { checkOwnClock } from './clock.js';
import { checkCredentials } from './credentials.js';
import { type Finding, Notes } from './findings.js';
import { checkModels } from './models.js';
import { checkNetwork } from './network.js';
import { checkOverlaps } from './overlaps.js';
import { camerasToCheck, checkSettings } from './settings.js';
import { checkSources } from './sources.js';

export interface ExamineOptions {
  /** By default, every camera that has a source. */
  camera?: string;
  /** As many as an agent gives its detector. */
  threads: number;
  onFinding?: (finding: Finding) => void;
}

/** Checks a site on this device. It publishes nothing, opens no store, and leaves a running agent its source. */
export async function examineSite(written: Site, options: ExamineOptions): Promise<Finding[]> {
  const findings: Finding[] = [];
  const notes = new Notes((finding) => {
    findings.push(finding);
    options.onFinding?.(finding);
  });
  const cameras = options.camera === undefined ? camerasToCheck(written) : [options.camera];
  const { site, model, mode } = await checkSettings(written, cameras, notes);
  await checkOwnClock(notes.on('clock'));
  const withViewer = options.camera === undefined;
  const logins = await checkCredentials(site, cameras, withViewer, notes);
  const heard = await checkNetwork(site, mode, logins, notes);
  const running = checkAgents(heard, notes);
  if (mode !== 'none') noteUnheard(logins.viewer ? Object.keys(site.cameras) : cameras, heard, notes);
  checkOverlaps(site, model, running, notes);
  const sources = await checkSources(site, cameras, running, notes);
  await checkModels(site, { cameras, sources, running, threads: options.threads }, notes);
  return findings;
}

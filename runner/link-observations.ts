// The library's `linkObservations`, and `baton link`: runs a site's agents on recorded observations.
import { joinPieces } from '../coordinator-free/overlap/piece-observations.js';
import { pathFault } from '../protocol/path.js';
import { InputError } from '../protocol/input-error.js';
import type { Observation } from '../protocol/observation.js';
import type { Site } from '../protocol/site/site.js';
import { recordedSource } from '../agent/daemon/recorded-source.js';
import { withZoneStays } from '../agent/observations/zone-watch.js';
import { reportsOf } from '../agent/observations/replayed-reports.js';
import { replay } from './replay.js';
import type { NetworkResult } from './result-collector.js';
import { type NetworkOptions, runNetwork } from './run-network.js';

export interface LinkOptions extends Pick<NetworkOptions, 'notice' | 'progress'> {
  /** Replay the observations as deployed agents would have met them, in place of one solution at the end. */
  online?: boolean;
  /** By default in memory, unless the site names a broker. */
  transport?: NetworkOptions['transport'];
}

/** Links finished observations, with one peer for each camera. */
export async function linkObservations(
  site: Site,
  observations: readonly Observation[],
  { online, transport = site.broker === undefined ? 'memory' : 'mqtt', ...options }: LinkOptions = {},
): Promise<NetworkResult> {
  const byCamera = new Map(Object.keys(site.cameras).map((camera) => [camera, [] as Observation[]]));
  const ids = new Set<string>();
  for (const observation of observations) {
    const { id, camera, enter, leave } = observation;
    if (!byCamera.has(camera)) throw new InputError(`Observation ${id}: the site has no camera "${camera}".`);
    if (ids.has(id)) throw new InputError(`Observation ${id}: the id is used twice. Give each its own.`);
    if (!Number.isFinite(leave - enter) || leave < enter) {
      throw new InputError(`Observation ${id}: give enter and leave in seconds, with leave no earlier.`);
    }
    const fault = pathFault(observation);
    if (fault) throw new InputError(`Observation ${id}: ${fault}`);
    ids.add(id);
  }
  for (const track of joinPieces(observations))
    byCamera.get(track.camera)!.push(withZoneStays(track, site.cameras[track.camera].zones));
  if (online) {
    const reports = new Map([...byCamera].map(([camera, own]) => [camera, own.flatMap(reportsOf)]));
    return replay({ ...options, site, transport }, reports);
  }
  return runNetwork({
    ...options,
    site,
    mode: 'batch',
    transport,
    sourceOf: (camera) => recordedSource(byCamera.get(camera)!),
  });
}

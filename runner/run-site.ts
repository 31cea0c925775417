// The library's `runSite`, and `baton run`: runs a site's agents on its video.
import { availableParallelism } from 'node:os';
import type { Site } from '../protocol/site/site.js';
import { recordReports } from './record-reports.js';
import { replay } from './replay.js';
import { type NetworkResult, ResultCollector } from './result-collector.js';
import { type NetworkOptions, runNetwork } from './run-network.js';
import { videoSource } from '../agent/daemon/video-source.js';

export interface RunOptions extends Pick<NetworkOptions, 'signal' | 'notice' | 'progress'> {
  /** Replay recordings as deployed agents would have met them. Live sources are always linked as people pass. */
  online?: boolean;
}

/** Runs every camera of a site on its own source, over MQTT, until the sources end or `signal` ends them. */
export async function runSite(site: Site, { online, ...options }: RunOptions = {}): Promise<NetworkResult> {
  const cameras = Object.keys(site.cameras);
  const threads = Math.max(1, Math.floor(availableParallelism() / cameras.length));
  const sources = new Map(
    cameras.map((camera) => [camera, videoSource(site, camera, { keepBoxes: true, threads })]),
  );
  const live = cameras.find((camera) => sources.get(camera)!.file === null);
  const recorded = cameras.find((camera) => sources.get(camera)!.file !== null);
  if (live !== undefined && recorded !== undefined && site.cameras[recorded].start === undefined) {
    const text = `"${live}" is live but "${recorded}" is a recording with no start, so their times cannot be compared.`;
    options.notice?.('warn', text);
  }
  if (online && live === undefined) {
    const collector = new ResultCollector();
    const reports = await recordReports(sources, collector, options);
    const replayed = await replay({ site, transport: 'mqtt', notice: options.notice }, reports, collector);
    return { ...replayed, camerasWithFrames: cameras };
  }
  const mode = live === undefined ? 'batch' : 'online';
  const sourceOf: NetworkOptions['sourceOf'] = (camera) => sources.get(camera)!;
  const result = await runNetwork({ ...options, site, mode, transport: 'mqtt', sourceOf });
  return { ...result, camerasWithFrames: cameras };
}

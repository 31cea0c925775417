// Runs one agent for each camera of a site in this process, each with a connection of its own.
import type { Site } from '../protocol/site/site.js';
import { discoversEdges, topologyOf } from '../protocol/site/topology.js';
import { withModel } from '../files/with-model.js';
import type { Notify } from '../protocol/notify.js';
import type { Connection } from '../protocol/transport/connection.js';
import { VolatileStore } from '../agent/store/volatile-store.js';
import type { CameraAgent } from '../agent/daemon/camera-agent.js';
import type { CameraSource } from '../agent/daemon/camera-source.js';
import { openAgent } from '../agent/daemon/open-agent.js';
import { type NetworkResult, ResultCollector } from './result-collector.js';
import { openSiteTransport } from './site-transport.js';

const WATCH_MS = 250;
/** The result is gathered in memory, so a live run ends itself here. `baton agent` has no such limit. */
const MAX_LIVE_OBSERVATIONS = 100_000;
const NO_EDGES =
  'The site has no edges, so nobody is followed from one camera to another. Add edges, or have `baton learn` discover them and give its model.';

export interface NetworkOptions {
  site: Site;
  mode: 'batch' | 'online';
  transport: 'memory' | 'mqtt';
  sourceOf(camera: string): CameraSource;
  /** Ends every source, so that the run finishes with what it has seen. */
  signal?: AbortSignal;
  notice?(level: 'info' | 'warn', text: string, camera?: string): void;
  /** `total` is undefined until every source knows its length. */
  progress?(frames: number, total: number | undefined): void;
}

export function warnOfNoEdges(
  site: Site,
  mode: NetworkOptions['mode'],
  notice: NetworkOptions['notice'],
): void {
  if (site.edges.length > 0 || Object.keys(site.cameras).length === 1) return;
  if (mode === 'online' && discoversEdges(site))
    notice?.('info', 'The site has no edges, so the cameras discover them as people pass.');
  else notice?.('warn', NO_EDGES);
}

/** Resolves when every source has ended and every link is final. Rejects if the agents lose touch for too long. */
export async function runNetwork(options: NetworkOptions): Promise<NetworkResult> {
  const { mode, transport, signal, notice } = options;
  const { site, model } = withModel(options.site);
  warnOfNoEdges(site, mode, notice);
  const topology = topologyOf(site, mode);
  const sources = new Map(Object.keys(site.cameras).map((camera) => [camera, options.sourceOf(camera)]));
  const live = [...sources.values()].some(({ file }) => file === null);
  const listener = new ResultCollector();
  const agents = new Map<string, CameraAgent>();
  const connections: Connection[] = [];
  const siteTransport = await openSiteTransport(site, transport, (level, text) => notice?.(level, text));
  const endSources = (): void => agents.forEach((agent) => void agent.endSource().catch(() => {}));
  let reason: 'failed' | 'finished' = 'failed';
  let watcher: NodeJS.Timeout | undefined;
  // Until all have started, a failure to connect is thrown, and so need not be a notice too.
  let started = false;
  try {
    if (live && siteTransport.url) notice?.('info', `The agents publish on ${siteTransport.url}`);
    for (const [camera, source] of sources) {
      const notify: Notify = (level, text) => {
        if (!started) return;
        listener.notice(camera, level, text);
        notice?.(level, text, camera);
      };
      const store = new VolatileStore();
      const opened = await openAgent(
        { site, camera, topology, model, mode, source, store, notify, listener },
        siteTransport.connect,
      );
      agents.set(camera, opened.agent);
      connections.push(opened.connection);
    }
    await Promise.all(connections.map((connection) => connection.firstAttempt()));
    await Promise.all([...agents.values()].map((agent) => agent.join()));
    started = true;
    const finished = Promise.all([...agents.values()].map((agent) => agent.run(false)));
    const findStall = stallFinder(site, agents);
    const stalled = new Promise<never>((_, reject) => {
      let ending = false;
      watcher = setInterval(() => {
        reportProgress(options, agents);
        const full = live && listener.size >= MAX_LIVE_OBSERVATIONS;
        if (!ending && (full || signal?.aborted)) {
          if (full)
            notice?.('warn', `Ending at ${MAX_LIVE_OBSERVATIONS} observations. For longer, use baton agent.`);
          ending = true;
          endSources();
        }
        // A live run waits out an outage, as deployed agents do.
        const stall = live && !ending ? undefined : findStall();
        if (stall) reject(new Error(stall));
      }, WATCH_MS);
    });
    await Promise.race([finished, stalled]);
    reason = 'finished';
    reportProgress(options, agents);
    return listener.result(site, mode, agents);
  } finally {
    started = false;
    clearInterval(watcher);
    await Promise.allSettled([...agents.values()].map((agent) => agent.close(reason)));
    await siteTransport.close();
  }
}

function reportProgress({ progress }: NetworkOptions, agents: Map<string, CameraAgent>): void {
  const feeds = [...agents.values()].map((agent) => agent.feedHealth);
  const total = feeds.reduce(
    (sum, feed) => sum + (feed.stream === 'ended' ? feed.frames : (feed.totalFrames ?? NaN)),
    0,
  );
  progress?.(
    feeds.reduce((sum, feed) => sum + feed.frames, 0),
    Number.isNaN(total) ? undefined : total,
  );
}

/**
 * Returns a check that gives the cause once the network has been stalled for `silenceSeconds`. It counts checks and not
 * time, so that a process that was busy or suspended is not taken to be cut off.
 */
function stallFinder(site: Site, agents: Map<string, CameraAgent>): () => string | undefined {
  const { silenceSeconds } = site.linking;
  let checks = 0;
  return () => {
    const trouble = findTrouble(agents);
    checks = trouble ? checks + 1 : 0;
    return checks * WATCH_MS > 1000 * silenceSeconds ? `After ${silenceSeconds} s, ${trouble}` : undefined;
  };
}

function findTrouble(agents: Map<string, CameraAgent>): string | undefined {
  for (const [camera, { connected, peer }] of agents) {
    if (!connected) return 'the broker has not come back. No result was written.';
    const silent = peer.finished ? undefined : peer.health().neighbours.find((other) => !other.connected);
    if (silent && !agents.get(silent.camera)?.peer.finished) {
      return `"${camera}" still hears nothing from "${silent.camera}". Check the broker's access rules.`;
    }
  }
  return undefined;
}

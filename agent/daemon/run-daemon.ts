// `baton agent`: opens one camera's store, connection and metrics, and runs its agent.
import type { GroupingResult } from '../../coordinator-free/peer/grouping/grouping.js';
import { once } from 'node:events';
import type { BatchResult } from '../../coordinator-free/solver/certificate.js';
import { metricsOf } from '../../protocol/site/camera-metrics.js';
import type { Site } from '../../protocol/site/site.js';
import { Topology, topologyOf } from '../../protocol/site/topology.js';
import { withModel } from '../../files/with-model.js';
import type { OfflineStatus, OnlineStatus } from '../../protocol/status.js';
import { connectCamera } from '../../protocol/transport/connect-camera.js';
import type { Notify } from '../../protocol/notify.js';
import type { EmbeddedBroker } from '../../protocol/transport/embedded-broker.js';
import { parseEndpoint } from '../../protocol/transport/endpoint.js';
import { dial } from '../../protocol/transport/mqtt.js';
import { networkMode } from '../../protocol/transport/network-mode.js';
import type { Store } from '../store/store.js';
import { VolatileStore } from '../store/volatile-store.js';
import type { AgentListener, CameraAgent } from './camera-agent.js';
import type { CameraSource } from './camera-source.js';
import type { MetricsServer } from './metrics.js';
import { noteOpenAccess } from './open-access.js';
import { type Connect, openAgent } from './open-agent.js';
import { backlogRate, NEIGHBOUR_RATE } from './rate-limit.js';

/** With no state folder, this many are kept in memory, to go on from when someone has been forgotten. */
const VOLATILE_OBSERVATIONS = 2000;

export interface DaemonOptions {
  site: Site;
  camera: string;
  source: CameraSource;
  /** The folder of the store. Without one, nothing outlives the process. */
  state?: string;
  /** Online by default. A batch needs every camera of the site to be run as one. */
  mode?: 'batch' | 'online';
  /** Shuts it down cleanly. */
  signal?: AbortSignal;
  notify: Notify;
  listener?: AgentListener;
}

export interface DaemonReport {
  /** As it was at the end. */
  status: OnlineStatus;
  /** In batch mode, how the solver ended. */
  batch?: BatchResult;
  grouping: GroupingResult;
}

/** Runs until it is stopped, or its file has ended and its links are final. It waits out any outage of the broker. */
export async function runDaemon(options: DaemonOptions): Promise<DaemonReport> {
  const { site, model } = withModel(options.site);
  const {
    camera,
    source,
    mode = 'online',
    signal = new AbortController().signal,
    notify,
    listener,
  } = options;
  const stopped = (signal.aborted ? Promise.resolve() : once(signal, 'abort')).then(() => 'stopped' as const);
  const alone = networkMode(site) === 'none';
  const topology = alone ? new Topology([], false) : topologyOf(site, mode);
  let ownBroker: EmbeddedBroker | undefined;
  const connect: Connect = async (_camera, settings) => {
    if (!alone) return connectCamera(site, camera, settings);
    const { startEmbeddedBroker } = await import('../../protocol/transport/embedded-broker.js');
    ownBroker = await startEmbeddedBroker({ notify });
    notify(
      'warn',
      `The site names no broker and no camera addresses, so "${camera}" runs alone, links only returns to ` +
        `itself, and publishes on ${ownBroker.url}. Add one of them to link with its neighbours.`,
    );
    return dial(parseEndpoint(ownBroker.url, 'broker'), settings);
  };

  const store = await openStore(options);
  let metrics: MetricsServer | undefined;
  try {
    const settings = {
      site,
      camera,
      topology,
      model,
      mode,
      source,
      store,
      rate: NEIGHBOUR_RATE,
      answers: mode === 'online',
      finalsPerSecond: backlogRate(Object.keys(site.cameras).length),
      notify,
      listener,
    };
    const { agent, connection } = await openAgent(settings, connect);
    if (settings.answers) noteOpenAccess(site, camera, notify);
    let reason: OfflineStatus['reason'] = 'failed';
    let report: DaemonReport;
    const work = async (): Promise<'finished' | 'stopped'> => {
      // The connection has logged a failure, and keeps trying.
      await connection.firstAttempt().catch(() => {});
      if (!signal.aborted) await agent.join();
      if (signal.aborted) return 'stopped';
      agent.repeatFinalsSoon();
      await agent.run(true);
      return 'finished';
    };
    try {
      metrics = await startMetrics(options, agent);
      reason = await Promise.race([work(), stopped]);
      report = { status: agent.status(), batch: agent.peer.result(), grouping: agent.peer.groupingResult() };
    } finally {
      await agent.close(reason);
    }
    notify('info', reason === 'finished' ? 'The source has ended and every link is final.' : 'Stopped.');
    return report;
  } finally {
    metrics?.close();
    await ownBroker?.close();
  }
}

async function openStore({ site, camera, source, state, notify }: DaemonOptions): Promise<Store> {
  if (state === undefined) {
    notify('warn', 'With no --state, a restart forgets every identity and grant.');
    return new VolatileStore(VOLATILE_OBSERVATIONS);
  }
  const { SqliteStore } = await import('../store/sqlite-store.js');
  return new SqliteStore(state, { site: site.name, camera, file: source.file }, notify);
}

async function startMetrics(
  { site, camera, notify }: DaemonOptions,
  agent: CameraAgent,
): Promise<MetricsServer | undefined> {
  const settings = metricsOf(site, camera);
  if (!settings) return undefined;
  const { serveMetrics } = await import('./metrics.js');
  const server = await serveMetrics(settings, { site: site.name, camera }, agent);
  notify('info', `Metrics are at ${server.url}`);
  return server;
}

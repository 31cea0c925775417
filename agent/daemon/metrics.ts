// Serves an agent's status over HTTP, as Prometheus metrics.
import { createHash, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { Counter, Gauge, Registry } from 'prom-client';
import { InputError, messageOf } from '../../protocol/input-error.js';
import { expandVariables, rememberSecret } from '../../protocol/secrets.js';
import type { MetricsSettings } from '../../protocol/site/network-settings.js';
import type { OnlineStatus } from '../../protocol/status.js';
import { isLoopback } from '../../protocol/transport/endpoint.js';

export interface MetricsSource {
  readonly connected: boolean;
  status(): OnlineStatus;
}

export interface MetricsServer {
  url: string;
  close(): void;
}

/** A name that ends in _total is a counter. A list gives one value for each other camera. */
type Metric = [
  name: string,
  help: string,
  value: number | boolean | null | [string, number | boolean | null][],
];

function metricsFrom(source: MetricsSource): Metric[] {
  const { feed, peer, ...status } = source.status();
  return [
    ['uptime_seconds', 'Time since the agent started.', status.uptimeSeconds],
    ['broker_connected', 'Whether the agent can publish.', source.connected],
    ['duplicate_camera', 'Whether another agent has lately used this name.', status.duplicate],
    ['stream_up', 'Whether frames are arriving.', feed.stream === 'up'],
    ['stream_restarts_total', 'Times the stream was reopened.', feed.restarts],
    ['frames_total', 'Frames read.', feed.frames],
    ['frames_dropped_total', 'Live frames dropped to keep up.', feed.framesDropped],
    ['frames_still_total', 'Frames not detected on, since nothing moved.', feed.framesSkippedAsStill],
    ['frames_per_second', 'Frames handled a second, lately.', feed.framesPerSecond],
    ['people_in_view', 'Confirmed tracks.', feed.peopleInView],
    ['observations_pending', 'Observations that are not final yet.', peer.pending],
    ['observations_final_total', 'Observations made final.', status.finals],
    [
      'handovers_total',
      'Final links from each camera.',
      status.handovers.map(({ from, count }) => [from, count]),
    ],
    ['finals_undelivered', 'Final events that the broker has not confirmed.', status.undelivered],
    [
      'delivery_in_doubt',
      'Whether the broker refuses finals, or gives no proof of taking them.',
      status.delivery !== 'confirmed',
    ],
    ['clock_steps_total', 'Steps of the wall clock that the agent has followed.', status.clockSteps ?? 0],
    ['open_links', 'Candidate links still open to revision.', peer.openLinks],
    ['optimality_gap', "This camera's part of the energy less its lower bound.", peer.gap],
    ['rounds_total', 'Rounds with the neighbours.', peer.rounds],
    ['messages_sent_total', 'Peer messages sent.', peer.messagesSent],
    ['bytes_sent_total', 'Bytes of peer messages sent.', peer.bytesSent],
    ['messages_rejected_total', 'Peer messages that were malformed or over the rate.', peer.messagesRejected],
    [
      'neighbour_connected',
      'Whether a neighbour is heard.',
      peer.neighbours.map((n) => [n.camera, n.connected]),
    ],
    [
      'neighbour_clock_offset_seconds',
      "How far a neighbour's clock is ahead.",
      peer.neighbours.map((n) => [n.camera, n.clockOffsetSeconds]),
    ],
    ['store_bytes', 'Size of the store on disk.', status.storeBytes],
    ['resident_memory_bytes', 'Memory of the process.', status.memoryBytes],
  ];
}

async function render(source: MetricsSource, labels: Record<string, string>): Promise<string> {
  const registry = new Registry();
  registry.setDefaultLabels(labels);
  for (const [name, help, value] of metricsFrom(source)) {
    if (value === null) continue;
    const labelNames = Array.isArray(value) ? ['other'] : [];
    const settings = { name: `baton_${name}`, help, labelNames, registers: [registry] };
    const metric = name.endsWith('_total') ? new Counter(settings) : new Gauge(settings);
    if (!Array.isArray(value)) metric.inc(Number(value));
    else for (const [other, each] of value) if (each !== null) metric.inc({ other }, Number(each));
  }
  return registry.metrics();
}

export function checkMetricsListener({ host, token }: MetricsSettings): void {
  if (isLoopback(host) || token !== undefined) return;
  throw new InputError(
    `metrics.host: ${host} could be reached from other machines, so it needs credentials. ` +
      'Set metrics.token, or listen on 127.0.0.1.',
  );
}

export async function serveMetrics(
  settings: MetricsSettings,
  labels: { site: string; camera: string },
  source: MetricsSource,
): Promise<MetricsServer> {
  checkMetricsListener(settings);
  const { host, port } = settings;
  const token = settings.token && expandVariables(settings.token, 'metrics.token');
  if (token === '')
    throw new InputError('metrics.token: it is empty. Set its variable to a long random text.');
  if (token) rememberSecret(token);
  const server = createServer(({ url, headers }, response) => {
    if (token && !timingSafeEqual(digest(headers.authorization ?? ''), digest(`Bearer ${token}`))) {
      return void response.writeHead(401, { 'WWW-Authenticate': 'Bearer' }).end();
    }
    if (url?.split('?')[0] !== '/metrics') return void response.writeHead(404).end('Try /metrics.\n');
    render(source, labels).then(
      (text) => response.writeHead(200, { 'Content-Type': Registry.PROMETHEUS_CONTENT_TYPE }).end(text),
      () => response.writeHead(500).end(),
    );
  });
  server.maxConnections = 64;
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    throw new Error(`Cannot serve metrics (${messageOf(error)}). Give this camera another metrics port.`);
  }
  return {
    url: `http://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}/metrics`,
    close: () => server.close().closeAllConnections(),
  };
}

function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}

// Subscribes to the public topics of a whole site, for the viewer and for users' programs.
import type { z } from 'zod';
import { type IdentityEvent, identityEventSchema } from '../identity-event.js';
import { InputError } from '../input-error.js';
import {
  decodeJson,
  type LearntMessage,
  learntMessageSchema,
  type ObservationMessage,
  observationMessageSchema,
} from '../public-messages.js';
import type { Site } from '../site/site.js';
import { type Status, statusSchema } from '../status.js';
import { everyCameraFilter, listenerFilters, parseTopic } from '../topics.js';
import type { Notify } from '../notify.js';
import { parseEndpoint } from './endpoint.js';
import { certifiedName, readLogin, viewerAccount } from './logins.js';
import { dial, type MqttConnection } from './mqtt.js';
import { meshAddress, networkMode } from './network-mode.js';

/** Each payload has been checked, and is from a camera of the site, about that camera. */
export interface SiteListener {
  status?(status: Status): void;
  /** A final event may come more than once. */
  identity?(event: IdentityEvent): void;
  observation?(observation: ObservationMessage): void;
  learnt?(message: LearntMessage): void;
  thumbnail?(camera: string, observation: string, jpeg: Uint8Array): void;
  /** Brokers lost and found, and rejected messages. */
  notice?: Notify;
}

export interface SiteWatch {
  /** To the shared broker, or to any camera of a mesh. */
  readonly connected: boolean;
  /** Resolves once every broker has been tried. Rejects if none answered, but keeps trying until closed. */
  firstAttempt(): Promise<void>;
  close(): Promise<void>;
}

/** Hears a whole site with the viewer's login, from its shared broker or from every camera of its mesh. */
export function listenToSite(site: Site, listener: SiteListener): SiteWatch {
  const mode = networkMode(site);
  if (mode === 'none') {
    throw new InputError(
      'The site names no broker and no camera addresses, so there is nothing to listen to.',
    );
  }
  const options = { login: readLogin(site, viewerAccount(site)), notify: listener.notice?.bind(listener) };
  const connections: MqttConnection[] = [];
  const subscribeOn = (connection: MqttConnection, onlyCamera?: string): void => {
    connections.push(connection);
    for (const filter of listenerFilters(site.name)) {
      void connection.subscribe(filter, (topic, payload) =>
        dispatch(site, listener, topic, payload, onlyCamera),
      );
    }
  };
  if (mode === 'broker') subscribeOn(dial(parseEndpoint(site.broker ?? '', 'broker'), options));
  const meshed = mode === 'mesh' ? Object.keys(site.cameras) : [];
  for (const [camera, address] of meshed.map((name) => [name, meshAddress(site, name)] as const)) {
    const label = `camera "${camera}" at ${address.url}`;
    const connection = dial(address, { ...options, label, certifiedName: certifiedName(site, camera) });
    reportLossAsOffline(connection, site, camera, listener);
    subscribeOn(connection, camera);
  }
  return {
    get connected() {
      return connections.some((connection) => connection.connected);
    },
    async firstAttempt() {
      const attempts = connections.map((connection) => connection.firstAttempt());
      const outcomes = await Promise.allSettled(attempts);
      if (outcomes.every(({ status }) => status === 'rejected')) await attempts[0];
    },
    async close() {
      await Promise.all(connections.map((connection) => connection.close()));
    },
  };
}

/** In a mesh the broker dies with its agent, so nobody is left to publish the last will. */
function reportLossAsOffline(
  connection: MqttConnection,
  site: Site,
  camera: string,
  listener: SiteListener,
): void {
  let last: Status | undefined;
  void connection.subscribe(everyCameraFilter(site.name, 'status'), (_topic, payload) => {
    last = decodeJson(payload, statusSchema);
  });
  connection.onLoss(() => {
    if (last?.state === 'offline') return;
    listener.status?.({
      version: 1,
      camera,
      instance: last?.instance ?? '',
      state: 'offline',
      reason: 'lost',
    });
  });
}

function dispatch(
  site: Site,
  listener: SiteListener,
  topic: string,
  payload: Uint8Array,
  onlyCamera?: string,
): void {
  const parsed = parseTopic(topic);
  if (!parsed || !Object.hasOwn(site.cameras, parsed.camera) || payload.length === 0) return;
  const { camera } = parsed;
  if (camera !== (onlyCamera ?? camera)) return;
  const check = <Value extends { camera: string }>(
    schema: z.ZodType<Value>,
    use?: (value: Value) => void,
  ): void => {
    const value = decodeJson(payload, schema);
    if (value?.camera === camera) use?.call(listener, value);
    else listener.notice?.('warn', `Rejected a malformed message on ${topic}.`);
  };
  if (parsed.kind === 'status') check(statusSchema, listener.status);
  if (parsed.kind === 'identity') check(identityEventSchema, listener.identity);
  if (parsed.kind === 'observation') check(observationMessageSchema, listener.observation);
  if (parsed.kind === 'learnt') check(learntMessageSchema, listener.learnt);
  if (parsed.kind === 'thumbnail') listener.thumbnail?.(camera, parsed.observation, payload);
}

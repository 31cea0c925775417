// A replay runs on a virtual clock, with no broker. This hands its messages to the site's listeners afterwards.
import { offlineStatus } from '../agent/daemon/presence.js';
import { Publisher } from '../agent/daemon/publisher.js';
import { floorOf } from '../files/floor-points.js';
import { messageOf } from '../protocol/input-error.js';
import type { Notify } from '../protocol/notify.js';
import { encodeJson } from '../protocol/public-messages.js';
import type { Site } from '../protocol/site/site.js';
import type { Topology } from '../protocol/site/topology.js';
import { publicTopic } from '../protocol/topics.js';
import type { Connection } from '../protocol/transport/connection.js';
import type { NetworkResult } from './result-collector.js';
import type { NetworkOptions } from './run-network.js';
import { openSiteTransport } from './site-transport.js';

const INSTANCE = 'replay';

export async function publishResult(
  site: Site,
  topology: Topology,
  { observations, events = [], summary }: NetworkResult,
  notice: NetworkOptions['notice'],
): Promise<void> {
  const notify: Notify = (level, text) => notice?.(level, text);
  const transport = await openSiteTransport(site, 'mqtt', notify);
  const cameras = new Map<string, { connection: Connection; publisher: Publisher }>();
  try {
    for (const [camera, { floor }] of Object.entries(site.cameras)) {
      const connection = await transport.connect(camera, { neighbours: topology.neighbours(camera), notify });
      const publisher = new Publisher(connection, site.name, camera, notify, floor && floorOf(floor));
      cameras.set(camera, { connection, publisher });
      await connection.firstAttempt();
      publisher.learnt(summary.learnt?.[camera]);
    }
    const unpublished = new Map(observations.map((observation) => [observation.id, observation]));
    try {
      for (const event of events) {
        const { connection, publisher } = cameras.get(event.camera)!;
        if (event.state === 'final') publisher.observation(unpublished.get(event.observation)!);
        const topic = publicTopic(site.name, event.camera, 'identity');
        await connection.publish(topic, encodeJson({ ...event, time: undefined }), { confirm: true });
      }
      for (const [camera, { connection }] of cameras) {
        const status = offlineStatus(camera, INSTANCE, 'finished');
        await connection.publish(publicTopic(site.name, camera, 'status'), status, {
          retain: true,
          confirm: true,
        });
      }
    } catch (error) {
      notify('warn', `The broker did not take every event: ${messageOf(error)}`);
    }
  } finally {
    await Promise.allSettled([...cameras.values()].map(({ connection }) => connection.close()));
    await transport.close();
  }
}

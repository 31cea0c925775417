import { randomBytes } from 'node:crypto';
import { publicTopic } from '../../protocol/topics.js';
import type { CameraConnectionOptions } from '../../protocol/transport/connect-camera.js';
import type { Connection } from '../../protocol/transport/connection.js';
import { type AgentOptions, CameraAgent } from './camera-agent.js';
import { offlineStatus } from './presence.js';

export type Connect = (camera: string, options: CameraConnectionOptions) => Promise<Connection>;

/** Builds an agent on a new connection, whose MQTT last will marks it offline. It closes the store if that fails. */
export async function openAgent(
  options: Omit<AgentOptions, 'connection' | 'instance'>,
  connect: Connect,
): Promise<{ agent: CameraAgent; connection: Connection }> {
  const { site, camera, topology, store, notify } = options;
  const instance = randomBytes(6).toString('hex');
  const will = {
    topic: publicTopic(site.name, camera, 'status'),
    payload: offlineStatus(camera, instance, 'lost'),
  };
  let connection: Connection | undefined;
  try {
    connection = await connect(camera, { neighbours: topology.neighbours(camera), will, notify });
    return { agent: new CameraAgent({ ...options, connection, instance }), connection };
  } catch (error) {
    await connection?.close();
    store.close();
    throw error;
  }
}

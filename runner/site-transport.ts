import type { Site } from '../protocol/site/site.js';
import type { Notify } from '../protocol/notify.js';
import { MemoryBroker } from '../protocol/transport/memory.js';
import type { Connect } from '../agent/daemon/open-agent.js';

/** What carries the messages of a site whose agents all run in this process. */
export interface SiteTransport {
  connect: Connect;
  /** Of the embedded broker, if one was started. */
  url?: string;
  close(): Promise<void>;
}

/** `mqtt` is the site's shared broker, or else an embedded one. A mesh's addresses belong to its devices. */
export async function openSiteTransport(
  site: Site,
  transport: 'memory' | 'mqtt',
  notify: Notify,
): Promise<SiteTransport> {
  if (transport === 'memory') {
    const broker = new MemoryBroker();
    return { connect: async () => broker.connect(), close: async () => {} };
  }
  if (site.broker !== undefined) {
    const { connectCamera } = await import('../protocol/transport/connect-camera.js');
    return { connect: (camera, options) => connectCamera(site, camera, options), close: async () => {} };
  }
  const [{ startEmbeddedBroker }, { parseEndpoint }, { dial }] = await Promise.all([
    import('../protocol/transport/embedded-broker.js'),
    import('../protocol/transport/endpoint.js'),
    import('../protocol/transport/mqtt.js'),
  ]);
  const { url, close } = await startEmbeddedBroker({ notify });
  return { connect: async (_camera, options) => dial(parseEndpoint(url, 'broker'), options), url, close };
}

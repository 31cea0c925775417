import type { Site } from '../../protocol/site/site.js';
import type { Notify } from '../../protocol/notify.js';
import { listenToSite } from '../../protocol/transport/listen.js';
import type { Address } from '../access.js';
import { renderLivePage } from '../report.js';
import { pageRoute, serve, type ViewServer } from '../server.js';
import { Broadcast } from './broadcast.js';
import { LiveSite, MAX_OBSERVATIONS } from './live-site.js';
import { Past } from './past.js';

/** Listens to a site and serves its page. A broker that is away is waited for. */
export async function serveLive(
  site: Site,
  address: Address,
  { simulated = false, notify }: { simulated?: boolean; notify?: Notify } = {},
): Promise<ViewServer> {
  const page = pageRoute(renderLivePage(site.name, simulated));
  const live = new LiveSite(site, { simulated, notify, onStatus: (status) => past.hear(status) });
  const past = new Past(site, live, MAX_OBSERVATIONS);
  const watch = listenToSite(site, live);
  const broadcast = new Broadcast(live, () => {
    if (!watch.connected) past.noteLoss();
    return watch.connected;
  });
  const stopListening = async (): Promise<void> => {
    broadcast.close();
    await Promise.all([past.close(), watch.close()]);
  };
  try {
    const server = await serve(address, {
      '/': page,
      '/events': (response) => broadcast.add(response),
      '/thumbnail': (response, query) => {
        const jpeg = live.thumbnailOf(query.get('of') ?? '');
        if (jpeg) response.writeHead(200, { 'Content-Type': 'image/jpeg' }).end(jpeg);
        else response.writeHead(404).end('There is no such picture.\n');
      },
    });
    return { url: server.url, close: () => stopListening().then(server.close) };
  } catch (error) {
    await stopListening();
    throw error;
  }
}

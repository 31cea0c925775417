import type { ServerResponse } from 'node:http';
import type { LiveSite } from './live-site.js';

const UPDATE_MS = 500;
const MAX_PAGES = 32;
/** A page this far behind is dropped. It starts again from a snapshot when it wakes. */
const MAX_BACKLOG_BYTES = 8 * 1024 * 1024;

const eventOf = (name: string, data: unknown): Buffer =>
  Buffer.from(`event: ${name}\ndata: ${JSON.stringify(data)}\n\n`);

/** Sends each open page a snapshot and then updates, as server-sent events. */
export class Broadcast {
  /** The open pages, each with the most bytes that may wait to be sent to it. */
  private readonly pages = new Map<ServerResponse, number>();
  private readonly timer: NodeJS.Timeout;

  constructor(
    private readonly live: LiveSite,
    private readonly isConnected: () => boolean,
  ) {
    this.timer = setInterval(() => this.flush(), UPDATE_MS);
  }

  add(page: ServerResponse): void {
    if (this.pages.size >= MAX_PAGES) {
      return void page.writeHead(503).end(`${MAX_PAGES} pages are open already. Close one.\n`);
    }
    this.flush();
    const snapshot = eventOf('snapshot', this.live.snapshot());
    // The second header keeps a reverse proxy from holding events back.
    page.writeHead(200, { 'Content-Type': 'text/event-stream', 'X-Accel-Buffering': 'no' }).write(snapshot);
    this.pages.set(page, snapshot.length + MAX_BACKLOG_BYTES);
    page.on('close', () => this.pages.delete(page));
  }

  close(): void {
    clearInterval(this.timer);
  }

  private flush(): void {
    const update = this.live.takeUpdate(this.isConnected());
    const startsAfresh = this.live.takeRearranged();
    if (this.pages.size === 0) return;
    const event = startsAfresh ? eventOf('snapshot', this.live.snapshot()) : eventOf('update', update);
    for (const [page, maxUnsentBytes] of this.pages) {
      if (page.writableLength > maxUnsentBytes) page.destroy();
      else page.write(event);
      if (startsAfresh) this.pages.set(page, event.length + MAX_BACKLOG_BYTES);
    }
  }
}

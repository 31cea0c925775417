// Fills in what the live page did not hear for itself, by asking the cameras for their latest history.
import { messageOf } from '../../protocol/input-error.js';
import type { Notify } from '../../protocol/notify.js';
import type { HistoryPage, HistoryRow } from '../../protocol/questions.js';
import type { Site } from '../../protocol/site/site.js';
import type { Status } from '../../protocol/status.js';
import { SiteAsker } from '../../protocol/transport/ask.js';
import { listenerRole } from '../../protocol/transport/logins.js';

/** Cameras that are heard within this of each other are asked together. */
const GATHER_MS = 300;
const CAMERAS_AT_ONCE = 8;
const RETRY_MS = 60_000;

export interface PastListener {
  past(rows: ReadonlyMap<string, readonly HistoryRow[]>): void;
  notice: Notify;
}

interface Reading {
  camera: string;
  pages: AsyncIterator<HistoryPage>;
  rows: HistoryRow[];
  /** It has given all that ended after this. */
  backToSeconds: number;
}

/** Asks each camera when it is first heard online, and again after each time that it was not. */
export class Past {
  /** When each may be asked again. */
  private readonly askAgainAtMs = new Map<string, number>();
  private readonly due = new Set<string>();
  private readonly warnedOf = new Set<string>();
  private timer?: NodeJS.Timeout;
  private asker?: SiteAsker;
  private closed = false;

  constructor(
    private readonly site: Site,
    private readonly listener: PastListener,
    private readonly mostRows: number,
  ) {}

  hear(status: Status): void {
    const { camera } = status;
    if (status.state === 'offline') return void this.askAgainAtMs.delete(camera);
    if (!status.answers || this.closed || performance.now() < (this.askAgainAtMs.get(camera) ?? 0)) return;
    this.askAgainAtMs.set(camera, Infinity);
    this.due.add(camera);
    this.timer ??= setTimeout(() => void this.fill(), GATHER_MS);
  }

  /** The page has lost the broker, and will miss whatever happens meanwhile. */
  noteLoss(): void {
    this.askAgainAtMs.clear();
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.timer);
    await this.asker?.close();
  }

  private async fill(): Promise<void> {
    const cameras = [...this.due];
    this.due.clear();
    try {
      const asker = (this.asker = new SiteAsker(this.site, listenerRole(this.site), cameras));
      const readings = cameras.map((camera) => {
        const pages = asker.history(camera, { kind: 'history', descriptors: false });
        return { camera, pages, rows: [], backToSeconds: Infinity };
      });
      await this.read(readings);
      if (!this.closed) this.listener.past(new Map(readings.map(({ camera, rows }) => [camera, rows])));
    } catch (error) {
      this.listener.notice('warn', `The past cannot be shown: ${messageOf(error)}`);
    }
    await this.asker?.close();
    this.timer =
      this.due.size > 0 && !this.closed ? setTimeout(() => void this.fill(), GATHER_MS) : undefined;
  }

  /** Goes back in time evenly, so that a quiet camera's last month does not crowd out a busy one's today. */
  private async read(readings: Reading[]): Promise<void> {
    let open = readings;
    const rowCount = (): number => readings.reduce((sum, { rows }) => sum + rows.length, 0);
    while (open.length > 0 && !this.closed && rowCount() < this.mostRows) {
      open = open.toSorted((a, b) => b.backToSeconds - a.backToSeconds || 0);
      const turn = open.slice(
        0,
        Math.min(CAMERAS_AT_ONCE, open[0].backToSeconds === Infinity ? Infinity : 1),
      );
      const goesOn = await Promise.all(turn.map((reading) => this.readPage(reading)));
      open = open.filter((_, at) => goesOn[at] ?? true);
    }
  }

  private async readPage(reading: Reading): Promise<boolean> {
    try {
      const { value: page, done } = await reading.pages.next();
      if (done) return false;
      reading.rows.push(...page.rows);
      if (page.next?.final && page.rows.length > 0) reading.backToSeconds = page.next.leave;
      return true;
    } catch (error) {
      if (this.closed) return false;
      this.askAgainAtMs.set(reading.camera, performance.now() + RETRY_MS);
      const text = `The past of "${reading.camera}" is not shown. ${messageOf(error)}`;
      if (!this.warnedOf.has(text)) this.listener.notice('warn', text);
      this.warnedOf.add(text);
      return false;
    }
  }
}

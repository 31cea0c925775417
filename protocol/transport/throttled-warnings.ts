import type { Notify } from '../notify.js';

const PERIOD_MS = 60_000;
const MAX_PER_PERIOD = 100;

/** Passes each warning on at most once a minute, so that one that another machine keeps causing cannot fill the log. */
export class ThrottledWarnings {
  private readonly said = new Set<string>();
  private sinceMs = -Infinity;

  constructor(private readonly notify?: Notify) {}

  warn(text: string): void {
    if (performance.now() - this.sinceMs >= PERIOD_MS) this.clear();
    if (this.said.has(text) || this.said.size >= MAX_PER_PERIOD) return;
    this.said.add(text);
    this.notify?.('warn', text);
  }

  clear(): void {
    this.said.clear();
    this.sinceMs = performance.now();
  }
}

import type { OnlineStatus, Status } from '../../protocol/status.js';
import type { GapPoint, Health, Solution } from '../view-data.js';
import { healthOf, silent, SILENT_AFTER_SECONDS, unheard } from './camera-health.js';

const SAMPLE_SECONDS = 5;
/** Half an hour. */
const MAX_TRACE_POINTS = 360;

/** One camera's part of the site's energy, bound and traffic. */
type Part = Omit<OnlineStatus['peer'], 'neighbours'>;

/** Each camera's health, and the sum of their parts of the solution. */
export class NetworkState {
  private readonly healths: Map<string, Health>;
  private readonly online = new Map<string, { part: Part; heardSeconds: number }>();
  private readonly changed = new Map<string, Health>();
  private readonly trace: GapPoint[] = [];
  private sampledSeconds = -Infinity;

  constructor(private readonly cameras: ReadonlySet<string>) {
    this.healths = new Map([...cameras].map((camera) => [camera, unheard(camera)]));
  }

  hear(status: Status, nowSeconds: number): void {
    this.set(healthOf(status, this.cameras));
    if (status.state === 'offline') return void this.online.delete(status.camera);
    // The list of neighbours may be of any length, so it is not kept.
    const part = { ...status.peer, neighbours: undefined };
    this.online.set(status.camera, { part, heardSeconds: nowSeconds });
  }

  /** What has changed since the last call. While the viewer is not `connected`, a quiet camera is not blamed for it. */
  takeChanges(nowSeconds: number, connected: boolean): { health: Health[]; solution?: Solution } {
    for (const [camera, { heardSeconds }] of this.online) {
      if (nowSeconds - heardSeconds <= SILENT_AFTER_SECONDS) continue;
      this.online.delete(camera);
      this.set(connected ? silent(camera) : unheard(camera));
    }
    const health = [...this.changed.values()];
    this.changed.clear();
    const due = Math.abs(nowSeconds - this.sampledSeconds) >= SAMPLE_SECONDS;
    if (due) this.sample(nowSeconds);
    return { health, solution: due || health.length > 0 ? this.solution() : undefined };
  }

  health(): Health[] {
    return [...this.healths.values()];
  }

  solution(): Solution {
    const parts = [...this.online.values()].map(({ part }) => part);
    const total = (key: 'energy' | 'lowerBound' | 'gap'): number | null =>
      parts.length > 0 && parts.every((part) => part[key] !== null)
        ? parts.reduce((sum, part) => sum + part[key]!, 0)
        : null;
    return {
      mode: 'online',
      energy: total('energy'),
      lowerBound: total('lowerBound'),
      gap: total('gap'),
      optimal: false,
      rounds: parts.reduce((most, part) => Math.max(most, part.rounds), 0),
      messages: parts.reduce((sum, part) => sum + part.messagesSent, 0),
      bytes: parts.reduce((sum, part) => sum + part.bytesSent, 0),
      trace: [...this.trace],
    };
  }

  private sample(nowSeconds: number): void {
    const { energy, lowerBound } = this.solution();
    this.sampledSeconds = nowSeconds;
    this.trace.push({ at: Math.round(nowSeconds), energy, lowerBound });
    if (this.trace.length > MAX_TRACE_POINTS) this.trace.shift();
  }

  private set(health: Health): void {
    this.healths.set(health.camera, health);
    this.changed.set(health.camera, health);
  }
}

import { floorMapsIn } from '../../protocol/floor-map.js';
import type { OnlineStatus, Status } from '../../protocol/status.js';
import { describeOverlaps } from '../overlaps.js';
import type { GapPoint, Health, Overlap, Solution, Update } from '../view-data.js';
import { healthOf, silent, SILENT_AFTER_SECONDS, unheard } from './camera-health.js';

const SAMPLE_SECONDS = 5;
/** Half an hour. */
const MAX_TRACE_POINTS = 360;

/** One camera's part of the site's energy, bound and traffic. */
type Part = Omit<OnlineStatus['peer'], 'neighbours' | 'overlaps' | 'unmapped'>;

/** Each camera's health and overlaps, and the sum of their parts of the solution. */
export class NetworkState {
  private readonly healths: Map<string, Health>;
  private readonly online = new Map<string, { part: Part; heardSeconds: number }>();
  private readonly changed = new Map<string, Health>();
  private readonly trace: GapPoint[] = [];
  private readonly overlapsByCamera = new Map<string, Overlap[]>();
  private overlapsChanged = false;
  private sampledSeconds = -Infinity;

  constructor(private readonly cameras: ReadonlySet<string>) {
    this.healths = new Map([...cameras].map((camera) => [camera, unheard(camera)]));
  }

  hear(status: Status, nowSeconds: number): void {
    this.set(healthOf(status, this.cameras));
    if (status.state === 'offline') return void this.online.delete(status.camera);
    this.setOverlaps(status.camera, status.peer);
    // The lists may be of any length, so they are not kept.
    const part = { ...status.peer, neighbours: undefined, overlaps: undefined, unmapped: undefined };
    this.online.set(status.camera, { part, heardSeconds: nowSeconds });
  }

  /** A status is fresher, so this counts only for a camera that is not online. */
  hearLearnt(camera: string, learnt: unknown): void {
    if (!this.online.has(camera)) this.setOverlaps(camera, { overlaps: floorMapsIn(learnt) });
  }

  /** What has changed since the last call. While the viewer is not `connected`, a quiet camera is not blamed for it. */
  takeChanges(nowSeconds: number, connected: boolean): Pick<Update, 'health' | 'overlaps' | 'solution'> {
    for (const [camera, { heardSeconds }] of this.online) {
      if (nowSeconds - heardSeconds <= SILENT_AFTER_SECONDS) continue;
      this.online.delete(camera);
      this.set(connected ? silent(camera) : unheard(camera));
    }
    const health = [...this.changed.values()];
    this.changed.clear();
    const due = Math.abs(nowSeconds - this.sampledSeconds) >= SAMPLE_SECONDS;
    if (due) this.sample(nowSeconds);
    const overlaps = this.overlapsChanged ? this.overlaps() : undefined;
    this.overlapsChanged = false;
    return { health, overlaps, solution: due || health.length > 0 ? this.solution() : undefined };
  }

  health(): Health[] {
    return [...this.healths.values()];
  }

  overlaps(): Overlap[] {
    return [...this.overlapsByCamera.values()].flat();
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

  /** The first camera of a pair speaks for it. */
  private setOverlaps(camera: string, heard: Parameters<typeof describeOverlaps>[0]): void {
    const own = describeOverlaps(heard, this.cameras).filter(({ cameras }) => cameras[0] === camera);
    this.overlapsChanged ||= JSON.stringify(own) !== JSON.stringify(this.overlapsByCamera.get(camera) ?? []);
    this.overlapsByCamera.set(camera, own);
  }

  private set(health: Health): void {
    this.healths.set(health.camera, health);
    this.changed.set(health.camera, health);
  }
}

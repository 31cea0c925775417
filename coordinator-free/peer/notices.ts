import type { Clock } from './clock-offset.js';
import type { Neighbour } from './neighbour.js';
import type { PeerOutput } from './types.js';

/** A flood of bad messages is counted, and makes one line a minute for each sender. */
const REJECTION_NOTICE_SECONDS = 60;
const MOST_SENDERS = 1000;

/** A peer's lines for the log. */
export class Notices {
  rejected = 0;
  private toldOfTimesAlone = false;
  private waiting: PeerOutput['notices'] = [];
  private readonly rejectedAtSeconds = new Map<string, number>();
  private readonly silent = new WeakSet<Neighbour>();

  constructor(private readonly clock: Readonly<Clock>) {}

  inform(text: string): void {
    this.waiting.push({ level: 'info', text });
  }

  warn(text: string): void {
    this.waiting.push({ level: 'warn', text });
  }

  tellOfTimesAlone(): void {
    if (this.toldOfTimesAlone) return;
    this.toldOfTimesAlone = true;
    this.warn(
      'Some observations have only times, so their unsure links are left out. `linking.minConfidence: 0` keeps them.',
    );
  }

  reject(camera: string, reason: string): void {
    const now = this.clock.monotonicSeconds;
    this.rejected++;
    if (now < (this.rejectedAtSeconds.get(camera) ?? -Infinity) + REJECTION_NOTICE_SECONDS) return;
    if (this.rejectedAtSeconds.size === MOST_SENDERS) this.rejectedAtSeconds.clear();
    this.rejectedAtSeconds.set(camera, now);
    this.warn(`Rejected a message from "${camera}": ${reason}.`);
  }

  /** `awaited`: the peer cannot go on without this neighbour. */
  watch(neighbour: Neighbour, awaited: boolean): void {
    const { camera, channel, ended } = neighbour;
    if (!channel!.silent) {
      if (this.silent.delete(neighbour)) this.inform(`"${camera}" is back.`);
    } else if (!this.silent.has(neighbour) && (awaited || !ended)) {
      this.silent.add(neighbour);
      const then = awaited ? 'Waiting for it' : 'Linking goes on without it';
      this.warn(`"${camera}" is silent. ${then}.`);
    }
  }

  take(fromCosts: readonly string[]): PeerOutput['notices'] {
    for (const text of fromCosts) this.warn(text);
    const notices = this.waiting;
    this.waiting = [];
    return notices;
  }
}

import { Tally } from './tally.js';
import type { Counts, Stay } from './view-data.js';

/** The stays that are held, and the counts of those that are not. The server and the page each keep one. */
export class StayBook {
  /** In the order first heard. */
  readonly stays = new Map<string, Stay>();
  readonly forgotten: Tally;

  constructor(stays: readonly Stay[] = [], forgotten?: Counts) {
    for (const stay of stays) this.put(stay);
    this.forgotten = new Tally(forgotten);
  }

  put(stay: Stay): void {
    this.stays.set(stay.id, stay);
  }

  previousOf({ previous }: Stay): Stay | undefined {
    return previous === undefined ? undefined : this.stays.get(previous);
  }

  forgetOldest(count: number): Stay[] {
    const oldest: Stay[] = [];
    for (const stay of this.stays.values()) {
      if (oldest.length >= count) break;
      oldest.push(stay);
      this.forgotten.add(stay, this.previousOf(stay));
    }
    for (const { id } of oldest) this.stays.delete(id);
    return oldest;
  }
}

import type { GroupingResult } from '../../coordinator-free/peer/grouping/grouping.js';
import type { PeerHealth } from '../../coordinator-free/peer/types.js';
import { mapFitSchema } from '../../protocol/floor-map.js';
import type { IdentityEvent } from '../../protocol/identity-event.js';
import type { OnlineStatus } from '../../protocol/status.js';

/** Counts final events and handovers, for the agent's status. */
export class StatusCounters {
  private finals = 0;
  private readonly handovers = new Map<string, number>();

  note({ state, previousCamera }: IdentityEvent): void {
    if (state !== 'final') return;
    this.finals++;
    if (previousCamera !== null)
      this.handovers.set(previousCamera, (this.handovers.get(previousCamera) ?? 0) + 1);
  }

  figures(
    health: PeerHealth,
    { maps, unmapped }: GroupingResult,
    messagesOverRate: number,
  ): Pick<OnlineStatus, 'peer' | 'finals' | 'handovers'> {
    const finite = (value: number): number | null => (Number.isFinite(value) ? value : null);
    return {
      peer: {
        ...health,
        energy: finite(health.energy),
        lowerBound: finite(health.lowerBound),
        gap: finite(Math.max(0, health.energy - health.lowerBound)),
        messagesRejected: health.messagesRejected + messagesOverRate,
        overlaps: maps.map((map) => mapFitSchema.parse(map)),
        unmapped,
      },
      finals: this.finals,
      handovers: [...this.handovers].map(([from, count]) => ({ from, count })),
    };
  }
}

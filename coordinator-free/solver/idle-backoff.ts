/** Rounds skipped for each round in which nothing has changed. */
const SKIPPED_PER_IDLE_ROUND = 0.25;

/**
 * Two cameras whose common links have stopped changing exchange less and less often: after 20 idle rounds they
 * skip 5. Both work this out from the same messages, so they agree on it. The paper exchanges in every round.
 */
export class IdleBackoff {
  private dueRound = 0;
  private lastActiveRound = 0;

  isDue(round: number): boolean {
    return round >= this.dueRound;
  }

  noteExchange(round: number, active: boolean): void {
    if (active) this.lastActiveRound = round;
    this.dueRound = round + 1 + Math.floor(SKIPPED_PER_IDLE_ROUND * (round - this.lastActiveRound));
  }
}

/** A lane that has been silent for some rounds skips this share as many. */
const SKIPPED_SHARE = 0.25;

/** When a lane next has an exchange. Both its ends work this out alike, from what they have exchanged. */
export class Doze {
  private dueRound = 0;
  private stirredRound = 0;

  isDue(round: number): boolean {
    return round >= this.dueRound;
  }

  noteExchange(round: number, stirred: boolean): void {
    if (stirred) this.stirredRound = round;
    this.dueRound = round + 1 + Math.floor(SKIPPED_SHARE * (round - this.stirredRound));
  }
}

/** A way to move the multipliers. Every method sends the same messages: its wishes for links. */
export interface Method {
  /** Solves the subproblems that changed, and mentions to their lanes the wishes that moved. */
  solve(): void;
  /** The size of the costs at stake at this end: a 32-bit float above zero. */
  scaleOf(end: number): number;
  /**
   * Moves a link's multiplier, from nothing but what its two ends have told each other. Says whether it
   * would move again though neither wish changed.
   */
  update(end: number, introduced: boolean): boolean;
  /** Nudges the costs of undecided links at random, by this share of their scale, until called again. */
  shake(share: number): void;
  /** After a round: this camera's part of a lower bound, beyond its virtual costs. */
  bound(): number;
}

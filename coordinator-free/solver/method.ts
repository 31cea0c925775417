/**
 * A way to maximise the dual (equation 17): the paper's subgradient method, or ADMM. Both send the same
 * messages, which hold the primal variables that changed.
 */
export interface Method {
  /** Solves the subproblems that changed, and marks the primal variables that must be sent. */
  solve(): void;
  /** The size of the costs at stake at this copy: a 32-bit float above zero. */
  scaleOf(copy: number): number;
  /**
   * Updates a link's multiplier from nothing but what its two cameras have sent each other. Says whether it
   * would change again even if neither primal variable did. `restarted`: the link is new, or its cost is.
   */
  updateMultiplier(copy: number, restarted: boolean): boolean;
  /** Perturbs the costs of undecided links at random, by this share of their scale, until called again. */
  perturb(share: number): void;
  /** After a round: this camera's part of the lower bound (equation 17), less its virtual costs. */
  bound(): number;
}

/** Two indices and a cost. */
export type Row = readonly [number, number, number];

/** A linking problem whose costs are given, for `baton solve`. */
export interface Problem {
  /** Paid for each missing predecessor and each missing successor. */
  virtualCost: number;
  /** Each observation's camera, in time order. */
  cameras: string[];
  /** From, to and cost. */
  links: Row[];
  /** A link into an observation, a link out of it, and the extra cost of choosing both. */
  pairs: Row[];
}

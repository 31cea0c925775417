// The tuned numbers of ADMM. They were chosen on generated campus problems; the benchmark `solver-rounds` uses other seeds.

/** How a link is updated. Penalties are in units of the link's cost scale, so no setting depends on the size of the costs. */
export interface LinkTuning {
  /** From 1 to 2. More is faster, until the primal variables oscillate. */
  overRelaxation: number;
  /** The share by which a penalty moves towards its usual size in each update. */
  driftToUsual: number;
  /** More lets multipliers travel further in a step, and overshoot further. */
  mostPenalty: number;
  /** The most that a penalty rises or falls by in an update. */
  rise: number;
  fall: number;
}

/** Both cameras of a link make this update, and one may be of a release. So these numbers must never change. */
export const JOINT_UPDATE: LinkTuning = {
  overRelaxation: 1.7,
  driftToUsual: 0.02,
  mostPenalty: 400,
  rise: 0.25,
  fall: 0.6,
};

/** A camera makes this one alone, as it looks ahead. It is gentler, since a round makes several. */
export const LOCAL_UPDATE: LinkTuning = {
  overRelaxation: 1.6,
  driftToUsual: 0.004,
  mostPenalty: 40,
  rise: 0.28,
  fall: 0.42,
};

/** Both cameras of a link must start and end in the same round, so a change to either round needs a new offer. */
export const LOOK_AHEAD = {
  /** Earlier saves a few rounds, but nearly every link is still moving then, which costs time and bytes. */
  firstRound: 14,
  /** Looking ahead is not sure to converge. Plain ADMM is, and takes over after this round. */
  lastRound: 150,
  /** Local steps in a round. Each costs as much time as the first, and beyond about five they save no rounds. */
  steps: 5,
};

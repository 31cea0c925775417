// Every tuned number of the costs, in groups that act together. Those of the learning are in
// learning/tuning.ts.
//
// Units: a position or length is a fraction of the picture, unless its name says heights (of the person's
// box). A travel time is modelled as asinh(seconds), where a difference of 0.1 is about 10% of any time over
// 2 s. A spread is the scale of a distribution, and "spreads" counts them.
//
// The "Measured" lines are from `npm run bench -- cost-tuning`. It halves and doubles each number, turns off each
// mechanism that can be, and links both NLPR sets, street and one simulated site. A change "matters" if it moves
// IDF1 by 5 points or the handovers kept by 5 on some set. A number that its group's line does not
// name has at most a slight effect. The sets are small, so what "moves no figure" may still guard against a case that
// they lack.
//
// That benchmark changes these objects, so code reads a number where it uses it and keeps no copy.

/**
 * How far a heading and a speed are believed. Believing more uses slow walkers, and also the jitter of boxes.
 * Measured: no number matters. Turning off the confidence has a slight effect.
 */
export const MOTION = {
  /** The tracker's velocity is taken to have lasted this long at most. */
  mostSeconds: 2,
  /** The squared distance moved, in heights, at which confidence is one half. */
  halfConfidenceHeightsSquared: 0.1,
  /** Below this confidence, from 0 to 1, a speed counts as unknown. */
  leastConfidence: 0.5,
  /** The limit on a pace, either way: the logarithm of speed over the usual speed. */
  mostPace: 0.8,
};

/**
 * How a crossing is shared among zones. Sharper zones tell paths apart better, and need more people to learn.
 * Measured: `headingLength` and `spread` matter. `priorExits` moves no figure. Turning off the heading has a slight
 * effect.
 */
export const ZONE_MEMBERSHIP = {
  /** The length of the heading vector beside the position. It makes two directions from one spot two zones. */
  headingLength: 0.2,
  /** The standard deviation of a zone, as a length. */
  spread: 0.11,
  /** Crossings added to each zone's count, so that a rare zone keeps some weight. */
  priorCrossings: 1,
  /** Exits added to each zone's count, when the share who leave the site is averaged over zones. */
  priorExits: 0.1,
};

/**
 * Entries spread over the whole picture, beside those seen in zones. With fewer, an entry at an unusual spot is
 * stronger evidence of a return.
 * Measured: `uniformPerEntry` matters. Turning off the density by zone matters.
 */
export const ENTRY_DENSITY = {
  /** So many for each entry seen, and so many more. */
  uniformPerEntry: 0.2,
  uniformEntries: 4,
};

/**
 * How a measure of a person (stature, pace, position across the path) is compared before and after a passage. Looser
 * limits reward agreement more, and punish a true link more for one bad box.
 * Measured: `uninformativeShare`, `mostSpreads` and `mostStatureSpreads` matter. `leastRatio` moves no figure. Turning
 * off the uninformative share has a slight effect.
 */
export const AGREEMENT = {
  /** The share of people for whom a measure says nothing, such as those half hidden. */
  uninformativeShare: 0.1,
  /** A measure counts as no farther from its mean than this many spreads. */
  mostSpreads: 2.5,
  /** The same for the stature of one box, against its zone's. */
  mostStatureSpreads: 2.5,
  /** The likelihood ratio of time and zones below which no measure is compared. It trades links for speed. */
  leastRatio: 1e-4,
};

/**
 * The travel time of those who pause or stray. A wider one links more of them, and more strangers.
 * Measured: no number matters. Turning off their separate time matters.
 */
export const STRAYS = {
  /** How much later than the others they come, and their least spread, both in asinh(seconds). */
  delay: 0.3,
  leastSpread: 0.6,
};

/**
 * The gaps for which links are priced at all: Δ of equation 8. A wider window finds slower and quicker people, but
 * takes more work and makes a live link final later.
 * Measured: no number matters. `leastSeconds`, `usualLeastSeconds`, `earlySpreads`, `mostEarlySpread`, `leastLateMargin`,
 * `mostSeconds` and `mostTypicalTimes` move no figure.
 */
export const WINDOW = {
  /** The least gap between two cameras. It is negative because views may overlap and clocks differ. */
  leastSeconds: -6,
  /** The window always reaches down to this gap. */
  usualLeastSeconds: -2,
  /** The least gap within a camera. Two tracks at one time are two people, except for a few frames at a break. */
  leastReturnSeconds: -0.3,
  /** It starts this many spreads before the typical time, with the spread limited as here. */
  earlySpreads: 3,
  mostEarlySpread: 0.5,
  /** It ends `lateMargin` plus `lateSpreads` spreads after it, within the next two limits, in asinh(seconds). */
  lateMargin: 1.3,
  lateSpreads: 2,
  leastLateMargin: 1.5,
  mostLateMargin: 2.5,
  /** It never ends after both this time and this multiple of the typical time. */
  mostSeconds: 600,
  mostTypicalTimes: 5,
};

/**
 * Someone who leaves a camera's view and comes back. Each trades such people split in two against strangers joined.
 * Measured: `leastOnwardShare` matters. `borderWidthDivisor` moves no figure. Turning off the discount has a slight
 * effect.
 */
export const RETURNS = {
  /** Multiplies the likelihood ratio. People come in groups, so strangers often enter where someone just left. */
  discount: 0.5,
  /**
   * An exit at the border leads off the site if less than this share of its people go on to another camera. The
   * fitted share is seldom near 0 even where nobody does, since a neighbour's other entries explain a few exits.
   */
  leastOnwardShare: 0.5,
  /** A box is at the border within its width over the first of these, or its height over the second. */
  borderWidthDivisor: 2,
  borderHeightDivisor: 5,
};

/**
 * Where a hidden person reappears, about the spot that their velocity predicts. A wider spread mends more broken
 * tracks, and joins more people who pass each other.
 * Measured: no number matters.
 */
export const OCCLUSIONS = {
  /** The spread in x as a multiple of the two boxes' summed widths: at first, and more for each second hidden. */
  spreadWidths: 0.3,
  spreadWidthsPerSecond: 0.3,
  /** In y it is that multiple of their summed heights, over this. */
  heightDivisor: 6,
  /** A length added to both. */
  leastSpread: 0.005,
};

/**
 * From the similarity of two descriptors to a likelihood ratio. Wider limits let appearance overrule time and place.
 * Measured: no number matters. `tailSlope` and `mostRatio` move no figure. Turning off the slope in the tails has a slight
 * effect.
 */
export const APPEARANCE = {
  /** The cosine is scaled by this share before atanh. Nearer 1, almost equal descriptors count for more. */
  cosineShare: 0.98,
  /** The fitted densities are used from so many spreads below two people's mean to so many above one person's. */
  spreadsBelow: 1,
  spreadsAbove: 1.5,
  /** Beyond that, the logarithm of the ratio changes by this much for each spread. */
  tailSlope: 0.3,
  /** A link that needs a larger likelihood ratio from appearance is dropped uncompared. It trades links for speed. */
  mostRatio: 3000,
};

/**
 * Links past a camera that missed the person. Larger shares mend more misses, and join more strangers.
 * Measured: `statedSpread` and `strayShare` matter. `missedShare`, `unexplainedShare`, `mostFurtherMissedShare` and
 * `outageWeight` move no figure. Turning off the further missed share or cheaper skips in an outage matters.
 */
export const SKIPS = {
  /** The share of people whom a working camera is taken to miss. */
  missedShare: 0.04,
  /** It grows by this share of the zone's entries that have no predecessor, up to the limit below. */
  unexplainedShare: 0.5,
  mostFurtherMissedShare: 0.15,
  /** It also grows by this multiple of the share of the gap in which the camera was down. */
  outageWeight: 2,
  /** The share of the far camera's people who walk on over two edges, in any direction. */
  onwardShare: 0.8,
  /** The least spread of the whole time, in asinh(seconds), with and without a stated time for the far edge. */
  statedSpread: 0.25,
  unstatedSpread: 0.45,
  /** The share who pause or stray. */
  strayShare: 0.2,
};

/**
 * The pair cost, which compares a predecessor with a successor. Both have been compared with the observation between
 * them, so full weight would count the same evidence twice. Less weight lets a wrong link through.
 * Measured: `statureSpread` and `statureCorrelation` matter. `mostReward` moves no figure. Turning off appearance in
 * pairs or stature in pairs has a slight effect.
 */
export const PAIRS = {
  /** Weights on the logarithms of the two likelihood ratios. */
  appearanceWeight: 1,
  statureWeight: 0.5,
  /** The spread of stature, which is a logarithm, and its correlation between two observations of one person. */
  statureSpread: 0.06,
  statureCorrelation: 0.6,
  /** Appearance costs nothing at this many spreads below one person's mean similarity. */
  neutralSpreads: 1.5,
  /** Limits on the logarithm of its likelihood ratio, before the weight. */
  mostPenalty: 3,
  mostReward: 2,
};

/**
 * `linking.costs: paper`. A wider window links slower and quicker people, and more strangers.
 * Measured: both matter.
 */
export const PAPER = {
  /** Δmin and Δmax of equation 8, as multiples of the edge's mean travel time. These are the paper's values. */
  leastMeanTimes: 0.25,
  mostMeanTimes: 4,
};

/**
 * From the odds that the costs give a link to its confidence. The costs know nothing of their own errors, so the
 * logarithm of the odds is scaled, and no link is certain. `npm run bench -- replay` shows how well that holds.
 * Measured: `most`, `disputed` and `leastWhileLearning` matter.
 */
export const CONFIDENCE = {
  slope: 0.9,
  most: 0.955,
  /** The least for the solver's choice, if the person surely has some predecessor. */
  disputed: 0.4,
  /** The paper's virtual cost is no likelihood, so two of them count for no more than this. */
  mostUnlinkedCost: 10,
  /** Keeps the odds finite. */
  mostGain: 16,
  /**
   * An end speaks when the logarithm of its chance has moved by this much. With less, the small difference between two
   * people who walk together goes round and round, until it looks like certainty.
   */
  leastChange: 0.1,
  /** Rounds of belief propagation in batch. */
  rounds: 8,
  /**
   * With no `minConfidence`, a live link needs this much while its camera is still learning. More joins fewer
   * strangers, and splits more people.
   */
  leastWhileLearning: 0.38,
  /** The same, in batch too, for an observation with no box and no appearance. Most links below it join strangers. */
  leastWithTimesAlone: 0.6,
};

/**
 * When a live link becomes final. Longer waits let more rivals and more learning have their say.
 * Measured: no number matters.
 */
export const HORIZON = {
  /** At most this multiple of the longest possible gap, or the second while an edge is being learnt, within the limits. */
  windows: 1.5,
  learningWindows: 3,
  leastLongestSeconds: 20,
  mostSeconds: 900,
  /** The limit instead, until a camera has seen so many people. */
  mostSecondsWhileNew: 1800,
  newObservations: 40,
  /** Once the edges are learnt: this long after the person leaves, and until no later entry could come within this much of the link's cost. */
  leastSeconds: 22,
  rivalMargin: 0.5,
  /** Someone who stays in view counts as having left this long after entering. */
  inViewSeconds: 60,
  /** Later entries are tried at times that grow by this factor. */
  rivalStep: 1.3,
  /** An edge is learnt from so many handovers, or once its camera has seen so many people. */
  learntHandovers: 80,
  learntObservations: 300,
};

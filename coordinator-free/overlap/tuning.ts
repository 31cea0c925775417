// Every tuned number of overlapping views, in groups that act together.
//
// Lengths on the ground are in body heights. Evidence is the logarithm of a likelihood ratio, one person over two.

/** Paths are compared at moments this far apart. Closer moments cost more, and add little. */
export const TICK_SECONDS = 0.25;

/** Turns floor points' metres into body heights. */
export const BODY_METRES = 1.7;

/** Where a box says that the feet are, and how sure that is. Wider spreads forgive more, and tell fewer people apart. */
export const FEET = {
  /** The spread across, as a share of the box's width, and up and down, as a share of its height. */
  acrossShare: 0.07,
  upShare: 0.045,
  /** A box within this share of the frame from a border is taken to be cut off by it. */
  borderShare: 0.012,
  /** Cut-off feet lie this share of the box's height further down, give or take the same. */
  cutOffShare: 0.15,
  /** A box that is cut at the side is this many times less sure across. */
  cutSideFactor: 2.5,
  /** However near the camera, two views' idea of one person's place differs by this much. */
  leastSpread: 0.04,
  /** A path is interpolated over a gap of up to this long. */
  longestGapSeconds: 2.1,
  /** Velocity is taken over this many ticks either side. */
  velocityTicks: 2,
};

/** The first guess at a camera's ground, from the sizes of its boxes. The fitted map corrects its errors. */
export const GROUND = {
  /** A person's width over their height. */
  bodyAspect: 0.37,
  /** The focal length, in frame heights. */
  focalLength: 1.4,
  mostBoxes: 600,
};

/** What one moment says about two tracks. */
export const EVIDENCE = {
  /** The area over which a stranger who is nearby might stand. A larger one joins tracks more readily. */
  strangerArea: 8,
  /** No moment counts for more or less than this, since one wrong box must not outweigh several right ones. */
  most: 4,
  least: -3,
  /** The spread of the difference between two views' velocities, per second, and that of two strangers. */
  velocitySpread: 0.2,
  strangerVelocitySpread: 0.7,
  /** Velocity counts for this share, because it repeats what the places say. */
  velocityWeight: 0.5,
  /** Moments are far from independent. A second of them counts as this many. */
  momentsPerSecond: 2,
  /** Sweeps of belief propagation among rivals at one moment. */
  rivalSweeps: 5,
};

/** Finding a map from nothing. More seeds and trials find more maps in a crowd, and cost more. */
export const SEARCH = {
  /** The greatest offset between two recordings that is looked for, and the step between those tried. */
  mostOffsetSeconds: 6,
  offsetStepTicks: 2,
  /** A seed is two tracks that are in view together for between so many ticks, and move at least so far. */
  leastSeedTicks: 8,
  mostSeedTicks: 32,
  leastSeedSpread: 0.3,
  /** The seeds that are scored, with no offset and with one, and the best of them that are refined. */
  seeds: 300,
  offsetSeeds: 300,
  trials: 6,
  /** A seed is scored on about this many points. */
  scoredPoints: 250,
  /** A seed's map errs by this much, and by this share of the distance from the seed. */
  seedError: 0.2,
  seedErrorShare: 0.12,
  /** With floor points, another offset is taken only if its evidence is this many times the present one's. */
  betterOffsetFactor: 1.3,
  /** A speed below this, per second, is standing. Standing people fit any offset, and may be posters. */
  leastSpeed: 0.25,
};

/** Refining a map. */
export const FIT = {
  /** At most about this many points are used. More give a better map, at more cost. */
  mostPoints: 1500,
  trialPoints: 400,
  /** The error that the map itself is allowed at each step, as a share of a seed's. It shrinks as the fit settles. */
  looseness: [1, 0.7, 0.5, 0.3, 0.15, 0.05, 0],
  refineLooseness: [0.3, 0.1, 0, 0],
  /** The best trial is fitted again so often at most, while its evidence grows by this factor. */
  mostPasses: 5,
  leastGain: 1.03,
  /** How firmly a step is held back: in shift, in stretch, in perspective, and in offset per second. */
  shiftDamping: 1,
  stretchDamping: 30,
  perspectiveDamping: 3000,
  offsetDamping: 10,
  /** The limits on the factor by which a pair's boxes are more or less sure than FEET says. */
  leastNoise: 0.6,
  mostNoise: 2,
};

/** When a map is believed. Stricter limits learn later, and looser ones risk a false map, which is worse than none. */
export const ACCEPT = {
  /** So many tracks in each camera have walked with their match, for so long in all. */
  leastWalks: 3,
  leastWalkSeconds: 12,
  /** The share of people on the common ground whom the other camera has too, averaged over the two. */
  leastShare: 0.5,
  /** From this share on, a pair with no map is reported as one that seems to overlap. */
  doubtfulShare: 0.4,
  /** Common ground is judged in cells of this size. */
  cell: 0.6,
  /** The median distance between two views of one person is at most this. */
  mostError: 0.35,
  /** The matched walks spread sideways over so many such errors. One lane can be laid on any lane beside it. */
  leastWidthErrors: 2,
  /** And the boxes need be no more than this many times less sure than usual. A false map has to blame them. */
  mostNoise: 1.5,
  /** With the offset wrong by this much, the best map must fit this many times worse. People in step fit as well. */
  wrongOffsetSeconds: 1,
  leastSharpness: 2,
  /** Fewer walks will do, as when one installer walks about, if they are this long and fit this well. */
  loneWalkSeconds: 20,
  loneShare: 0.75,
  loneSharpness: 5,
};

/** When a track is cut. Cheaper cuts make purer pieces, but more of them, and each must find its person again. */
export const CUTS = {
  /** The evidence that it takes to cut a track that is alone, smooth and never lost. */
  mostCost: 8,
  /** That is divided by 1 plus these: per overlap with another box, per overlap lost since the last row, and per second unseen. */
  perCovered: 2,
  perJump: 2,
  perGapSecond: 3,
  /** Rows this near in time count as one moment. */
  nearSeconds: 0.5,
  /** What one witness says of either side of a cut is limited to this. */
  mostEvidence: 8,
  /** A witness is asked whether it would rather be cut itself if it gains this much, within so many ticks. */
  leastGain: 1,
  reachTicks: 8,
  /** A witness that stays with the track counts for this share of one that leaves it. */
  supportShare: 0.5,
};

/** Matching two cameras' pieces. */
export const MATCHING = {
  rounds: 8,
  /** Pairs with this much evidence either way show how alike one person looks, and two. It takes so many of each. */
  sureEvidence: 6,
  leastSurePairs: 4,
  /** The latest so many tracks give a camera's mean descriptor. */
  centredTracks: 100,
  /** Appearance counts for no more than this, since place is the surer cue. */
  mostAppearance: 2,
};

/** Links over the moments in which every camera has lost a person on mapped ground. */
export const SHORT_GAPS = {
  leastSeconds: -2,
  mostSeconds: 8,
  /** The evidence for a perfect fit with unit variance. More joins more, strangers too. */
  evidence: 1.5,
  /** It falls by 1 in this time. */
  fadeSeconds: 2.5,
  /**
   * A longer gap between cameras that share ground needs this much more evidence than the learnt costs ask. They take an
   * edge for a way that many people go, but here most of those are seen all along.
   */
  longGapPenalty: 8,
  /** A person keeps their velocity for about this long, and strays by so much at once and so much a second. */
  keepSeconds: 2,
  spread: 0.15,
  spreadPerSecond: 0.25,
  /** The variance of a change of velocity, at once and per second. */
  velocityVariance: 0.08,
  velocityVariancePerSecond: 0.1,
};

/** When maps are looked for, checked and refined. Times are those in which people walk in both pictures. */
export const UPKEEP = {
  /** Such time is counted in steps of this length. */
  stepSeconds: 5,
  /** A map is fitted to at most so many steps. More are steadier, and slower to follow a camera that sags. */
  mostSteps: 48,
  /** A live search runs every so many steps at first. After the early ones, each failure makes the wait this much longer, up to the limit. */
  firstSearchSteps: 2,
  earlySteps: 12,
  searchGrowth: 1.4,
  mostSearchSteps: 720,
  /** A map is checked on so many steps at a time. */
  checkSteps: 3,
  /** It has stopped fitting if people spent this long on the common ground, and this part of its usual share matched. */
  leastCheckSeconds: 10,
  failedShare: 0.4,
  /** In batch, a map with this share may be right for half of the time, and each half is tried. */
  halfFitShare: 0.3,
  /** The share that a map from floor points is expected to have. */
  floorShare: 0.6,
  /** In batch: rounds of searching, and then of composing maps through a third camera. */
  batchRounds: 3,
};

/** Live linking. Longer waits decide better, and later. */
export const LIVE = {
  reviewSeconds: 1,
  /** Neighbours' paths are taken to have arrived after this long. */
  arrivalSeconds: 1.5,
  /** A review looks back this far, or further when a map is new. */
  windowSeconds: 30,
  newMapSeconds: 120,
  /** A track's descriptor is sent at this age, and each time its age has grown by this factor. Sooner takes bandwidth. */
  firstDescribeSeconds: 4,
  describeGrowth: 16,
  /** A cut waits for this much of what follows it, and is not made later than the limit. */
  cutWaitSeconds: 3,
  latestCutSeconds: 12,
  /** A piece's group is decided this long after it leaves, or after it enters. */
  decideAfterLeaveSeconds: 5,
  decideAfterEntrySeconds: 20,
  /** A decided piece is cut if over the last so many seconds it has this much evidence for another group. */
  driftSeconds: 8,
  driftEvidence: 20,
  /** For each camera, the rows of path that are kept to learn from, and how much of a track that is still in view. */
  keptRows: 30_000,
  keptTrackSeconds: 900,
};

/** A choice's confidence rises from the least to the most as its margin grows, by 63% of the way in this much evidence. */
export const ALONGSIDE_CONFIDENCE = { least: 0.5, most: 0.98, evidence: 8 };

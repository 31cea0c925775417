// Every tuned number of the learning, in groups that act together. costs/tuning.ts has those of the costs,
// and explains the units and how the "Measured" lines were made. The sets are too short to fill a camera's memory,
// or to have many outages or cameras, so they say little about MEMORY, REPLACING and the two groups of discovery.
//
// A prior's weight is the number of people that it counts as. A heavier prior is steadier with few people,
// and slower to follow a site that is unlike it. A score is the logarithm of a likelihood ratio against
// chance.

/**
 * How many observations a camera learns from. More give a steadier model, for more memory and time, and follow a
 * change more slowly.
 * Measured: no number matters.
 */
export const MEMORY = {
  /** Shared between a camera and those adjacent to it, but at least so many for each. */
  mostObservations: 1200,
  leastPerCamera: 100,
  /** From each camera two edges away, to learn its colour cast. */
  farObservations: 16,
  /** A repeat whose time has moved by this much follows a clock's correction, and replaces the first copy. */
  movedSeconds: 1,
};

/**
 * When a live camera refits. Sooner links better while it is still learning, and takes more processor time.
 * Measured: no number matters.
 */
export const REFITS = {
  /**
   * New observations needed, as a multiple of those in memory: for each edge, and at most. So the work for
   * each of the camera's own observations does not grow with time or with neighbours.
   */
  newPerEdge: 0.3,
  mostNew: 1.5,
  /**
   * While it remembers fewer than so many, it waits for only this share of those: if the site file states the time of
   * each of its edges, and if not.
   */
  youngObservations: 400,
  youngShare: 0.5,
  youngUntimedShare: 0.25,
  /** While it is learning, this share of them is enough once nobody has passed for so long. */
  lullShare: 0.2,
  lullSeconds: 180,
  /** And at least so many new observations for each camera. */
  leastNewPerCamera: 2,
  /**
   * A live camera stores a new fit each time its memory grows by this factor, from so many observations on.
   * A smaller factor loses less at a restart, and costs more fits.
   */
  storeGrowth: 1.12,
  leastToStore: 40,
};

/**
 * How crossings are clustered. Smaller clusters tell more paths apart, with fewer people to learn each from.
 * Measured: `radius`, `groupRadius`, `mostGroups` and `steps` matter. Turning off k-means matters. Turning off zone
 * groups has a slight effect.
 */
export const ZONES = {
  /** The radius of a zone and of a zone group, as lengths. */
  radius: 0.22,
  groupRadius: 0.4,
  mostGroups: 5,
  /** Steps of k-means. */
  steps: 3,
};

/**
 * Priors on the shape, height and speed of people in a picture.
 * Measured: `personAspect`, `borderMargin`, `heightPerYPenalty` and `statureSpread` matter.
 */
export const VIEW_PRIORS = {
  /** A person's width over their height, from which the picture's is judged; and the picture's, with no boxes. */
  personAspect: 0.38,
  pictureAspect: 1.5,
  /** A box within this length of the top or bottom may be cut off, so its height is not learnt from. */
  borderMargin: 0.012,
  /** Ridge penalties on the slope of box height in x and in y. */
  heightPerXPenalty: 0.05,
  heightPerYPenalty: 0.02,
  /** A zone's stature: the weight of a mean of 0, then the prior spread and its weight. */
  statureMeanWeight: 1,
  statureSpread: 0.12,
  statureSpreadWeight: 3,
  /** The logarithm of walking speed in heights a second, and its weight. */
  logSpeed: -0.5,
  logSpeedWeight: 2,
  /** How long an observation lasts, for a camera that has seen nobody. */
  dwellSeconds: 5,
};

/**
 * A camera's rate of observations. A lower rate makes coincidences rarer, and so every link cheaper.
 * Measured: `priorSeconds` matters. Turning off lulls moves no figure.
 */
export const RATES = {
  /** Added to the time observed, which tempers the rate of the first few people. */
  priorSeconds: 60,
  /** A wait between two entries counts as no more than this time or this multiple of the median, whichever is more. */
  lullSeconds: 120,
  lullMedians: 8,
};

/**
 * Which links are learnt from. More find longer gaps and cope with crowds, and take more time.
 * Measured: no number matters. `unstatedSeconds` and `leastForBypass` move no figure. Turning off bypasses moves no figure.
 */
export const CANDIDATES = {
  /** Exits of one camera that each entry is tried against. It must be even. */
  mostPerEntry: 48,
  /** The longest gap: between cameras with no stated time, and within one camera. */
  unstatedSeconds: 600,
  returnSeconds: 180,
  /** With a stated time: this multiple of it, plus a margin. */
  statedTimes: 6,
  statedMarginSeconds: 10,
  /** A camera needs this many observations before it takes a neighbour that saw nobody to be broken. */
  leastForBypass: 8,
};

/**
 * Priors on a walk between cameras. Uncertainty is that of the typical time; spread is between people. Both are in
 * asinh(seconds). Less of either links better from the start, provided that the prior is right.
 * Measured: `spread` matters.
 */
export const WALK_PRIORS = {
  unstatedSeconds: 20,
  unstatedUncertainty: 1.2,
  statedUncertainty: 0.3,
  spread: 0.15,
  /** The share of a camera's people who go on to any neighbour. */
  onwardShare: 0.6,
  /** The share who take an edge's second or third passage. */
  furtherShare: 0.05,
};

/**
 * Priors on reappearing in one camera, in the same units. Larger shares mend more tracks, and join more strangers.
 * Measured: `occlusionSeconds`, `returnSeconds`, `returnSpread`, `returnShare`, `drift` and `driftWeight` matter.
 * Turning off fitted drift matters. Turning off strangers' ratio has a slight effect.
 */
export const RETURN_PRIORS = {
  occlusionSeconds: 1.2,
  occlusionUncertainty: 0.2,
  occlusionSpread: 0.6,
  occlusionShare: 0.08,
  returnSeconds: 8,
  returnUncertainty: 0.6,
  returnSpread: 0.8,
  returnShare: 0.2,
  /** How far from where they left people come back, as a length, and its weight. */
  drift: 0.13,
  driftWeight: 4,
  /** The weight of a prior of 1 on the mean likelihood ratio of strangers. */
  strangerWeight: 10,
};

/**
 * The search for a travel time that occurs more often than chance. Lower thresholds find a passage from fewer people,
 * and find more false ones.
 * Measured: `takingShare` and `elsewhereShare` matter. Turning off first peak matters. Turning off stature and pace in
 * peaks has a slight effect. Turning off further passages moves no figure.
 */
export const PEAKS = {
  /** The scores needed for an edge's first passage in one direction, and for a further one. */
  firstScore: 0.5,
  furtherScore: 5,
  mostPassages: 3,
  /** A peak with this score, and this near a stated time in asinh(seconds), is taken first. */
  statedScore: 0.5,
  statedReach: 0.25,
  /** Unlinked people needed in each of the two zone groups. */
  leastPeople: 2.5,
  /** A link is left out if its exit and its entry are both unlinked with less than this probability. */
  leastUnlinkedProbability: 0.02,
  /** The share of people supposed to take the passage: in its zone group, and in the others. */
  takingShare: 0.6,
  elsewhereShare: 0.05,
  /** Entries added to each zone's count, for the passage's first rate. */
  priorEntries: 0.1,
  /** The correlations supposed over a passage. A measure with less than the least spread is not used. */
  statureCorrelation: 0.55,
  paceCorrelation: 0.45,
  leastMeasureSpread: 0.005,
};

/**
 * The kernels that the search tries, in asinh(seconds). A narrow one finds a regular walk in a crowd, and a wide one
 * an irregular walk.
 * Measured: no number matters. Turning off pace in the kernel has a slight effect. Turning off wide kernel moves no
 * figure.
 */
export const PEAK_KERNELS = {
  /** The first follows the walker's pace, by this slope at the exit and at the entry. */
  paceSlope: -0.4,
  pacedSpread: 0.08,
  narrowSpread: 0.12,
  wideSpread: 0.3,
  /** A kernel is cut off at this many spreads. */
  reachSpreads: 2.5,
  /** A new passage's spread, as a multiple of its kernel's. */
  widening: 1.2,
};

/**
 * Expectation-maximisation. More steps come nearer to convergence, and take more time.
 * Measured: `first`, `last` and `firstUnlinkedShare` matter.
 */
export const STEPS = {
  /** Sweeps of belief propagation in each step. */
  sweeps: 4,
  /** The most steps: at first, after each change to the model's structure, and at the end. */
  first: 4,
  afterChange: 3,
  last: 25,
  /** It stops once no passage gains or loses this many people in a step. */
  settledPeople: 0.1,
  /** The share of crossings taken to be unlinked before the first step. */
  firstUnlinkedShare: 0.4,
  /** Links less probable than this are left out: of a passage's fit, of its zone shares, and of the routes. */
  leastPassageProbability: 2e-3,
  leastZoneProbability: 1e-4,
  leastRouteProbability: 0.01,
};

/**
 * What one direction of an edge takes from the opposite one. More halves the people needed at first, and misleads at a
 * one-way door or where clocks differ.
 * Measured: no number matters. Turning off shares from the opposite direction or a time prior from it has a slight
 * effect. Turning off peaks guided by it moves no figure.
 */
export const OPPOSITE = {
  /** The most weight of the opposite direction in a zone's shares. */
  doorwayWeight: 3,
  /** A peak needs this score to guide the search in the other direction. */
  leastLeadingScore: -1,
  /** That search adds these to the score of a peak between the same doorways, and between any others. */
  sameDoorwaysScore: 1.5,
  otherDoorwaysScore: -1,
  /** The share of edges that take the same time both ways, and to within what spread in asinh(seconds). */
  sameTimeShare: 0.2,
  sameTimeSpread: 0.2,
  /** With no peak, the opposite time is the prior: with so many people here at most, and there at least. */
  mostPeople: 4,
  leastOppositePeople: 2,
  /** Of that prior, in asinh(seconds). */
  uncertainty: 0.5,
};

/**
 * The regression of travel time on pace and position. Looser priors give a sharper time, which may be overfitted.
 * Measured: `paceSlope`, `mostFreedomUsed`, `strayShare` and `strayWeight` matter. Turning off slopes on position has
 * a slight effect.
 */
export const TRAVEL_FIT = {
  /** The prior slope on pace, at the exit and at the entry: 10% quicker at both is 6% less time. */
  paceSlope: -0.3,
  /** Prior standard deviations of the slopes on pace and on position. */
  paceSlopeDeviation: 0.12,
  positionSlopeDeviation: 0.2,
  /** The slopes are taken to use one degree of freedom for so many people, up to the limit. */
  peoplePerFreedom: 4,
  mostFreedomUsed: 3,
  /** The weight of the prior spread: for a walk that people have taken, and for any other passage. */
  walkSpreadWeight: 4,
  otherSpreadWeight: 4,
  /** Limits on the spread, in asinh(seconds). */
  leastSpread: 0.03,
  mostSpread: 1.5,
  /** The prior share of people who pause or stray, and its weight. */
  strayShare: 0.15,
  strayWeight: 16,
};

/**
 * How stature, pace and position across the path carry over a passage. A higher correlation makes a measure count for
 * more, rightly or not.
 * Measured: `priorWeight` matters. `leastPeople` moves no figure.
 */
export const AGREEMENT_FIT = {
  /** With fewer people, a measure is not used. */
  leastPeople: 3,
  /** The prior spread of a measure, and its weight. */
  spread: 0.03,
  spreadWeight: 1,
  /** Priors on atanh(correlation), and their weight. For the position across the path it is 0. */
  pacePrior: 0.5,
  staturePrior: 0.4,
  priorWeight: 4,
  /** The measured correlation is shrunk as if by so many uncorrelated people, and limited. */
  shrinkingPeople: 0.1,
  mostCorrelation: 0.98,
};

/**
 * The shares of a zone's people who take each passage, or none. A smaller share for none makes every link cheaper.
 * Measured: no number matters.
 */
export const SHARES = {
  /** The weight of a camera's prior shares, and that of a zone being like its camera as a whole. */
  cameraWeight: 4,
  zoneWeight: 0.4,
  /** Floors under the share who take none: in the prior, and in the fit. */
  leastPriorUnlinkedShare: 0.2,
  leastUnlinkedShare: 0.01,
  /** The floor if a neighbour was never online, when that share is the difference of two estimates. */
  leastOfflineUnlinkedShare: 0.05,
};

/**
 * Second-order routes.
 * Measured: no number moves a figure. Turning off routes moves no figure.
 */
export const ROUTES = {
  /** The weight of the prior that where a person came from says nothing more of where they go. */
  priorWeight: 2,
};

/**
 * Appearance before any link is known. A bolder prior finds passages sooner, and suffers more from look-alikes.
 * Measured: no number matters. `leastDescriptors`, `doubtfulDescriptors`, `spread` and `spreadWeight` move no figure.
 * Turning off doubt about the first descriptors moves no figure.
 */
export const APPEARANCE_PRIORS = {
  /** With fewer descriptors, appearance is not used. */
  leastDescriptors: 4,
  /** The share of observations whose appearance misleads: hidden, badly lit, or of two people. */
  misleadingShare: 0.05,
  /** That share is at least the square of this over the number of descriptors: the first few may be one person's. */
  doubtfulDescriptors: 3,
  /** One person's mean similarity is this many spreads above two people's. */
  separationSpreads: 2,
  /** All pairs of this many observations are compared, to see how alike strangers are. */
  strangerSamples: 12,
  /** The prior spread of their similarity, and its weight. */
  spread: 0.05,
  spreadWeight: 1,
  /** The weight of all cameras' mean descriptor in each camera's own. */
  pooledCentreWeight: 4,
};

/**
 * Appearance once links are known. Most of these are weights of priors.
 * Measured: no number matters. `pooledMeanWeight`, `pooledSpreadWeight`, `leastSpread`, `differentWeight` and `castWeight`
 * move no figure. Turning off casts from links, descriptor weights or similarities by neighbour has a slight effect.
 */
export const APPEARANCE_FIT = {
  /** For the similarities over all neighbours together. */
  pooledMeanWeight: 2,
  pooledSpreadWeight: 4,
  leastSpread: 0.01,
  /** The weight of those in each neighbour's own: for one person's mean and spread, and for two people's. */
  sameMeanWeight: 4,
  sameSpreadWeight: 10,
  differentWeight: 20,
  /** The colour cast is refitted to links at least this probable, against this weight on the old one. */
  leastProbability: 0.1,
  castWeight: 5,
  /** Added to each descriptor value's variance, as a multiple of the mean: always, and over the number of people. */
  varianceFloor: 0.5,
  varianceFloorPeople: 10,
};

/**
 * When an edge counts as learnt. Lower thresholds rely on it sooner, with less evidence.
 * Measured: no number matters. Turning off vague passages has a slight effect.
 */
export const EVIDENCE = {
  /** An edge learnt from fewer handovers is mostly its prior. */
  enoughHandovers: 3,
  /** A passage with a wider spread, in asinh(seconds), has no clear time. Only its sure links then count. */
  vagueSpread: 0.6,
  sureProbability: 0.8,
  /** In an edge's time, a passage is weighed by its people over this power of its spread, but no less a spread. */
  spreadPower: 4,
  leastSpread: 0.2,
};

/**
 * When a new fit replaces the current one, after a restart or an outage. Replacing sooner follows a change in the site
 * sooner, and risks a good model for one fitted to little.
 * Measured: `silenceScore` matters.
 */
export const REPLACING = {
  /** An edge is replaced if the new fit rests on this share of the current one's handovers. */
  handoverShare: 0.9,
  /** Or if the neighbour has since been online for this share of a full memory, and for this share of the present one. */
  waitedShare: 0.85,
  leastOnlineShare: 0.5,
  /** Or if so many people take a time that is so many spreads from every current passage's. */
  convincingPeople: 10,
  contradictingSpreads: 2,
  /** The camera's own view gains nothing from more observations than this. */
  enoughForView: 300,
  /** While an old edge is kept, a view that rests on fewer is replaced at this multiple of its observations. */
  viewGrowth: 2,
  /** A neighbour's observation that is this much older than the camera's latest is part of a backlog. */
  backlogSeconds: 120,
  /** The fewest new observations of one neighbour that bring a refit forward. */
  leastNew: 4,
  /** A neighbour was offline if a working one would be silent for so long with a probability under exp(-this). */
  silenceScore: 10,
  /** A new `travelSeconds` within this factor of the learnt time keeps what was learnt. */
  sameTimeFactor: 1.25,
};

/**
 * The discovery of edges. Lower scores find edges from fewer handovers, and find more false ones. More observations,
 * trials and steps take more time.
 * Measured: no number moves a figure. Turning off allowance for an only edge, limits on appearance, dropping pairs
 * that skip a camera or further passes moves no figure.
 */
export const DISCOVERY = {
  mostObservations: 6000,
  mostObservationsPerCamera: 300,
  /** Passes of trying new pairs of cameras, and the pairs tried for a camera in each. */
  passes: 3,
  mostTrialsPerCamera: 6,
  /** The score that the best peak of one direction has by chance. */
  chanceScore: 1,
  /** The score above that which earns a pair a trial, and which keeps its edge (plus ln of the number of cameras). */
  trialScore: 1,
  keepScore: 3,
  /** The score that keeps an edge which a live camera has found already. */
  knownScore: 2,
  /** Few cameras lead nowhere, so a camera's only edge may score this much less. */
  onlyEdgeAllowance: 1.5,
  /** A pair with fewer expected handovers is dropped. */
  leastHandovers: 2.5,
  /** Limits on appearance's likelihood ratio. Without them, an edge would skip a camera with an odd angle of view. */
  leastAppearanceRatio: 0.3,
  mostAppearanceRatio: 8,
  /** The prior share of people who take a pair on trial, and the share of crossings first taken to be unlinked. */
  trialShare: 0.05,
  firstUnlinkedShare: 0.3,
  /** Steps of expectation-maximisation after adding pairs, and after dropping some. */
  stepsAfterAdding: 8,
  stepsAfterDropping: 2,
  /** A pair only skips a third camera if it has over this share of that walk's time, and under this of its people. */
  skipTimeShare: 0.8,
  skipHandoverShare: 0.3,
};

/**
 * Discovery on a live site. More of each finds an edge sooner, for more memory, bandwidth and processor time.
 * Measured: no number matters.
 */
export const LIVE_DISCOVERY = {
  /** Kept from each camera. Once it has so many of its own, a camera stops holding links open for edges to come. */
  observations: 200,
  /** It looks again once it has so many more of its own: this share of those that it has, and at least this number. */
  newShare: 0.2,
  leastNew: 3,
  /** Or once another camera has twice the observations, and at least so many. */
  leastToJudge: 8,
  mostEdges: 8,
  /** An edge is given up only on so many observations from a time when both cameras ran, or for a new edge on these. */
  leastToOverturn: 180,
  leastToReplace: 8,
};

/**
 * Fitting the paper's costs to labels. Each trades following the labels against noise where they are few.
 * Measured: `priorWeight` and `leastHandoversOneWay` matter.
 */
export const PAPER_FIT = {
  /** People spread evenly over all outcomes, so that one never seen in training stays possible. */
  priorWeight: 1,
  /** People seen by both cameras, for a brightness transfer function. */
  leastPeopleForTransfer: 2,
  /** With fewer handovers in one direction, the mean travel time is taken over both. */
  leastHandoversOneWay: 3,
};

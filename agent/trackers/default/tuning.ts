// Every tuned number of the default tracker. Lengths are in body heights and times in seconds, so that one set
// serves any picture size and frame rate. Log-odds are natural logarithms. "SD" is a standard deviation. A name
// that ends in Confidence, Share, Iou or Probability is a number from 0 to 1.
//
// "Effect" is the most that HOTA, MOTA or IDF1 moves, in points, on any set of `npm run bench -- tracker-tuning`
// when the number is halved or doubled. Large is from 5, and moderate from 2. The sequences are short, so one
// changed match can give a moderate effect. The numbers were tuned on them, so most changes lose there.
//
// A file takes its groups into constants of its own (`const { MATCHING } = TUNING`), which lets V8 compile the
// numbers in. Only the benchmark changes them.
export const TUNING = {
  /** Which detections are used, and for what. Confidence is relative to this detector's usual one. */
  DETECTIONS: {
    /** Below this a detection is ignored. Lower keeps half-hidden people, and admits more false boxes. */
    minConfidence: 0.2, // Effect: small (1.3).
    /** From this it is matched first, and counts towards confirming a track. Higher trades misses for false tracks. */
    highConfidence: 0.6, // Effect: large (8.8).
    /** From this it may start a track. Higher gives fewer false tracks, and later starts. */
    startConfidence: 0.7, // Effect: moderate (4.0).
    /** A box that overlaps another by more starts no track. Higher parts close people, but doubles some. */
    duplicateIou: 0.4, // Effect: moderate (3.7).
    /** The same, for the overlap as a share of the smaller box. */
    duplicateOfSmallerShare: 0.8, // Effect: small (1.3).
    /** Detections from this raw confidence set the usual one. Lower makes every detection seem more confident. */
    personConfidence: 0.5, // Effect: moderate (4.8).
    /** The usual confidence before the first detection. It counts as one detection. */
    initialUsualConfidence: 0.8, // Effect: small (0.2).
    /** The usual confidence is a mean over about this many detections. More is steadier, and adapts later. */
    confidenceMemoryCount: 1000, // Effect: small (1.6).
  },

  /** The Kalman filter's measurement noise. More gives smoother boxes that lag, and a wider gate. */
  MEASUREMENT_NOISE: {
    /** SD of a detection's centre, across. */
    xHeights: 0.03, // Effect: large (7.2).
    /** SD of its centre, down. */
    yHeights: 0.033, // Effect: large (10.2).
    /** SD of its width and of its height. */
    sizeHeights: 0.07, // Effect: large (9.3).
    /** Each SD grows by this multiple of itself at a confidence of 0. */
    lowConfidenceGain: 2, // Effect: moderate (3.9).
    /** Each SD grows by this multiple of itself for a box that another covers entirely. */
    overlapGain: 1.5, // Effect: moderate (4.3).
    /** Multiplies the vertical SDs of a box that the top or bottom of the frame cuts. */
    cutFactor: 1.5, // Effect: small (1.3).
  },

  /** The Kalman filter's motion model. More noise follows turns sooner, and confuses neighbours more. */
  MOTION: {
    /** SD of a new track's velocity, across. */
    initialXHeightsPerSecond: 0.9, // Effect: moderate (3.0).
    /** The same, down. */
    initialYHeightsPerSecond: 0.25, // Effect: moderate (4.2).
    /** SD of the rate at which a new track's height changes. */
    initialGrowthHeightsPerSecond: 0.1, // Effect: large (5.4).
    /** SD of the change of velocity in one second, across. */
    velocityNoiseXHeightsPerSecond: 0.14, // Effect: large (5.9).
    /** The same, down. */
    velocityNoiseYHeightsPerSecond: 0.055, // Effect: large (9.0).
    /** The same, for the rate at which height changes. */
    velocityNoiseGrowthHeightsPerSecond: 0.02, // Effect: moderate (3.6).
    /** SD of the movement in one second that velocity does not explain, such as the sway of a walk, across. */
    positionNoiseXHeights: 0.03, // Effect: large (6.2).
    /** The same, down. */
    positionNoiseYHeights: 0.02, // Effect: large (5.4).
    /** The same, for width and height. */
    sizeNoiseHeights: 0.04, // Effect: moderate (3.8).
    /** One prediction changes a box's size by at most this share. It stops a wrong rate from running away. */
    maxGrowthShare: 0.5, // Effect: none.
    /** How fast an unseen person's velocity decays. More suits people who stop, less those who walk on. */
    velocityDecayPerSecond: 0.1, // Effect: moderate (2.6).
    /** The same, for the rate at which their height changes. */
    growthDecayPerSecond: 0.7, // Effect: moderate (2.7).
  },

  /** The evidence that a detection shows a known person, for both matching and recovery. */
  EVIDENCE: {
    /** The gate, as a squared Mahalanobis distance. Wider finds people who jumped, and takes more time. */
    gateSquaredDistance: 30, // Effect: moderate (4.4).
    /** Of Student's t for errors of position. Fewer forgives outliers, and tells neighbours apart less. */
    positionDegreesOfFreedom: 8, // Effect: moderate (2.9).
    /** The same for errors of size, which have more outliers. It also sets how little an outlier moves the filter. */
    sizeDegreesOfFreedom: 3, // Effect: moderate (4.0).
    /** Log-odds lost per squared log of the height ratio, for a shorter box. More resists swaps, and splits tracks. */
    shortBoxPenalty: 18, // Effect: moderate (4.8).
    /** The same for a taller box. It is lower, because a tall box may hold this person and another. */
    tallBoxPenalty: 8, // Effect: small (0.7).
    /** Log-odds per usual colour distance. More trusts colour over position. */
    colourWeight: 5, // Effect: moderate (3.7).
    /** Colours at this multiple of the usual distance are neutral. Higher joins more, rightly or not. */
    neutralColourDistanceFactor: 2, // Effect: moderate (3.0).
  },

  /** Matching detections to tracks. A pair needs log-odds above 0, so each penalty trades swaps for split tracks. */
  MATCHING: {
    /** What every pair starts from. */
    priorLogOdds: 2, // Effect: large (6.5).
    /** With frames further apart, every prediction is vague, and the prior is raised to make up for it. */
    slowFrameSeconds: 0.2, // Effect: moderate (2.8).
    /** Log-odds lost at a confidence of 0, and in proportion above that. */
    lowConfidencePenalty: 3.5, // Effect: moderate (3.1).
    /** Log-odds lost by every pair in the second pass, which matches the low-confidence detections. */
    secondPassPenalty: 2, // Effect: large (5.2).
    /** Log-odds lost by an unconfirmed track, so that confirmed ones are preferred. */
    unconfirmedPenalty: 3, // Effect: large (9.2).
    /** Log-odds lost by a track that has been unseen for `fullUnseenPenaltySeconds`. */
    unseenPenalty: 1, // Effect: moderate (3.7).
    /** That penalty grows in proportion up to this time. */
    fullUnseenPenaltySeconds: 0.5, // Effect: moderate (2.1).
    /** The weight of size against position. It is under 1 because a box's errors in the two go together. */
    sizeWeight: 0.8, // Effect: moderate (4.4).
    /** The share of colour's weight that a box loses when another covers it entirely. */
    overlapColourLossShare: 0.5, // Effect: small (0.2).
    /** A track unseen for longer can return only by recovery, which is surer but reports later. */
    maxUnseenSeconds: 1.3, // Effect: large (7.0).
    /** The same for the second pass. */
    maxUnseenSecondPassSeconds: 0.7, // Effect: large (5.2).
  },

  /** Confirming a new track. Its score adds up seconds in clear view times confidence above `highConfidence`. */
  CONFIRMATION: {
    /** It is confirmed at this score. Higher gives fewer false tracks, and later reports. */
    confirmScoreSeconds: 0.035, // Effect: large (8.1).
    /** In video, a track needs this mean confidence until it has moved. Higher drops more signs, and more who stand. */
    standingConfidence: 0.85,
    /** It has moved once it is this far from where it began. Less takes a box's jitter for a step. */
    movedHeights: 0.2,
    /** One detection counts for at most this long. Higher confirms sooner, and more wrongly, at low frame rates. */
    maxDetectionSeconds: 0.15, // Effect: moderate (2.4).
    /** On the first frame, a detection above this is confirmed at once. Lower reports sooner, and more wrongly. */
    firstFrameConfidence: 0.9, // Effect: small (0.3).
    /** It is deleted if it is still unconfirmed at this age. Longer waits for people in a crowd, and for false boxes. */
    maxAgeSeconds: 2, // Effect: small (1.9).
    /** It is deleted if it is unseen for this long. Longer bridges misses, and strings false boxes together. */
    maxUnseenSeconds: 0.2, // Effect: moderate (2.7).
    /** A box is not in clear view at all once confirmed tracks cover this share. Lower delays people in groups. */
    fullyOccludedShare: 0.5, // Effect: large (6.0).
    /** How much a track covers others while it is unseen itself. Higher delays whoever appears in its place. */
    unseenOccluderShare: 0.5, // Effect: moderate (4.2).
  },

  /** Ending a confirmed track. Waiting longer bridges occlusions, but may give the id to somebody else. */
  ENDING: {
    /** The longest that a track may be unseen. A longer pause between frames ends every track. */
    maxUnseenSeconds: 3, // Effect: large (9.1).
    /** A young track may be unseen for this long, plus a multiple of the time for which it was seen. */
    youngUnseenSeconds: 0.5, // Effect: small (0.6).
    /** That multiple. Higher waits longer for those who were seen briefly. */
    unseenPerSeenFactor: 3, // Effect: small (0.6).
    /** The longest that low-confidence detections alone keep a track. Longer also keeps one stuck on a false box. */
    maxLowConfidenceSeconds: 5, // Effect: small (0.3).
    /** An unseen person with less than this share of their box in the frame is leaving it. */
    leavingShare: 0.75, // Effect: small (1.4).
    /** Their track ends after this long. */
    leavingSeconds: 0.3, // Effect: small (under 0.1).
    /** With less than this share in the frame it ends at once, so that whoever enters there next cannot take it. */
    outsideShare: 0.1, // Effect: none.
  },

  /** Giving a lost track's id to a new one. A pair needs log-odds above 0: penalties trade swaps for split tracks. */
  RECOVERY: {
    /** What every pair starts from. */
    priorLogOdds: 0.4, // Effect: moderate (2.9).
    /** Log-odds lost for each second between the two tracks. */
    penaltyPerSecond: 0.4, // Effect: moderate (2.1).
    /** A pair whose position and time give less is dropped at once. Lower delays more new tracks, to little gain. */
    minLogOdds: -4, // Effect: small (0.1).
    /** That somebody turned or stopped while hidden. Higher forgives a change of heading, and confuses passers-by. */
    turnProbability: 0.02, // Effect: none.
    /** A track is often lost because its box jumped. SD of that jump, across. Wider is vaguer evidence. */
    jumpXHeights: 0.08, // Effect: moderate (3.7).
    /** The same, down. */
    jumpYHeights: 0.04, // Effect: small (2.0).
    /** SD of the change in a box's height across an occlusion. */
    heightChangeHeights: 0.04, // Effect: small (1.8).
    /** With hindsight, the new track is watched for this long first. Longer is surer, and reports later. */
    waitSeconds: 0.5, // Effect: moderate (4.3).
  },

  /** The colour histograms of a detection, and their mean over a track. */
  COLOUR: {
    /** Pixels sampled down each stripe. More gives less noise, and takes more time. */
    rowsPerStripe: 6, // Effect: small (0.8).
    /** Pixels sampled across the box. */
    columns: 8, // Effect: small (0.5).
    /** The central share of the box's width that is sampled. Wider takes in more person, and more background. */
    sampledWidthShare: 0.5, // Effect: small (0.3).
    /** The same for its height. */
    sampledHeightShare: 0.9, // Effect: small (0.5).
    /** The share of its height that is skipped at the top. */
    skippedTopShare: 0.04, // Effect: small (0.7).
    /** The background is sampled this share of the width outside the box. Further may hit a neighbour. */
    backgroundOffsetShare: 0.1, // Effect: small (0.7).
    /** A pixel this far from the background (red, green and blue summed) has full weight. Higher loses camouflaged clothes. */
    foregroundContrastLevels: 90, // Effect: moderate (2.6).
    /** The weight of a pixel just like the background, beside 1 more for a foreground one. */
    backgroundWeight: 0.1, // Effect: small (0.2).
    /** The bins span this chroma to either side of grey. Narrower parts dull colours, and merges vivid ones. */
    chromaRange: 0.16, // Effect: small (0.6).
    /** Added to a pixel's brightness before chroma is divided by it. More hides the noise of dark pixels, and their hue. */
    darkOffsetLevels: 60, // Effect: moderate (2.9).
    /** A track's colours are a mean over about this much clear view. Longer is steadier, and follows the light later. */
    memorySeconds: 2, // Effect: small (0.3).
    /** The most of that memory that a recovered track takes from the lost one. */
    inheritedShare: 0.5, // Effect: small (under 0.1).
    /** The weight in that mean of a box that the side of the frame cuts. Higher learns sooner, from part of a person. */
    cutWeight: 0.3, // Effect: small (under 0.1).
    /** The least weight of an occluded box. Higher learns sooner in a crowd, partly from other people. */
    occludedWeight: 0.02, // Effect: small (under 0.1).
  },

  /** Embeddings that come with the detections, in place of colours. `tracker-tuning` has none, and so shows no effect. */
  EMBEDDING: {
    /** Log-odds between the usual distances for the same person and for another. More trusts looks over position. */
    weight: 8,
    /** A distance this share of the way from the first to the second is neutral. Higher joins more, rightly or not. */
    neutralShare: 0.5,
    /** The most log-odds that an embedding can take away. More resists swaps, and splits tracks at an occlusion. */
    maxPenalty: 6,
    /** A track ends once its log-odds against, times their seconds in clear view, sum to this. Less splits more. */
    maxDoubtSeconds: 0.5,
    /** Until two people are seen together, another's distance is taken to be this multiple of the same person's. */
    initialOtherFactor: 3,
    /** A model that gives a smaller multiple counts for less, and for nothing at 1. Lower trusts a weak model more. */
    trustedOtherFactor: 2,
    /** The least usual distance for the same person. Lower lets rounding split a track. */
    minDistance: 1e-4,
    /** The usual distances are means over about this many detections. More is steadier, and adapts later. */
    memoryCount: 200,
    /** A track's embedding is a mean over about this much clear view. Longer is steadier, and follows a turn later. */
    memorySeconds: 2,
  },

  /** What the tracker estimates about its camera and detector as it runs. */
  SCENE: {
    /** The share by which one detection changes an estimate. Higher adapts sooner, and is noisier. */
    learningRate: 0.01, // Effect: moderate (2.6).
    /** At first the rate is higher by a factor of 1 + warmUpGain / (warmUpCount + detections so far). */
    warmUpGain: 300, // Effect: moderate (3.7).
    /** Higher makes the first detections count for less. */
    warmUpCount: 30, // Effect: small (1.4).
    /** Measurement noise is scaled until the median jitter of normalised innovations is this. Higher trusts boxes more. */
    targetJitter: 0.4, // Effect: large (12.0).
    /** Process noise is scaled until successive innovations' signs correlate by this. Higher is smoother, and lags. */
    targetSignCorrelation: 0.13, // Effect: large (5.1).
    /** The least scale of the measurement variance. Lower suits an exact detector, and narrows the gate. */
    minMeasurementNoiseScale: 0.13, // Effect: small (1.5).
    /** The greatest. Higher suits a poor detector, and confuses neighbours. */
    maxMeasurementNoiseScale: 4, // Effect: small (0.3).
    /** The greatest scale of the process variance. Higher suits people who dart about, and confuses neighbours. */
    maxProcessNoiseScale: 10, // Effect: small (1.5).
    /** A person's width over their height, until it is learnt. It completes a box that the frame cuts. */
    initialAspectRatio: 0.4, // Effect: moderate (2.7).
    /** The usual Hellinger distance between a track's colours and its next detection's, until it is learnt. */
    initialColourDistance: 0.15, // Effect: small (0.5).
    /** The least that is learnt. Lower lets small changes of colour split a track in clean video. */
    minColourDistance: 0.05, // Effect: small (0.2).
    /** The greatest. Higher lets colour count for less in noisy video. */
    maxColourDistance: 0.5, // Effect: none.
  },

  /** Compensating for a camera that moves. */
  CAMERA_MOTION: {
    /** The share of its evidence that the estimate keeps from frame to frame. More is steadier, and reacts later. */
    keptShare: 0.95, // Effect: small (1.4).
    /** One person's innovation counts up to this many SDs. More follows a jolt, and also one bad match. */
    maxInnovationDeviations: 2.5, // Effect: moderate (3.4).
    /** People must move together by this many SDs more than chance. Fewer takes a walking group for the camera. */
    significanceDeviations: 2.5, // Effect: moderate (3.0).
    /** The share of the latest sideways shift that is expected to go on. More suits a pan, less a shake. */
    continuingShare: 0.4, // Effect: small (0.3).
    /** A steady pan looks like everyone walking one way, so the camera's velocity is forgotten over this time. */
    velocityMemorySeconds: 2, // Effect: moderate (4.2).
    /** The share of the shift's variance that remains once it is compensated. More widens every gate. */
    residualVarianceShare: 0.3, // Effect: none.
  },

  /** Reporting the predicted box of a missed person, online. More fills misses, and adds false boxes. */
  ONLINE: {
    /** For how long, in the open. */
    missedSeconds: 0.15, // Effect: small (0.9).
    /** For how long, behind somebody. */
    occludedSeconds: 0.6, // Effect: small (0.8).
    /** They are behind somebody who covers more than this share of their box. */
    occludedShare: 0.3, // Effect: small (0.2).
    /** Never once the SD of their position across is more than this. */
    maxDeviationHeights: 0.15, // Effect: small (0.6).
  },

  /** Reporting with hindsight. */
  HINDSIGHT: {
    /** Centres are smoothed over this long to either side, and reported this late. Longer is steadier, and cuts corners. */
    centreSmoothingSeconds: 0.6, // Effect: large (5.6).
    /** The same for sizes. */
    sizeSmoothingSeconds: 0.9, // Effect: small (1.0).
    /** A track's last boxes are left out while they are below this. Higher trades false boxes for misses. */
    lastBoxConfidence: 0.5, // Effect: small (0.3).
  },
};

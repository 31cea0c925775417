// Every tuned number of the detector's size and rate. "Input pixels" are pixels of the picture that the model is
// given. The built-in model is surest of people who are 50 to 120 of them tall. It loses them below 30, and is
// unsure again from 130 to 185, where one of its grids hands over to the next.

/** How often the detector runs, unless `detector.fps` says. */
export const RATE = {
  /** Every third frame of 25. More follows fast people better, and costs in proportion. */
  usualPerSecond: 25 / 3,
  /** While little moves it runs this far apart. Longer saves more, and sees a small movement later. */
  littleMotionSeconds: 0.35,
  /** Motion is little while it covers less than this share of the smallest person's box. More saves more, and lags. */
  littleMotionShare: 0.25,
};

/** Choosing input sizes from the people seen. */
export const SIZE = {
  /** The heights on offer, in input pixels. They are few, so that the size does not change for little. */
  ladderPx: [96, 128, 160, 192, 256, 320, 384, 480, 576, 736, 896, 1088],
  /** The whole picture is never given larger than this. Far people get a closer look at their part of it instead. */
  maxWholeHeightPx: 320,
  /** The same for its area, which limits a panorama. */
  maxWholePixels: 1024 * 320,
  /** The lower quartile of the people is scaled to at least this. Lower is cheaper, and loses half-hidden people. */
  smallPersonPx: 70,
  /** The same for the upper quartile. */
  largePersonPx: 100,
  /** A person under this is far, and needs a larger input. Higher finds more of them, at more cost. */
  farPersonPx: 30,
  /** The whole picture, or else its far part, is enlarged until the smallest person is this tall. */
  enlargedPersonPx: 36,
  /** A person over this is near, and is better seen in a smaller input. */
  nearPersonPx: 135,
  /** That input is reduced until its median person is this tall. */
  reducedPersonPx: 75,
  /** It is added once this share of the people are near. Lower misses fewer, and costs about a third more. */
  nearShare: 0.2,
  /** The size stays until the best one differs by this factor. Higher changes less often, and fits less well. */
  changeFactor: 1.2,
  /** The least time between two steps down the ladder. */
  shrinkSeconds: 3,
  /** A box from this score is taken for a person. Lower follows fainter people, and false boxes too. */
  personScore: 0.55,
  /** How often the people are noted and the sizes reviewed. */
  reviewSeconds: 0.5,
  /** How long a person counts for. Longer is ready for those who come seldom, and saves later when they stop coming. */
  memorySeconds: 15,
};

/** Occasional looks at other sizes, for people whom the sizes in use would miss. */
export const SURVEY = {
  /** The sizes surveyed are this factor apart. Further apart is cheaper, and leaves heights that none sees well. */
  stepFactor: 2.5,
  /** Each may cost this share of what the whole picture costs at the usual rate. More finds newcomers sooner. */
  costShare: 0.1,
  /** The least that each may cost, in input pixels a second, for when the whole picture is very cheap. */
  minPixelsPerSecond: 30_000,
};

/** Telling far people from things that look like them. */
export const LOOKALIKES = {
  /** Small boxes from this score are noted. */
  notedScore: 0.3,
  /** A far person asks for a larger input from this score. Lower finds fainter people, and is misled by more things. */
  sureScore: 0.63,
  /** Boxes that overlap by more than this are in one place. */
  samePlaceIou: 0.6,
  /** A place is judged once it has been seen this often. Fewer drops a false track sooner, and a slow walker too. */
  knownCount: 5,
  /** Its score is a mean over about this many looks. */
  memoryCount: 20,
};

/** The kinds of evidence that learning may use. Only the ablation benchmark turns any off. */
export const ALL_CUES = {
  travelTimes: true,
  zones: true,
  returns: true,
  pace: true,
  position: true,
  stature: true,
  appearance: true,
  routes: true,
};

export type Cues = typeof ALL_CUES;

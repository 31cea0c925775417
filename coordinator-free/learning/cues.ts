/** What learning may use. Everything is on, except in the ablation. */
export const ALL_CUES = {
  travelTimes: true,
  zones: true,
  returns: true,
  pace: true,
  position: true,
  size: true,
  appearance: true,
  routes: true,
};

export type Cues = typeof ALL_CUES;

// The changes to the tuned numbers of the costs and the learning that the cost-tuning benchmark tries.
import * as costs from '../../coordinator-free/costs/tuning.js';
import * as learning from '../../coordinator-free/learning/tuning.js';

export const GROUPS: Record<string, Record<string, number>> = { ...costs, ...learning };
type Groups = typeof costs & typeof learning;

/** For each group: its mechanisms that can be turned off, and the values that do it. */
export const SWITCHES: { [Group in keyof Groups]?: Record<string, Partial<Groups[Group]>> } = {
  MOTION: { 'confidence in motion': { halfConfidenceHeightsSquared: 1e-12 } },
  ZONE_MEMBERSHIP: { 'heading in zones': { headingLength: 0 } },
  ENTRY_DENSITY: { 'density of entries by zone': { uniformEntries: 1e12 } },
  AGREEMENT: { 'uninformative share': { uninformativeShare: 1e-9 } },
  STRAYS: { 'separate time for strays': { delay: 0, leastSpread: 0 } },
  RETURNS: { discount: { discount: 1 } },
  APPEARANCE: { 'slope in the tails': { tailSlope: 0 } },
  SKIPS: {
    'further missed share': { unexplainedShare: 0 },
    'cheaper skips in an outage': { outageWeight: 0 },
  },
  PAIRS: { 'appearance in pairs': { appearanceWeight: 0 }, 'stature in pairs': { statureWeight: 0 } },
  ZONES: { 'zone groups': { mostGroups: 1 }, 'k-means': { steps: 0 } },
  RATES: { lulls: { lullSeconds: Infinity } },
  CANDIDATES: { bypasses: { leastForBypass: Infinity } },
  RETURN_PRIORS: { "strangers' ratio": { strangerWeight: 1e12 }, 'fitted drift': { driftWeight: 1e12 } },
  PEAKS: {
    'first peak': { firstScore: Infinity },
    'further passages': { mostPassages: 1 },
    'stature and pace in peaks': { statureCorrelation: 0, paceCorrelation: 0 },
  },
  PEAK_KERNELS: { 'pace in the kernel': { paceSlope: 0 }, 'wide kernel': { wideSpread: 0.12 } },
  OPPOSITE: {
    'shares from the opposite direction': { doorwayWeight: 1e-9 },
    'peaks guided by it': { sameDoorwaysScore: 0, otherDoorwaysScore: 0, sameTimeShare: 0 },
    'a time prior from it': { leastOppositePeople: Infinity },
  },
  TRAVEL_FIT: { 'slopes on position': { positionSlopeDeviation: 1e-6 } },
  ROUTES: { routes: { priorWeight: 1e12 } },
  APPEARANCE_PRIORS: { 'doubt about the first descriptors': { doubtfulDescriptors: 0 } },
  APPEARANCE_FIT: {
    'casts from links': { castWeight: Infinity },
    'descriptor weights': { varianceFloor: 1e12 },
    'similarities by neighbour': { sameMeanWeight: 1e12, sameSpreadWeight: 1e12, differentWeight: 1e12 },
  },
  EVIDENCE: { 'vague passages': { vagueSpread: Infinity } },
  DISCOVERY: {
    'allowance for an only edge': { onlyEdgeAllowance: 0 },
    'limits on appearance': { leastAppearanceRatio: 0, mostAppearanceRatio: Infinity },
    'dropping pairs that skip a camera': { skipHandoverShare: 0 },
    'further passes': { passes: 1 },
  },
};

/** These must be whole numbers. */
const COUNTS = /^(mostGroups|strangerSamples)$/;
/** These must stay below 1. */
const FRACTIONS = /(Share|Correlation|Probability|Confidence|^most|^disputed)$/;

/** Half and double. A fraction goes no more than halfway to 1. */
export function halfAndDouble(name: string, value: number): number[] {
  // A factor of growth must stay above 1.
  if (name === 'rivalStep') return [(1 + value) / 2, 2 * value - 1];
  return [
    COUNTS.test(name) ? Math.ceil(value / 2) : value / 2,
    FRACTIONS.test(name) ? Math.min(2 * value, (1 + value) / 2) : 2 * value,
  ];
}

export function withValues<Result>(group: string, values: object, run: () => Result): Result {
  const defaults = { ...GROUPS[group] };
  Object.assign(GROUPS[group], values);
  try {
    return run();
  } finally {
    Object.assign(GROUPS[group], defaults);
  }
}

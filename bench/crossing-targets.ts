// The simulation of "Joint Probabilistic Data Association Revisited", section 6.1.
import type { JpdaFilter } from '../agent/trackers/jpda/filter.js';
import type { JpdaModel, Scan, Target } from '../agent/trackers/jpda/model.js';
import { Motion } from '../agent/trackers/jpda/motion.js';
import { Random } from '../math/random.js';
import { scoreOspaT, type TrackPoint } from '../evaluation/ospa-t.js';

const PROCESS_NOISE = 0.02;
const MEASUREMENT_VARIANCE = 0.1;
const DETECTION_PROBABILITY = 0.7;
const CLUTTER_PER_FRAME = 3;
const OCCLUSION_DISTANCE = 1;

// The paper gives none of these.
const FRAMES_EACH_SIDE = 15;
const FIELD_SIDE = 30;
const HEADINGS_RADIANS = [-Math.PI / 4, 0, Math.PI / 4];
const SPEED_PER_FRAME = 0.7;
const GATE = 4;
const OSPA_CUTOFF = 5;

type State = [x: number, y: number, velocityX: number, velocityY: number];

export interface Crossing {
  /** By target, then by frame. Frame 0 is given to the filter, and has no scan. */
  paths: State[][];
  scans: Scan[];
}

/** With `m` Infinity, every joint hypothesis is summed. */
export function crossingModel(m: number): JpdaModel {
  return {
    detectionProbability: DETECTION_PROBABILITY,
    clutterDensity: CLUTTER_PER_FRAME / FIELD_SIDE ** 2,
    gate: GATE,
    processNoise: PROCESS_NOISE,
    measurementVariance: MEASUREMENT_VARIANCE,
    heightVariance: 1,
    maxSolutions: m,
    maxEnumerated: m === Infinity ? Infinity : 0,
    massTolerance: 0,
    maxBranches: Infinity,
    maxCandidates: 16,
    maxHypotheses: 1024,
    negligibleCost: Infinity,
    maxClusterTargets: HEADINGS_RADIANS.length,
  };
}

/** The states that follow `start`, by equation 11. */
function walk(start: State, random: Random): State[] {
  let latest = start;
  return Array.from({ length: FRAMES_EACH_SIDE }, () => {
    latest = [...latest];
    for (const axis of [0, 1]) {
      const acceleration = random.normal(0, Math.sqrt(PROCESS_NOISE));
      latest[axis] += latest[axis + 2] + acceleration / 2 + random.normal(0, Math.sqrt(PROCESS_NOISE / 12));
      latest[axis + 2] += acceleration;
    }
    return latest;
  });
}

function scanOf(states: State[], timeSeconds: number, random: Random): Scan {
  const inSight: State[] = [];
  for (const state of random.shuffle(states)) {
    if (inSight.every(([x, y]) => Math.hypot(x - state[0], y - state[1]) >= OCCLUSION_DISTANCE))
      inSight.push(state);
  }
  const deviation = Math.sqrt(MEASUREMENT_VARIANCE);
  const points = inSight
    .filter(() => random.chance(DETECTION_PROBABILITY))
    .map(([x, y]) => [random.normal(x, deviation), random.normal(y, deviation)]);
  for (let arrival = random.exponential(1); arrival < CLUTTER_PER_FRAME; arrival += random.exponential(1)) {
    points.push([0, 1].map(() => random.between(-FIELD_SIDE / 2, FIELD_SIDE / 2)));
  }
  const measurements = points.map(([centreX, centreY]) => ({ centreX, centreY, heightPx: 1, confidence: 1 }));
  return { timeSeconds, measurements: measurements.sort((a, b) => a.centreX - b.centreX) };
}

/** Paths grow both ways in time from where they meet. Grown from their starts, the noise would keep them apart. */
export function simulateCrossing(seed: number): Crossing {
  const random = new Random(seed);
  const turned = ([x, y, velocityX, velocityY]: State): State => [x, y, -velocityX, -velocityY];
  const paths = HEADINGS_RADIANS.map((heading) => {
    const meeting: State = [0, 0, SPEED_PER_FRAME * Math.cos(heading), SPEED_PER_FRAME * Math.sin(heading)];
    return [...walk(turned(meeting), random).map(turned).reverse(), meeting, ...walk(meeting, random)];
  });
  const scans = Array.from({ length: 2 * FRAMES_EACH_SIDE }, (_, i) =>
    scanOf(
      paths.map((path) => path[i + 1]),
      i + 1,
      random,
    ),
  );
  return { paths, scans };
}

/** Follows the targets from their true first states. `afterStep` may look at each frame's hypotheses. */
export function trackCrossing(
  { paths, scans }: Crossing,
  filter: JpdaFilter,
  scanCount: number,
  afterStep?: () => void,
): TrackPoint[] {
  const targets = paths.map(([first]): Target => {
    const motion = new Motion();
    motion.start(0, 0, MEASUREMENT_VARIANCE, PROCESS_NOISE);
    motion.mean.set(first);
    return { motion, timeSeconds: 0, heightPx: 1 };
  });
  return scans.flatMap((_, i) => {
    filter.step(targets, scans.slice(i, i + scanCount));
    afterStep?.();
    return targets.map(({ motion: { mean } }, id) => ({ frame: i + 1, id, x: mean[0], y: mean[1] }));
  });
}

/** There are always three tracks, so OSPA-T is all location error. */
export function crossingError({ paths }: Crossing, tracks: readonly TrackPoint[]): number {
  const truth = paths.flatMap((path, id) => path.map(([x, y], frame) => ({ frame, id, x, y })).slice(1));
  return scoreOspaT(tracks, truth, { cutoff: OSPA_CUTOFF }).ospaT;
}

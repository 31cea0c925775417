// A simulated crowd in one camera, with its true boxes.
import { DetectionList } from '../../agent/detection-list.js';
import { Random } from '../../math/random.js';
import type { Clip } from './footage.js';

const FRAME = { widthPx: 1920, heightPx: 1080 };
const MISS_CHANCE = 0.1;
const FALSE_BOX_CHANCE = 0.03;
/** The detector's error, and how much a walker's velocity changes in a second, in body heights. */
const ERROR = 0.02;
const VELOCITY_NOISE = 0.1;

export interface CrowdOptions {
  people: number;
  seconds: number;
  framesPerSecond?: number;
  /** How far the camera swings to either side. */
  swingPx?: number;
  seed?: number;
}

/** Simulated walkers in a square, as an imperfect detector sees them. Whoever leaves is replaced. */
export function simulateCrowd(options: CrowdOptions): Clip {
  const { people, seconds, framesPerSecond = 25, swingPx = 0, seed = 1 } = options;
  const random = new Random(seed);
  let lastId = 0;
  const arrive = (xPx: number): { id: number; height: number; position: number[]; velocity: number[] } => {
    const height = random.between(60, 100);
    const velocity = [Math.sign(FRAME.widthPx / 2 - xPx) * random.between(0.4, 1), random.normal(0, 0.15)];
    return { id: ++lastId, height, position: [xPx, random.between(0, FRAME.heightPx - height)], velocity };
  };
  const walkers = Array.from({ length: people }, () => arrive(random.between(0, FRAME.widthPx - 40)));
  const clip: Clip = { frames: [], truth: [] };
  for (let frameNumber = 1; frameNumber <= seconds * framesPerSecond; frameNumber++) {
    const timeSeconds = (frameNumber - 1) / framesPerSecond;
    const turnPx = swingPx * Math.sin(3 * timeSeconds) * Math.sin(7 * timeSeconds);
    const detections = new DetectionList();
    walkers.forEach(({ id, height, position, velocity }, i) => {
      const [left, top, width] = [position[0] + turnPx, position[1], 0.4 * height];
      clip.truth.push({ frame: frameNumber, id, left: left + 1, top: top + 1, width, height });
      const seen = [left, top, width, height].map((px) => random.normal(px, ERROR * height));
      if (!random.chance(MISS_CHANCE))
        detections.add(seen[0], seen[1], seen[2], seen[3], random.between(0.6, 1));
      if (random.chance(FALSE_BOX_CHANCE)) {
        const [x, y] = [random.below(FRAME.widthPx), random.below(FRAME.heightPx)];
        detections.add(x, y, width, height, random.between(0.1, 0.7));
      }
      for (const axis of [0, 1]) {
        velocity[axis] += random.normal(0, VELOCITY_NOISE / Math.sqrt(framesPerSecond)) / (1 + axis);
        position[axis] += (velocity[axis] * height) / framesPerSecond;
      }
      const [x, y] = position;
      if (x < 0 || y < 0 || x + width > FRAME.widthPx || y + height > FRAME.heightPx)
        walkers[i] = arrive(random.pick([0, FRAME.widthPx - 40]));
    });
    clip.frames.push({ frameNumber, timeSeconds, framesPerSecond, ...FRAME, detections });
  }
  return clip;
}

// The first level of the hierarchy: detections into tracklets (section 5.2.5.1).
import { clusterByCorrelation } from '../../../math/correlation-clustering.js';
import { groupByLabel } from '../../../math/disjoint-sets.js';
import { REPORT_CONFIDENCE } from '../confirmation.js';
import type { Detection } from '../detection-reader.js';
import type { TimedBox } from '../track-reporter.js';
import { type Correlator, isWalkable, type MovingPoint, squaredDistance } from './correlation.js';
import { fitQuadratic } from './polynomial.js';
import { spaceTimeGroups } from './space-time-groups.js';

const MOTION_SCALE = { threshold: 0.5, thresholdPerSecond: 0.75 };
/** Velocities are estimated from the frames within this time, and always from the adjacent ones. */
const VELOCITY_SECONDS = 0.5;
/** Our addition: a tracklet seen in fewer of its interval's frames is taken for false detections. */
const MIN_SHARE_OF_FRAMES = 0.25;

export type MovingDetection = Detection & MovingPoint;

export interface Tracklet extends MovingPoint {
  /** Smoothed, in time order. */
  boxes: TimedBox[];
  middle: TimedBox;
}

/** The tracklets of one interval, from its detections in time order. */
export function buildTracklets(
  detections: readonly MovingDetection[],
  frameCount: number,
  correlator: Correlator,
): Tracklet[] {
  // k_i: half the expected number of people.
  const groupCount = Math.max(1, Math.round(detections.length / frameCount / 2));
  const people = spaceTimeGroups(detections, groupCount)
    .flatMap((group) => {
      estimateVelocities(group);
      // Equations 5.2 to 5.4.
      return clusterByCorrelation(group, (a, b) =>
        a.frameNumber === b.frameNumber ? -Infinity : correlator.correlate(a, b, MOTION_SCALE),
      );
    })
    .filter((own) => isLikelyPerson(own, frameCount));
  const tracklets = people.map(trackletOf);
  // Examples for the appearance threshold: a tracklet's first and last detections, and simultaneous tracklets.
  people.forEach((own, i) => {
    if (own.length > frameCount / 2) correlator.learn(own[0], own[own.length - 1], true);
    if (i > 0 && areSimultaneous(tracklets[i - 1], tracklets[i]))
      correlator.learn(tracklets[i - 1], tracklets[i], false);
  });
  return tracklets;
}

function isLikelyPerson(detections: readonly MovingDetection[], frameCount: number): boolean {
  const meanConfidence = detections.reduce((sum, { confidence }) => sum + confidence, 0) / detections.length;
  return detections.length >= MIN_SHARE_OF_FRAMES * frameCount && meanConfidence >= REPORT_CONFIDENCE;
}

export function areSimultaneous({ boxes: a }: Tracklet, { boxes: b }: Tracklet): boolean {
  return a[0].frameNumber <= b[b.length - 1].frameNumber && b[0].frameNumber <= a[a.length - 1].frameNumber;
}

/**
 * Figure 5.13a: the mean velocity to the nearest detection of each nearby frame. We weight distant frames more, as
 * jitter matters less there. We also measure "nearest" from the one found a frame closer, or a fast walker would
 * be matched with whoever follows.
 */
function estimateVelocities(group: readonly MovingDetection[]): void {
  const frames = groupByLabel(group, (index) => group[index].frameNumber);
  frames.forEach((frame, own) => {
    for (const detection of frame) {
      let totalWeight = 0;
      let x = 0;
      let y = 0;
      for (const direction of [-1, 1]) {
        let reached = detection;
        for (let i = own + direction; i >= 0 && i < frames.length; i += direction) {
          const seconds = frames[i][0].timeSeconds - detection.timeSeconds;
          if (Math.abs(seconds) > VELOCITY_SECONDS && i !== own + direction) break;
          const nearest = nearestTo(reached, frames[i]);
          if (!isWalkable(reached, nearest)) continue;
          reached = nearest;
          totalWeight += seconds * seconds;
          x += seconds * (nearest.centreX - detection.centreX);
          y += seconds * (nearest.centreY - detection.centreY);
        }
      }
      detection.velocityX = x / totalWeight || 0;
      detection.velocityY = y / totalWeight || 0;
    }
  });
}

function nearestTo(point: MovingPoint, others: readonly MovingDetection[]): MovingDetection {
  let nearest = others[0];
  for (const other of others) {
    if (squaredDistance(point, other) < squaredDistance(point, nearest)) nearest = other;
  }
  return nearest;
}

/** Smooths the boxes (section 5.2.6). The middle detection stands for the tracklet (section 5.2.5.2). */
function trackletOf(detections: readonly MovingDetection[]): Tracklet {
  const times = detections.map(({ timeSeconds }) => timeSeconds - detections[0].timeSeconds);
  const [left, top, width, height] = [0, 1, 2, 3].map((side) =>
    fitQuadratic(
      times,
      detections.map(({ box }) => box[side]),
    ),
  );
  const boxes = detections.map(({ frameNumber, timeSeconds, box }, i) => ({
    frameNumber,
    timeSeconds,
    box:
      width.values[i] > 0 && height.values[i] > 0
        ? [left, top, width, height].map(({ values }) => values[i])
        : box,
  }));
  const middle = boxes[boxes.length >> 1];
  return {
    boxes,
    middle,
    timeSeconds: middle.timeSeconds,
    centreX: middle.box[0] + middle.box[2] / 2,
    centreY: middle.box[1] + middle.box[3] / 2,
    heightPx: middle.box[3],
    velocityX: left.slope + width.slope / 2,
    velocityY: top.slope + height.slope / 2,
    colours: detections[boxes.length >> 1].colours,
  };
}

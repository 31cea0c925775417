import { clusterByCorrelation } from '../../../math/correlation-clustering.js';
import { groupByLabel } from '../../../math/disjoint-sets.js';
import type { Sighting } from '../sightings.js';
import type { PlacedBox } from '../track-reporter.js';
import { C, type Correlator, isWalkable, type MovingPoint, squaredDistance } from './correlation.js';
import { fitQuadratic } from './polynomial.js';
import { spaceTimeGroups } from './space-time-groups.js';

export type Detection = Sighting & MovingPoint;

export interface Tracklet extends MovingPoint {
  /** Smoothed, in time order. */
  boxes: PlacedBox[];
  middle: PlacedBox;
}

/** Section 5.2.5.1: the tracklets of one interval, from its detections in time order. */
export function buildTracklets(
  detections: readonly Detection[],
  frameCount: number,
  correlator: Correlator,
): Tracklet[] {
  const scale = { threshold: C.t0, thresholdPerSecond: C.t1, fadeSeconds: C.tFade };
  const groupCount = Math.max(1, Math.round(detections.length / frameCount / 2));
  const people = spaceTimeGroups(detections, groupCount)
    .flatMap((group) => {
      estimateVelocities(group);
      return clusterByCorrelation(group, (a, b) =>
        a.frameNumber === b.frameNumber ? -Infinity : correlator.correlate(a, b, scale),
      );
    })
    .filter(
      (own) =>
        own.length >= C.share * frameCount &&
        own.reduce((s, d) => s + d.confidence, 0) >= C.conf * own.length,
    );
  const tracklets = people.map(trackletOf);
  people.forEach((own, i) => {
    if (own.length > frameCount / 2) correlator.learn(own[0], own[own.length - 1], true);
    if (i > 0 && areSimultaneous(tracklets[i - 1], tracklets[i]))
      correlator.learn(tracklets[i - 1], tracklets[i], false);
  });
  return tracklets;
}

export function areSimultaneous({ boxes: a }: Tracklet, { boxes: b }: Tracklet): boolean {
  return a[0].frameNumber <= b[b.length - 1].frameNumber && b[0].frameNumber <= a[a.length - 1].frameNumber;
}

/** The mean velocity to the nearest detection of each nearby frame, trusting longer baselines more. */
function estimateVelocities(group: readonly Detection[]): void {
  const frames = groupByLabel(group, (index) => group[index].frameNumber);
  for (const detection of group) {
    let totalWeight = 0;
    let x = 0;
    let y = 0;
    for (const frame of frames) {
      const seconds = frame[0].timeSeconds - detection.timeSeconds;
      if (seconds === 0 || Math.abs(seconds) > C.vel) continue;
      let nearest = frame[0];
      for (const other of frame) {
        if (squaredDistance(detection, other) < squaredDistance(detection, nearest)) nearest = other;
      }
      if (!isWalkable(detection, nearest)) continue;
      totalWeight += seconds * seconds;
      x += seconds * (nearest.centreX - detection.centreX);
      y += seconds * (nearest.centreY - detection.centreY);
    }
    detection.velocityX = x / totalWeight || 0;
    detection.velocityY = y / totalWeight || 0;
  }
}

function trackletOf(detections: readonly Detection[]): Tracklet {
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

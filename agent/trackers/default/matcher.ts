import { AssignmentSolver, UNASSIGNED } from '../../../math/assignment.js';
import type { DetectedFrame } from '../../frame.js';
import { HEIGHT, WIDTH, X, Y } from './box-filter.js';
import type { CameraMotion } from './camera-motion.js';
import { coloursOf, type Detection, type SortedDetections } from './detections.js';
import { embeddingDistance } from './embeddings.js';
import { exceeds } from './exceeds.js';
import { colourLogOdds, heightRatioLogOdds, positionLogOdds, sizeLogOdds } from './log-odds.js';
import type { SceneEstimates } from './scene-estimates.js';
import type { Track } from './track.js';
import { TUNING } from './tuning.js';

const { CAMERA_MOTION, DETECTIONS, EVIDENCE, MATCHING } = TUNING;

/**
 * Data association: gives each track at most one detection, by the assignment with the greatest total log-odds.
 * A first pass matches the high-confidence detections, and a second pass the rest.
 */
export class Matcher {
  private readonly solver = new AssignmentSolver();
  /** The share of the camera's shift, as variance, that has not been compensated. */
  private cameraVarianceShare = 1;
  private priorLogOdds = MATCHING.priorLogOdds;
  private previousSeconds = -Infinity;

  constructor(
    private readonly detections: SortedDetections,
    private readonly scene: SceneEstimates,
    private readonly camera: CameraMotion,
  ) {}

  /** Sets each track's `detection`. */
  match(tracks: readonly Track[], frame: DetectedFrame, elapsedSeconds: number): void {
    const { camera } = this;
    this.cameraVarianceShare = 1;
    const slowness = Math.max(1, elapsedSeconds / MATCHING.slowFrameSeconds);
    this.priorLogOdds = MATCHING.priorLogOdds + 2 * Math.log(slowness);
    this.assign(tracks, frame, true);
    if (elapsedSeconds > 0 && camera.estimate(tracks, this.scene, elapsedSeconds)) {
      // The camera has moved: move every track with it, and do the first pass again.
      for (const track of tracks) {
        track.filter.shift(camera.shiftPx[0], camera.shiftPx[1], camera.velocityChange);
        if (track.detection) track.detection.isMatched = false;
        track.detection = undefined;
      }
      this.cameraVarianceShare = CAMERA_MOTION.residualVarianceShare;
      this.assign(tracks, frame, true);
    }
    this.assign(tracks, frame, false);
    this.previousSeconds = frame.timeSeconds;
  }

  private assign(tracks: readonly Track[], frame: DetectedFrame, isFirstPass: boolean): void {
    const { solver, detections } = this;
    const seenSinceSeconds = isFirstPass
      ? this.previousSeconds - MATCHING.maxUnseenSeconds
      : frame.timeSeconds - MATCHING.maxUnseenSecondPassSeconds;
    solver.reset(detections.count);
    for (const track of tracks) {
      solver.addRow(0);
      if (!track.detection && !track.hasEnded && !exceeds(seenSinceSeconds, track.lastSeenSeconds))
        this.addCandidates(track, frame, isFirstPass);
    }
    solver.solve();
    for (let row = 0; row < tracks.length; row++) {
      const column = solver.columnOf(row);
      if (column === UNASSIGNED) continue;
      tracks[row].detection = detections.all[column];
      detections.all[column].isMatched = true;
    }
  }

  /** Adds to the track's row each nearby detection that is more likely this person than not. */
  private addCandidates(track: Track, frame: DetectedFrame, isFirstPass: boolean): void {
    const { detections, scene, camera } = this;
    const { filter } = track;
    const { state } = filter;
    const gate = EVIDENCE.gateSquaredDistance;
    const reachX =
      Math.sqrt(gate * (filter.searchVariance(X, scene) + camera.variance[0])) + state[WIDTH] / 2;
    const reachY = Math.sqrt(gate * (filter.searchVariance(Y, scene) + camera.variance[1]));
    const unseenShare = Math.min(
      1,
      (frame.timeSeconds - track.lastSeenSeconds) / MATCHING.fullUnseenPenaltySeconds,
    );
    const trackPenalty = track.isConfirmed
      ? MATCHING.unseenPenalty * unseenShare
      : MATCHING.unconfirmedPenalty;
    const penalty = trackPenalty + (isFirstPass ? 0 : MATCHING.secondPassPenalty);
    for (let i = detections.firstFrom(state[X] - reachX); i < detections.count; i++) {
      const detection = detections.all[i];
      if (detection.centreXPx > state[X] + reachX) break;
      if (Math.abs(detection.centreYPx - state[Y]) > reachY) continue;
      const isConfident = detection.confidence >= DETECTIONS.highConfidence;
      if (detection.isMatched || isConfident !== isFirstPass) continue;
      const logOdds = this.priorLogOdds - penalty + this.logOddsOf(track, detection, frame);
      if (logOdds > 0) this.solver.addEdge(i, -logOdds);
    }
  }

  private logOddsOf(track: Track, detection: Detection, frame: DetectedFrame): number {
    const { filter } = track;
    const { innovation, state } = filter;
    filter.compare(detection, this.scene);
    const varianceX = filter.innovationVariance(0) + this.cameraVarianceShare * this.camera.variance[0];
    const varianceY = filter.innovationVariance(1) + this.cameraVarianceShare * this.camera.variance[1];
    const squaredDistance = innovation[0] ** 2 / varianceX + innovation[1] ** 2 / varianceY;
    if (squaredDistance > EVIDENCE.gateSquaredDistance) return -Infinity;
    const logOdds =
      positionLogOdds(squaredDistance, varianceX, varianceY, state[HEIGHT]) +
      MATCHING.sizeWeight * sizeLogOdds(filter.squaredSizeDistance()) +
      heightRatioLogOdds(detection.box[3] / state[HEIGHT]) -
      MATCHING.lowConfidencePenalty * (1 - detection.confidence);
    const colourShare = 1 - MATCHING.overlapColourLossShare * detection.coveredShare;
    if (detection.embedding) {
      const distance = embeddingDistance(track.embedding.values, detection.embedding);
      return logOdds + colourShare * this.scene.embeddings.logOdds(distance);
    }
    const colours = track.colours && coloursOf(detection, frame);
    if (!track.colours || !colours) return logOdds;
    return logOdds + colourShare * colourLogOdds(track.colours, colours, this.scene);
  }
}

// Track recovery: finds people again after an occlusion. One box is too little to go on, so they first get a new
// track. Its velocity, size and colours over several frames then decide whether it takes a lost track's id.
import { AssignmentSolver, UNASSIGNED } from '../../../math/assignment.js';
import { COVARIANCE, POSITION_VARIANCE, VELOCITY, VELOCITY_VARIANCE } from '../../../math/kalman.js';
import { HEIGHT, X, Y } from './box-filter.js';
import type { CameraMotion } from './camera-motion.js';
import type { Detection } from './detections.js';
import { embeddingDistance } from './embeddings.js';
import { colourLogOdds, positionLogOdds, sizeLogOdds } from './log-odds.js';
import type { SceneEstimates } from './scene-estimates.js';
import type { Gaussian, RecoveryCandidate, Track } from './track.js';
import { TUNING } from './tuning.js';

const { EVIDENCE, MOTION, RECOVERY } = TUNING;

/** Keeps the exponential finite. */
const MAX_EXPONENT = 20;

export class Recovery {
  private readonly solver = new AssignmentSolver();

  constructor(
    private readonly scene: SceneEstimates,
    private readonly camera: CameraMotion,
  ) {}

  /** Notes which lost tracks can have reached the detection that has started `newTrack`. */
  findCandidates(newTrack: Track, detection: Detection, tracks: readonly Track[]): void {
    const cameraVariance = this.camera.variance;
    for (const lost of tracks) {
      if (!lost.id || lost.detection || lost.hasEnded) continue;
      const { filter, lastSeenSeconds: lostAtSeconds } = lost;
      const { state, innovation } = filter;
      const heightPx = state[HEIGHT];
      filter.compare(detection, this.scene);
      const varianceX =
        filter.innovationVariance(0) + cameraVariance[0] + (RECOVERY.jumpXHeights * heightPx) ** 2;
      const varianceY =
        filter.innovationVariance(1) + cameraVariance[1] + (RECOVERY.jumpYHeights * heightPx) ** 2;
      const squaredDistance = innovation[0] ** 2 / varianceX + innovation[1] ** 2 / varianceY;
      if (squaredDistance > EVIDENCE.gateSquaredDistance) continue;
      const logOdds =
        RECOVERY.priorLogOdds +
        positionLogOdds(squaredDistance, varianceX, varianceY, heightPx) -
        RECOVERY.penaltyPerSecond * (newTrack.startSeconds - lostAtSeconds);
      if (logOdds < RECOVERY.minLogOdds) continue;
      const velocityX = updatedVelocity(state, X, innovation[0], varianceX);
      const velocityY = updatedVelocity(state, Y, innovation[1], varianceY);
      newTrack.candidates.push({ lost, lostAtSeconds, logOdds, velocityX, velocityY });
    }
  }

  hasCandidate(track: Track): boolean {
    return track.candidates.some(isStillLost);
  }

  /** Sets each track's `isCandidate`. A track that has an id, or has ended, forgets its own candidates. */
  markCandidates(tracks: readonly Track[]): void {
    for (const track of tracks) track.isCandidate = false;
    for (const { candidates, id, hasEnded } of tracks) {
      if (candidates.length === 0) continue;
      if (id || hasEnded) candidates.length = 0;
      for (const candidate of candidates) if (isStillLost(candidate)) candidate.lost.isCandidate = true;
    }
  }

  /** Assigns lost tracks to all new tracks at once, so that the first to be confirmed has no advantage. */
  solve(tracks: readonly Track[]): void {
    const { solver } = this;
    solver.reset(tracks.length);
    for (const track of tracks) {
      solver.addRow(0);
      for (const candidate of track.candidates) {
        const logOdds = !track.id && isStillLost(candidate) ? this.logOddsOf(track, candidate) : 0;
        if (logOdds > 0) solver.addEdge(tracks.indexOf(candidate.lost), -logOdds);
      }
    }
    solver.solve();
  }

  /** After `solve`: the lost track that the track at this index continues. */
  lostTrackOf(index: number, tracks: readonly Track[]): Track | undefined {
    const column = this.solver.columnOf(index);
    return column === UNASSIGNED ? undefined : tracks[column];
  }

  private logOddsOf(track: Track, { lost, logOdds, velocityX, velocityY }: RecoveryCandidate): number {
    const [now, before] = [track.filter.state, lost.filter.state];
    const heightVariance =
      now[HEIGHT + POSITION_VARIANCE] +
      before[HEIGHT + POSITION_VARIANCE] +
      (RECOVERY.heightChangeHeights * now[HEIGHT]) ** 2;
    return (
      logOdds +
      velocityLogOdds(now, X, velocityX, MOTION.initialXHeightsPerSecond) +
      velocityLogOdds(now, Y, velocityY, MOTION.initialYHeightsPerSecond) +
      sizeLogOdds((now[HEIGHT] - before[HEIGHT]) ** 2 / heightVariance) +
      (track.colours && lost.colours ? colourLogOdds(track.colours, lost.colours, this.scene) : 0) +
      this.scene.embeddings.logOdds(embeddingDistance(track.embedding.values, lost.embedding.values))
    );
  }
}

/** The lost track has not been seen since, nor given its id to another. */
function isStillLost({ lost, lostAtSeconds }: RecoveryCandidate): boolean {
  return lost.id !== 0 && lost.lastSeenSeconds === lostAtSeconds;
}

/** The velocity that a Kalman update with this innovation would give on one axis. */
function updatedVelocity(state: Float64Array, at: number, innovation: number, variance: number): Gaussian {
  const gain = state[at + COVARIANCE] / variance;
  return {
    mean: state[at + VELOCITY] + gain * innovation,
    variance: state[at + VELOCITY_VARIANCE] - gain * state[at + COVARIANCE],
  };
}

/** The log likelihood ratio of a new track's velocity on one axis: as the lost person's, against anybody's. */
function velocityLogOdds(
  state: Float64Array,
  at: number,
  expected: Gaussian,
  usualHeightsPerSecond: number,
): number {
  const velocity = state[at + VELOCITY];
  const varianceIfSame = state[at + VELOCITY_VARIANCE] + expected.variance;
  const varianceIfOther = state[at + VELOCITY_VARIANCE] + (usualHeightsPerSecond * state[HEIGHT]) ** 2;
  const exponent = 0.5 * (velocity ** 2 / varianceIfOther - (velocity - expected.mean) ** 2 / varianceIfSame);
  const peakRatio = Math.sqrt(varianceIfOther / varianceIfSame);
  // Somebody who turned while hidden has anybody's velocity, which is a ratio of 1.
  const { turnProbability } = RECOVERY;
  return Math.log(
    turnProbability + (1 - turnProbability) * peakRatio * Math.exp(Math.min(MAX_EXPONENT, exponent)),
  );
}

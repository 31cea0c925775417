import { AssignmentSolver, UNASSIGNED } from '../../../math/assignment.js';
import type { DetectedFrame } from '../../frame.js';
import type { CameraShake } from './camera-shake.js';
import { exceeds } from './exceeds.js';
import { HEIGHT, WIDTH, X, Y } from './motion.js';
import { colourOdds, GATE, placeOdds, sizeOdds, statureOdds } from './odds.js';
import type { Scene } from './scene.js';
import { coloursOf, SURE_CONFIDENCE, type Sighting, type Sightings } from './sightings.js';
import type { Track } from './track.js';

/** A track that has been unseen for longer takes no sighting. It can return only by a reunion. */
const MAX_UNSEEN_SECONDS = 1.3;
const MAX_UNSEEN_SECONDS_IF_DOUBTFUL = 0.7;

// Log odds.
const PRIOR_ODDS = 2;
const DOUBT_PENALTY = 3.5;
const SECOND_PASS_PENALTY = 2;
const UNCONFIRMED_PENALTY = 3;
const UNSEEN_PENALTY = 1;
const FULLY_UNSEEN_SECONDS = 0.5;
/** With frames further apart than this every prediction is vague, and the bar is lowered to suit. */
const SLOW_FRAME_SECONDS = 0.2;

/** A box's errors in size and in place go together, so they are not two whole pieces of evidence. */
const SIZE_WEIGHT = 0.8;

/** The share of the camera's shake that is still unknown once it has been measured. */
const SHAKE_LEFT = 0.3;

/** Gives each track at most one sighting: the confident ones first, then the doubtful ones. */
export class Matcher {
  private readonly solver = new AssignmentSolver();
  private shakeShare = 1;
  private priorOdds = PRIOR_ODDS;
  private previousSeconds = -Infinity;

  constructor(
    private readonly sightings: Sightings,
    private readonly scene: Scene,
    private readonly shake: CameraShake,
  ) {}

  match(tracks: readonly Track[], frame: DetectedFrame, elapsedSeconds: number): void {
    const { shake } = this;
    this.shakeShare = 1;
    this.priorOdds = PRIOR_ODDS + 2 * Math.log(Math.max(1, elapsedSeconds / SLOW_FRAME_SECONDS));
    this.assign(tracks, frame, true);
    if (elapsedSeconds > 0 && shake.measure(tracks, this.scene, elapsedSeconds)) {
      for (const track of tracks) {
        track.motion.shift(shake.shiftPx[0], shake.shiftPx[1], shake.speedChange);
        if (track.sighting) track.sighting.taken = false;
        track.sighting = undefined;
      }
      this.shakeShare = SHAKE_LEFT;
      this.assign(tracks, frame, true);
    }
    this.assign(tracks, frame, false);
    this.previousSeconds = frame.timeSeconds;
  }

  private assign(tracks: readonly Track[], frame: DetectedFrame, sure: boolean): void {
    const { solver, sightings } = this;
    const seenSinceSeconds = sure
      ? this.previousSeconds - MAX_UNSEEN_SECONDS
      : frame.timeSeconds - MAX_UNSEEN_SECONDS_IF_DOUBTFUL;
    solver.reset(sightings.count);
    for (const track of tracks) {
      solver.addRow(0);
      if (!track.sighting && !track.isOver && !exceeds(seenSinceSeconds, track.seenAtSeconds))
        this.offer(track, frame, sure);
    }
    solver.solve();
    for (let row = 0; row < tracks.length; row++) {
      const column = solver.columnOf(row);
      if (column === UNASSIGNED) continue;
      tracks[row].sighting = sightings.all[column];
      sightings.all[column].taken = true;
    }
  }

  private offer(track: Track, frame: DetectedFrame, sure: boolean): void {
    const { sightings, scene, shake } = this;
    const { motion } = track;
    const { state } = motion;
    const reachX = Math.sqrt(GATE * (motion.roughSpread(X, scene) + shake.variance[0])) + state[WIDTH] / 2;
    const reachY = Math.sqrt(GATE * (motion.roughSpread(Y, scene) + shake.variance[1]));
    const unseen = Math.min(1, (frame.timeSeconds - track.seenAtSeconds) / FULLY_UNSEEN_SECONDS);
    const penalty =
      (track.isConfirmed ? UNSEEN_PENALTY * unseen : UNCONFIRMED_PENALTY) + (sure ? 0 : SECOND_PASS_PENALTY);
    for (let i = sightings.firstFrom(state[X] - reachX); i < sightings.count; i++) {
      const sighting = sightings.all[i];
      if (sighting.centreXPx > state[X] + reachX) break;
      if (Math.abs(sighting.centreYPx - state[Y]) > reachY) continue;
      if (sighting.taken || sighting.confidence >= SURE_CONFIDENCE !== sure) continue;
      const odds = this.priorOdds - penalty + this.oddsOf(track, sighting, frame);
      if (odds > 0) this.solver.addEdge(i, -odds);
    }
  }

  private oddsOf(track: Track, sighting: Sighting, frame: DetectedFrame): number {
    const { motion } = track;
    const { surprise, state } = motion;
    motion.compare(sighting, this.scene);
    const spreadX = motion.spread(0) + this.shakeShare * this.shake.variance[0];
    const spreadY = motion.spread(1) + this.shakeShare * this.shake.variance[1];
    const distance = surprise[0] ** 2 / spreadX + surprise[1] ** 2 / spreadY;
    if (distance > GATE) return -Infinity;
    const odds =
      placeOdds(distance, spreadX, spreadY, state[HEIGHT]) +
      SIZE_WEIGHT * sizeOdds(motion.sizeDistance()) +
      statureOdds(sighting.box[3] / state[HEIGHT]) -
      DOUBT_PENALTY * (1 - sighting.confidence);
    const colours = track.colours && coloursOf(sighting, frame);
    if (!track.colours || !colours) return odds;
    return odds + (1 - sighting.covered / 2) * colourOdds(track.colours, colours, this.scene);
  }
}

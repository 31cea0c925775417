import { AssignmentSolver, UNASSIGNED } from '../../../math/assignment.js';
import { POSITION_VARIANCE } from '../../../math/kalman.js';
import type { DetectedFrame } from '../../frame.js';
import { CameraShake } from './camera-shake.js';
import { colourDistance } from './colours.js';
import { HEIGHT, WIDTH, X, Y } from './motion.js';
import type { Scene } from './scene.js';
import { SETTINGS as S } from './settings.js';
import { coloursOf, type Sighting, type Sightings } from './sightings.js';
import type { Track } from './track.js';

/** Gives each track at most one sighting: the confident ones first, then the doubtful ones. */
export class Matcher {
  private readonly solver = new AssignmentSolver();
  private readonly shake = new CameraShake();
  /** The share of the camera's shake that is still unknown. */
  private shakeShare = 1;

  constructor(
    private readonly sightings: Sightings,
    private readonly scene: Scene,
  ) {}

  match(tracks: readonly Track[], frame: DetectedFrame, elapsedSeconds: number): void {
    const { shake } = this;
    this.shakeShare = 1;
    this.assign(tracks, frame, true);
    if (shake.measure(tracks, this.scene) && elapsedSeconds > 0) {
      for (const track of tracks) {
        track.motion.shift(shake.shiftPx[0], shake.shiftPx[1], elapsedSeconds);
        if (track.sighting) track.sighting.taken = false;
        track.sighting = undefined;
      }
      this.shakeShare = S.cameraRest;
      this.assign(tracks, frame, true);
    }
    this.assign(tracks, frame, false);
  }

  private assign(tracks: readonly Track[], frame: DetectedFrame, sure: boolean): void {
    const { solver, sightings } = this;
    solver.reset(sightings.count);
    for (const track of tracks) {
      solver.addRow(0);
      if (track.sighting) continue;
      if (sure || frame.timeSeconds - track.seenAtSeconds <= S.unsureSeconds) this.offer(track, frame, sure);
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
    const { sightings } = this;
    const { state } = track.motion;
    const noise = this.scene.noise * (2 * S.noiseX * state[HEIGHT]) ** 2;
    const reachX =
      Math.sqrt(S.gate * (state[X + POSITION_VARIANCE] + noise + this.shake.variance[0])) + state[WIDTH] / 2;
    const reachY = Math.sqrt(S.gate * (state[Y + POSITION_VARIANCE] + noise + this.shake.variance[1]));
    for (let i = sightings.firstFrom(state[X] - reachX); i < sightings.count; i++) {
      const sighting = sightings.all[i];
      if (sighting.centreXPx > state[X] + reachX) break;
      if (Math.abs(sighting.box[1] + sighting.box[3] / 2 - state[Y]) > reachY) continue;
      if (sighting.taken || sighting.confidence >= S.firstPass !== sure) continue;
      const odds = this.logOdds(track, sighting, frame) - (sure ? 0 : S.unsurePenalty);
      if (odds > 0) this.solver.addEdge(i, -odds);
    }
  }

  /** How much likelier it is that the sighting is this track than somebody new, or nobody. */
  private logOdds(track: Track, sighting: Sighting, frame: DetectedFrame): number {
    const { motion } = track;
    const { surprise, state } = motion;
    motion.compare(sighting, this.scene);
    const spreadX = motion.spread(0) + this.shakeShare * this.shake.variance[0];
    const spreadY = motion.spread(1) + this.shakeShare * this.shake.variance[1];
    const distance = surprise[0] ** 2 / spreadX + surprise[1] ** 2 / spreadY;
    if (distance > S.gate) return -Infinity;
    const sizeDistance = surprise[2] ** 2 / motion.spread(2) + surprise[3] ** 2 / motion.spread(3);
    let odds =
      S.matchBonus -
      0.5 * Math.log((spreadX * spreadY) / (state[HEIGHT] * state[HEIGHT]) ** 2) -
      (S.tails / 2 + 1) * Math.log(1 + distance / S.tails) -
      S.sizeWeight * (S.sizeTails / 2 + 1) * Math.log(1 + sizeDistance / S.sizeTails) -
      S.confidenceWeight * (1 - sighting.confidence) -
      (track.id
        ? S.lostPenalty * Math.min(1, S.lostPenaltyRate * (frame.timeSeconds - track.seenAtSeconds))
        : S.tentativePenalty);
    const colours = track.colours && coloursOf(sighting, frame);
    if (track.colours && colours) {
      const unlikeness = colourDistance(track.colours, colours) / this.scene.colourDistance;
      odds +=
        (1 - S.colourHidden * sighting.covered) *
        Math.max(-S.colourCap, S.colourWeight * (S.colourZero - unlikeness));
    }
    return odds;
  }
}

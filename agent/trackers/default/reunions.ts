import { AssignmentSolver, UNASSIGNED } from '../../../math/assignment.js';
import { COVARIANCE, POSITION_VARIANCE, VELOCITY, VELOCITY_VARIANCE } from '../../../math/kalman.js';
import type { CameraShake } from './camera-shake.js';
import { HEIGHT, SPEED_X, SPEED_Y, X, Y } from './motion.js';
import { colourOdds, GATE, placeOdds, sizeOdds } from './odds.js';
import type { Scene } from './scene.js';
import type { Sighting } from './sightings.js';
import type { Track } from './track.js';

const PRIOR_ODDS = 0.4;
const ODDS_LOST_PER_SECOND = 0.4;
/** From below this, nothing that the new track does next could make up for where it appeared. */
const HOPELESS_ODDS = -4;
const UNCONFIRMED_PENALTY = 2;
/** The chance that someone turned or stopped while hidden. */
const TURN_CHANCE = 0.02;
/** A track is often lost because its box jumped. How far, in body heights. */
const JUMP_X = 0.08;
const JUMP_Y = 0.04;
/** How far a box's height may differ after an occlusion, as a share of it. */
const HEIGHT_ERROR = 0.04;

/** A new track's case for continuing a lost one. */
export interface Claim {
  lost: Track;
  lostAtSeconds: number;
  /** From where and when the new track appeared. */
  odds: number;
  /** Across and down: the mean and variance of the velocity that would have taken the lost one there. */
  velocities: [Estimate, Estimate];
}

type Estimate = { mean: number; variance: number };

function isOpen({ lost, lostAtSeconds }: Claim): boolean {
  return lost.id !== 0 && lost.seenAtSeconds === lostAtSeconds;
}

function velocityGiven(state: Float64Array, at: number, surprise: number, spread: number): Estimate {
  const gain = state[at + COVARIANCE] / spread;
  return {
    mean: state[at + VELOCITY] + gain * surprise,
    variance: state[at + VELOCITY_VARIANCE] - gain * state[at + COVARIANCE],
  };
}

/** Weighs a new track's velocity on one axis as the lost person's against anybody's. */
function velocityOdds(state: Float64Array, at: number, expected: Estimate, usualSpeed: number): number {
  const velocity = state[at + VELOCITY];
  const ifSame = state[at + VELOCITY_VARIANCE] + expected.variance;
  const ifOther = state[at + VELOCITY_VARIANCE] + (usualSpeed * state[HEIGHT]) ** 2;
  const exponent = 0.5 * (velocity ** 2 / ifOther - (velocity - expected.mean) ** 2 / ifSame);
  return Math.log(
    TURN_CHANCE + (1 - TURN_CHANCE) * Math.sqrt(ifOther / ifSame) * Math.exp(Math.min(20, exponent)),
  );
}

/**
 * Finds people again after an occlusion. One box is too little to go on, so they first get a new track,
 * and its heading, size and colours over several frames decide whose it is.
 */
export class Reunions {
  private readonly solver = new AssignmentSolver();

  constructor(
    private readonly scene: Scene,
    private readonly shake: CameraShake,
  ) {}

  claimLostTracks(newborn: Track, sighting: Sighting, tracks: readonly Track[]): void {
    for (const lost of tracks) {
      if (!lost.id || lost.sighting || lost.isOver) continue;
      const { motion, seenAtSeconds: lostAtSeconds } = lost;
      const { state, surprise } = motion;
      motion.compare(sighting, this.scene);
      const spreadX = motion.spread(0) + this.shake.variance[0] + (JUMP_X * state[HEIGHT]) ** 2;
      const spreadY = motion.spread(1) + this.shake.variance[1] + (JUMP_Y * state[HEIGHT]) ** 2;
      const distance = surprise[0] ** 2 / spreadX + surprise[1] ** 2 / spreadY;
      if (distance > GATE) continue;
      const odds =
        PRIOR_ODDS +
        placeOdds(distance, spreadX, spreadY, state[HEIGHT]) -
        ODDS_LOST_PER_SECOND * (newborn.bornAtSeconds - lostAtSeconds);
      if (odds < HOPELESS_ODDS) continue;
      const across = velocityGiven(state, X, surprise[0], spreadX);
      const down = velocityGiven(state, Y, surprise[1], spreadY);
      newborn.claims.push({ lost, lostAtSeconds, odds, velocities: [across, down] });
    }
  }

  hasOpenClaim(track: Track): boolean {
    return track.claims.some(isOpen);
  }

  /** Sets each track's `isClaimed`, and drops the claims that are settled. */
  markClaimed(tracks: readonly Track[]): void {
    for (const track of tracks) track.isClaimed = false;
    for (const { claims, id, isOver } of tracks) {
      if (claims.length === 0) continue;
      if (id || isOver) claims.length = 0;
      for (const claim of claims) if (isOpen(claim)) claim.lost.isClaimed = true;
    }
  }

  /** Shares out the lost tracks among all who claim them, so that the first to ask has no advantage. */
  solve(tracks: readonly Track[]): void {
    const { solver } = this;
    solver.reset(tracks.length);
    for (const track of tracks) {
      solver.addRow(0);
      for (const claim of track.claims) {
        const odds = !track.id && isOpen(claim) ? this.oddsOf(track, claim) : 0;
        if (odds > 0) solver.addEdge(tracks.indexOf(claim.lost), -odds);
      }
    }
    solver.solve();
  }

  /** After `solve`: whom the track at this place continues. */
  lostTrackOf(place: number, tracks: readonly Track[]): Track | undefined {
    const column = this.solver.columnOf(place);
    return column === UNASSIGNED ? undefined : tracks[column];
  }

  private oddsOf(track: Track, { lost, odds, velocities }: Claim): number {
    const [now, before] = [track.motion.state, lost.motion.state];
    const heightVariance =
      now[HEIGHT + POSITION_VARIANCE] +
      before[HEIGHT + POSITION_VARIANCE] +
      (HEIGHT_ERROR * now[HEIGHT]) ** 2;
    return (
      odds +
      velocityOdds(now, X, velocities[0], SPEED_X) +
      velocityOdds(now, Y, velocities[1], SPEED_Y) +
      sizeOdds((now[HEIGHT] - before[HEIGHT]) ** 2 / heightVariance) +
      (track.colours && lost.colours ? colourOdds(track.colours, lost.colours, this.scene) : 0) -
      (track.isConfirmed ? 0 : UNCONFIRMED_PENALTY)
    );
  }
}

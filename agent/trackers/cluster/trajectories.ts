// The second level of the hierarchy: tracklets into trajectories (section 5.2.5.2).
import { clusterByCorrelation } from '../../../math/correlation-clustering.js';
import { heldSince, type TimedBox, ReportedTrack, type TrackReporter } from '../track-reporter.js';
import type { Correlator } from './correlation.js';
import { areSimultaneous, type Tracklet } from './tracklets.js';

export const WINDOW_SECONDS = 10;
const MOTION_SCALE = { threshold: 1, thresholdPerSecond: 0.5 };
/** Section 5.2.6 prunes below 2 seconds, which loses whoever crosses a narrow view. */
const MIN_LIFE_SECONDS = 1;

class Trajectory extends ReportedTrack {
  firstSeconds = Infinity;
  /** Those of the last half window. */
  tracklets: Tracklet[] = [];
}

/** A node of the evidence graph: a new tracklet, or all those of an open trajectory, which is never undone. */
interface Node {
  tracklets: readonly Tracklet[];
  trajectory?: Trajectory;
}

/** Joins tracklets in a window that slides by half its length (section 5.2.7). */
export class TrajectoryWindow {
  private open: Trajectory[] = [];

  constructor(
    private readonly correlator: Correlator,
    private readonly reporter: TrackReporter,
  ) {}

  /** The earliest box that waits for its trajectory to grow long enough. */
  get heldSinceSeconds(): number {
    return heldSince(this.open, Infinity);
  }

  /** Takes the tracklets of the window's later half. A trajectory that gains none of them ends. */
  advance(tracklets: readonly Tracklet[]): void {
    const nodes: Node[] = [
      ...this.open.map((trajectory) => ({ tracklets: trajectory.tracklets, trajectory })),
      ...tracklets.map((tracklet) => ({ tracklets: [tracklet] })),
    ];
    this.open = [];
    // Equations 5.2 to 5.4.
    for (const group of clusterByCorrelation(nodes, (a, b) => this.correlate(a, b))) {
      const trajectory = group[0].trajectory ?? new Trajectory();
      const gained = group.flatMap((node) => (node.trajectory ? [] : node.tracklets));
      if (gained.length === 0) this.reporter.end(trajectory);
      else
        this.extend(
          trajectory,
          gained.sort((a, b) => a.timeSeconds - b.timeSeconds),
        );
    }
  }

  private correlate(a: Node, b: Node): number {
    if (a.trajectory && b.trajectory) return -Infinity;
    let total = 0;
    for (const first of a.tracklets) {
      for (const second of b.tracklets) {
        if (areSimultaneous(first, second)) return -Infinity;
        if (Math.abs(second.timeSeconds - first.timeSeconds) > WINDOW_SECONDS) continue;
        total += this.correlator.correlate(first, second, MOTION_SCALE);
        if (total === -Infinity) return total;
      }
    }
    return total;
  }

  /** Section 5.2.6: interpolates between the tracklets' middles, and reports a trajectory once it is long enough. */
  private extend(trajectory: Trajectory, tracklets: Tracklet[]): void {
    const boxes = tracklets.flatMap((tracklet, i) =>
      tracklet.boxes.map((timed) => {
        const neighbour = tracklets[timed.timeSeconds < tracklet.timeSeconds ? i - 1 : i + 1];
        return neighbour ? between(timed, tracklet.middle, neighbour.middle) : timed;
      }),
    );
    this.open.push(trajectory);
    trajectory.tracklets = tracklets;
    trajectory.firstSeconds = Math.min(trajectory.firstSeconds, boxes[0].timeSeconds);
    if (boxes[boxes.length - 1].timeSeconds - trajectory.firstSeconds >= MIN_LIFE_SECONDS)
      this.reporter.confirm(trajectory);
    for (const timed of boxes) this.reporter.add(trajectory, timed, timed.box);
  }
}

/** `timed`, moved onto the straight line between two tracklets' middles. */
function between(timed: TimedBox, from: TimedBox, to: TimedBox): TimedBox {
  const share = (timed.timeSeconds - from.timeSeconds) / (to.timeSeconds - from.timeSeconds) || 0;
  return { ...timed, box: Array.from(from.box, (px, side) => px + share * (to.box[side] - px)) };
}

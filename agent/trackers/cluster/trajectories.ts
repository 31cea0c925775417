import { clusterByCorrelation } from '../../../math/correlation-clustering.js';
import { heldSince, type PlacedBox, ReportedTrack, type TrackReporter } from '../track-reporter.js';
import type { Correlator } from './correlation.js';
import { areSimultaneous, type Tracklet } from './tracklets.js';

export const WINDOW_SECONDS = 10;
const MOTION_SCALE = { threshold: 1, thresholdPerSecond: 0.5 };
/** The thesis prunes below 2 seconds, which loses whoever crosses a narrow view. */
const LEAST_LIFE_SECONDS = 1;

class Trajectory extends ReportedTrack {
  firstSeconds = Infinity;
  /** Those of the last half window. */
  tracklets: Tracklet[] = [];
}

/** A new tracklet, or an open trajectory's tracklets, which are never parted. */
interface Node {
  tracklets: readonly Tracklet[];
  trajectory?: Trajectory;
}

/** Sections 5.2.5.2 to 5.2.7: joins tracklets in a window that slides by half its length, then smooths and prunes. */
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

  private extend(trajectory: Trajectory, tracklets: Tracklet[]): void {
    const boxes = tracklets.flatMap((tracklet, i) =>
      tracklet.boxes.map((placed) => {
        const neighbour = tracklets[placed.timeSeconds < tracklet.timeSeconds ? i - 1 : i + 1];
        return neighbour ? between(placed, tracklet.middle, neighbour.middle) : placed;
      }),
    );
    this.open.push(trajectory);
    trajectory.tracklets = tracklets;
    trajectory.firstSeconds = Math.min(trajectory.firstSeconds, boxes[0].timeSeconds);
    if (boxes[boxes.length - 1].timeSeconds - trajectory.firstSeconds >= LEAST_LIFE_SECONDS)
      this.reporter.confirm(trajectory);
    for (const placed of boxes) this.reporter.add(trajectory, placed, placed.box);
  }
}

/** `placed`, moved onto the straight line between two tracklets' middles. */
function between(placed: PlacedBox, from: PlacedBox, to: PlacedBox): PlacedBox {
  const share = (placed.timeSeconds - from.timeSeconds) / (to.timeSeconds - from.timeSeconds) || 0;
  return { ...placed, box: Array.from(from.box, (px, side) => px + share * (to.box[side] - px)) };
}

import {
  MAX_PATH_ROWS,
  MAX_PATH_SECONDS,
  MOST_FRAMES_AWAY,
  type Path,
  PATH_COLUMNS,
  roundFraction,
  roundSeconds,
  STEPS_PER_FRAME,
} from '../../protocol/path.js';
import type { Size } from '../frame.js';
import type { TrackBox } from '../trackers/tracker.js';
import type { ZoneWatch } from './zone-watch.js';

/** About five rows a second. It is a little under 0.2, so that frames 0.2 s apart are all taken. */
const ROW_SECONDS = 0.19;

/** Takes one track's path from its boxes. Boxes that were filled in are left out, since nobody was seen there. */
export class PathSampler {
  private rows: number[] = [];
  private lastSeconds = -Infinity;
  private takenUpToSeconds = -Infinity;

  constructor(
    private readonly enterSeconds: number,
    readonly zones?: ZoneWatch,
  ) {}

  add(box: TrackBox, { widthPx, heightPx }: Size): void {
    const seconds = roundSeconds(box.timeSeconds - this.enterSeconds);
    if (box.interpolated || seconds - this.lastSeconds < ROW_SECONDS || seconds > MAX_PATH_SECONDS) return;
    this.lastSeconds = seconds;
    if (this.rows.length >= PATH_COLUMNS * MAX_PATH_ROWS)
      this.rows = this.rows.filter((_, i) => Math.floor(i / PATH_COLUMNS) % 2 === 0);
    this.rows.push(
      seconds,
      fraction(box.leftPx / widthPx, -MOST_FRAMES_AWAY),
      fraction(box.topPx / heightPx, -MOST_FRAMES_AWAY),
      fraction(box.widthPx / widthPx, 1 / STEPS_PER_FRAME),
      fraction(box.heightPx / heightPx, 1 / STEPS_PER_FRAME),
    );
    this.zones?.add(this.rows, this.rows.length - PATH_COLUMNS);
  }

  /** The rows since the last call. */
  takeNew(): Path {
    const { rows } = this;
    let start = rows.length;
    while (start > 0 && rows[start - PATH_COLUMNS] > this.takenUpToSeconds) start -= PATH_COLUMNS;
    this.takenUpToSeconds = this.lastSeconds;
    return Float64Array.from(rows.slice(start));
  }

  whole(): Path {
    return Float64Array.from(this.rows);
  }
}

function fraction(value: number, least: number): number {
  return roundFraction(Math.max(least, Math.min(MOST_FRAMES_AWAY, value)));
}

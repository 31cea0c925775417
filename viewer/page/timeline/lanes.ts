import type { Stay } from '../../view-data.js';
import type { Point } from '../pointer.js';
import type { StayIndex } from '../stay-index.js';
import type { Range } from '../times.js';

const ROW_PX = { least: 6, most: 24 };
const LEAST_ROWS = 4;
const LEAST_BAR_PX = 3;
const PADDING_SHARE = 0.16;
const REACH_PX = 4;

export interface Lanes {
  index: StayIndex;
  cameras: readonly string[];
  range: Range;
  width: number;
  height: number;
  lanePx: number;
  scrollPx: number;
  inView: ReadonlySet<Stay>;
  latestSeconds: number;
}

export interface Bar {
  stay: Stay;
  x: number;
  y: number;
  width: number;
  height: number;
}

export function xOf({ range, width }: Pick<Lanes, 'range' | 'width'>, seconds: number): number {
  return ((seconds - range.from) * width) / (range.until - range.from);
}

export function secondsAt({ range, width }: Pick<Lanes, 'range' | 'width'>, x: number): number {
  return range.from + (x * (range.until - range.from)) / width;
}

/** The first lane in sight, and the one after the last. */
export function lanesInSight({ cameras, lanePx, scrollPx, height }: Lanes): [number, number] {
  return [Math.floor(scrollPx / lanePx), Math.min(cameras.length, Math.ceil((scrollPx + height) / lanePx))];
}

/** The stays in sight. Of those that fall on the same pixels, one stands for all, unless `kept` says so. */
export function barsOf(lanes: Lanes, kept: (stay: Stay) => boolean): Bar[] {
  const { range, lanePx, scrollPx, inView, latestSeconds } = lanes;
  const endOf = (stay: Stay): number =>
    stay.open && inView.has(stay) ? Math.max(stay.leave, latestSeconds) : stay.leave;
  const bars: Bar[] = [];
  const roomPx = (1 - 2 * PADDING_SHARE) * lanePx + 1;
  const mostRows = Math.max(LEAST_ROWS, Math.floor(roomPx / ROW_PX.least));
  const [first, end] = lanesInSight(lanes);
  for (let lane = first; lane < end; lane++) {
    const middle = (lane + 0.5) * lanePx - scrollPx;
    const lastEndPx = new Array<number>(mostRows).fill(-Infinity);
    const stays = lanes.index.byCamera.get(lanes.cameras[lane]) ?? [];
    forEachRow(stays, { range, mostRows, endOf }, (stay, row, rows) => {
      // Cut to the picture, since a canvas draws huge shapes slowly.
      const x = Math.max(-10, xOf(lanes, stay.enter));
      const width = Math.max(LEAST_BAR_PX, Math.min(lanes.width + 10, xOf(lanes, endOf(stay))) - x);
      if (width === LEAST_BAR_PX && Math.abs(x + width - lastEndPx[row]) < 1 && !kept(stay)) return;
      lastEndPx[row] = x + width;
      const rowPx = Math.min(ROW_PX.most, roomPx / rows);
      bars.push({ stay, x, y: middle + (row - rows / 2) * rowPx + 0.5, width, height: rowPx - 1 });
    });
  }
  return bars;
}

/** Stays that overlap in time share out the lane's height.  */
function forEachRow(
  stays: readonly Stay[],
  { range, mostRows, endOf }: { range: Range; mostRows: number; endOf: (stay: Stay) => number },
  visit: (stay: Stay, row: number, rows: number) => void,
): void {
  const rowOf = new Uint8Array(stays.length);
  for (let start = 0, next = 0; start < stays.length && stays[start].enter <= range.until; start = next) {
    const ends: number[] = [];
    let lastEnd = -Infinity;
    do {
      const stay = stays[next];
      let row = ends.findIndex((end) => end <= stay.enter);
      if (row < 0) row = ends.length < mostRows ? ends.length : ends.indexOf(Math.min(...ends));
      ends[row] = Math.max(ends[row] ?? -Infinity, endOf(stay));
      lastEnd = Math.max(lastEnd, ends[row]);
      rowOf[next++] = row;
    } while (next < stays.length && stays[next].enter < lastEnd);
    for (let at = start; at < next; at++) {
      if (endOf(stays[at]) >= range.from && stays[at].enter <= range.until)
        visit(stays[at], rowOf[at], ends.length);
    }
  }
}

export function barAt(bars: readonly Bar[], { x, y }: Point): Bar | undefined {
  let best: Bar | undefined;
  let nearestPx = REACH_PX;
  for (const bar of bars) {
    const awayPx = Math.max(0, bar.x - x, x - bar.x - bar.width, bar.y - y, y - bar.y - bar.height);
    if (awayPx <= nearestPx) [best, nearestPx] = [bar, awayPx];
  }
  return best;
}

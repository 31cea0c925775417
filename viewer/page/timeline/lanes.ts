// The timeline's geometry. Each camera has a horizontal lane, and each of its observations is a bar in it.
import type { IdentifiedObservation } from '../../view-data.js';
import type { Point } from '../pointer.js';
import type { ObservationIndex } from '../observation-index.js';
import type { Range } from '../times.js';

const ROW_PX = { least: 6, most: 24 };
const LEAST_ROWS = 4;
const LEAST_BAR_PX = 3;
const PADDING_SHARE = 0.16;
const REACH_PX = 4;

export interface Lanes {
  index: ObservationIndex;
  cameras: readonly string[];
  range: Range;
  width: number;
  height: number;
  lanePx: number;
  scrollPx: number;
  inView: ReadonlySet<IdentifiedObservation>;
  latestSeconds: number;
}

export interface Bar {
  observation: IdentifiedObservation;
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
export function lanesOnScreen({ cameras, lanePx, scrollPx, height }: Lanes): [number, number] {
  return [Math.floor(scrollPx / lanePx), Math.min(cameras.length, Math.ceil((scrollPx + height) / lanePx))];
}

/**
 * The bars on screen. Of those that fall on the same pixels only one is returned, plus any that `kept`
 * selects.
 */
export function barsOf(lanes: Lanes, kept: (observation: IdentifiedObservation) => boolean): Bar[] {
  const { range, lanePx, scrollPx, inView, latestSeconds } = lanes;
  const endOf = (observation: IdentifiedObservation): number =>
    observation.open && inView.has(observation)
      ? Math.max(observation.leave, latestSeconds)
      : observation.leave;
  const bars: Bar[] = [];
  const roomPx = (1 - 2 * PADDING_SHARE) * lanePx + 1;
  const mostRows = Math.max(LEAST_ROWS, Math.floor(roomPx / ROW_PX.least));
  const [first, end] = lanesOnScreen(lanes);
  for (let lane = first; lane < end; lane++) {
    const middle = (lane + 0.5) * lanePx - scrollPx;
    const lastEndPx = new Array<number>(mostRows).fill(-Infinity);
    const observations = lanes.index.byCamera.get(lanes.cameras[lane]) ?? [];
    forEachRow(observations, { range, mostRows, endOf }, (observation, row, rows) => {
      // Cut to the picture, since a canvas draws huge shapes slowly.
      const x = Math.max(-10, xOf(lanes, observation.enter));
      const width = Math.max(LEAST_BAR_PX, Math.min(lanes.width + 10, xOf(lanes, endOf(observation))) - x);
      if (width === LEAST_BAR_PX && Math.abs(x + width - lastEndPx[row]) < 1 && !kept(observation)) return;
      lastEndPx[row] = x + width;
      const rowPx = Math.min(ROW_PX.most, roomPx / rows);
      bars.push({ observation, x, y: middle + (row - rows / 2) * rowPx + 0.5, width, height: rowPx - 1 });
    });
  }
  return bars;
}

/** Observations that overlap in time are put in separate rows, which share the lane's height. */
function forEachRow(
  observations: readonly IdentifiedObservation[],
  {
    range,
    mostRows,
    endOf,
  }: { range: Range; mostRows: number; endOf: (observation: IdentifiedObservation) => number },
  visit: (observation: IdentifiedObservation, row: number, rows: number) => void,
): void {
  const rowOf = new Uint8Array(observations.length);
  for (
    let start = 0, next = 0;
    start < observations.length && observations[start].enter <= range.until;
    start = next
  ) {
    const ends: number[] = [];
    let lastEnd = -Infinity;
    do {
      const observation = observations[next];
      let row = ends.findIndex((end) => end <= observation.enter);
      if (row < 0) row = ends.length < mostRows ? ends.length : ends.indexOf(Math.min(...ends));
      ends[row] = Math.max(ends[row] ?? -Infinity, endOf(observation));
      lastEnd = Math.max(lastEnd, ends[row]);
      rowOf[next++] = row;
    } while (next < observations.length && observations[next].enter < lastEnd);
    for (let at = start; at < next; at++) {
      if (endOf(observations[at]) >= range.from && observations[at].enter <= range.until)
        visit(observations[at], rowOf[at], ends.length);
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

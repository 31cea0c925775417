import type { JSX } from 'preact';
import { useCallback } from 'preact/hooks';
import { Canvas, type Draw } from '../canvas.js';
import { clamp } from '../numbers.js';
import { type Point, usePointer } from '../pointer.js';
import type { ObservationIndex } from '../observation-index.js';
import { secondsAt, xOf } from './lanes.js';
import type { TimeView } from './use-time-view.js';

const HEIGHT_PX = 22;
const BIN_PX = 8;

/** A histogram of entries over the whole time, with a frame around the part that the timeline shows. */
export function Overview({
  index,
  time,
  width,
}: {
  index: ObservationIndex;
  time: TimeView;
  width: number;
}): JSX.Element {
  const { whole, range } = time;
  const scale = { range: whole, width };
  const draw = useCallback<Draw>(
    (context, theme) => {
      const bins = new Uint32Array(Math.ceil(width / BIN_PX));
      for (const { enter } of index.all) bins[Math.floor(xOf(scale, enter) / BIN_PX)]++;
      const most = Math.max(1, ...bins);
      Object.assign(context, { fillStyle: theme.muted, globalAlpha: 0.45 });
      bins.forEach((count, bin) => {
        context.fillRect(bin * BIN_PX, HEIGHT_PX, BIN_PX - 1, (-count * (HEIGHT_PX - 3)) / most);
      });
    },
    [index, whole, width],
  );
  const centreOn = ({ x }: Point): void => time.pan(secondsAt(scale, x) - (range.from + range.until) / 2);
  const [handlers] = usePointer({ click: centreOn, drag: (_, at) => centreOn(at) });
  const [left, right] = [range.from, range.until].map((seconds) => clamp(xOf(scale, seconds), 0, width));
  return (
    <div class="overview" style={{ width: `${width}px` }} {...handlers}>
      <Canvas width={width} height={HEIGHT_PX} draw={draw} />
      <div class="window" style={{ left: `${left}px`, width: `${right - left}px` }} />
    </div>
  );
}

import * as Plot from '@observablehq/plot';
import type { Figure, Row } from './experiment.js';
import { spreadKey, type Column } from './summary.js';

export interface SweepAxis {
  key: string;
  label: string;
  log?: boolean;
}

/** The mean of one column against the swept setting, a line for each value of `series`. */
export function sweepFigure(
  title: string,
  summary: Row[],
  axis: SweepAxis,
  column: Column,
  series = 'method',
): Figure {
  const [key, heading] = column;
  const isShare = key === 'F' || key === 'IDF1';
  const bandLimit = (sign: number) => (row: Row) =>
    Math.max(0, Math.min(isShare ? 1 : Infinity, Number(row[key]) + sign * Number(row[spreadKey(key)] ?? 0)));
  const ticks = [...new Set(summary.map((row) => Number(row[axis.key])))];
  const hasSpread = summary.some((row) => row[spreadKey(key)] !== undefined);
  return {
    title,
    caption: hasSpread ? 'The mean over seeds. The band is one standard deviation each way.' : 'One seed.',
    plot: {
      marginLeft: 55,
      x: { label: axis.label, type: axis.log ? 'log' : 'linear', ticks, tickFormat: String },
      y: { label: heading, grid: true, ...(isShare ? { domain: [0, 1] } : { zero: true, nice: true }) },
      color: { legend: true, domain: [...new Set(summary.map((row) => row[series]))] },
      marks: [
        Plot.areaY(summary, {
          x: axis.key,
          y1: bandLimit(-1),
          y2: bandLimit(1),
          fill: series,
          fillOpacity: 0.15,
        }),
        Plot.line(summary, { x: axis.key, y: key, stroke: series }),
        Plot.dot(summary, { x: axis.key, y: key, fill: series }),
      ],
    },
  };
}

// The Solver tab: the energy, its lower bound, and the gap between them.
import type { JSX } from 'preact';
import type { CameraCounts, GapPoint } from '../../view-data.js';
import type { ViewProps } from '../focus.js';
import { formatBytes, formatCount, formatEnergy } from '../numbers.js';
import { ABOUT_COSTS, verdictOf } from '../proof.js';
import { formatTime } from '../times.js';
import { Facts } from './parts.js';

const CHART = { width: 500, height: 100 };

interface Series {
  name: string;
  class: string;
  value(point: GapPoint): number | null;
}

const BOUNDS: Series[] = [
  { name: 'energy', class: 'energy', value: ({ energy }) => energy },
  { name: 'lower bound', class: 'bound', value: ({ lowerBound }) => lowerBound },
];
const GAP: Series = {
  name: 'gap',
  class: 'energy',
  value: ({ energy, lowerBound }) =>
    energy === null || lowerBound === null ? null : Math.max(0, energy - lowerBound),
};

export function Solver({ scene }: ViewProps): JSX.Element {
  const { solution, listening } = scene;
  const { energy, lowerBound, gap, grouping, rounds, messages, bytes, trace } = solution;
  const total = (key: keyof CameraCounts): string =>
    formatCount(scene.index.totals.cameras.reduce((sum, [, counts]) => sum + counts[key], 0));
  return (
    <div class="scroll">
      <p class="verdict">
        {verdictOf(scene)} <span class="muted">{ABOUT_COSTS}</span>
      </p>
      {listening ? (
        <TraceChart trace={trace} series={[GAP]} label={formatTime} />
      ) : (
        <TraceChart trace={trace} series={BOUNDS} label={(round) => `round ${formatCount(round)}`} />
      )}
      <Facts
        facts={{
          Energy: formatEnergy(energy),
          'Lower bound': formatEnergy(lowerBound),
          Gap: formatEnergy(gap),
          'Matching energy': grouping && formatEnergy(grouping.energy),
          'Matching bound': grouping && formatEnergy(grouping.lowerBound),
          Rounds: formatCount(rounds),
          Messages: formatCount(messages),
          Sent: formatBytes(bytes),
          Observations: total('observations'),
          Provisional: listening && total('provisional'),
          Handovers: total('handoversIn'),
          Returns: total('returns'),
        }}
      />
      {solution.method && <p class="verdict muted">Solved with {solution.method}.</p>}
    </div>
  );
}

function TraceChart(props: {
  trace: GapPoint[];
  series: Series[];
  label(at: number): string;
}): JSX.Element | null {
  const { trace, series, label } = props;
  const values = series.flatMap(({ value }) => trace.flatMap((point) => value(point) ?? []));
  if (values.length <= series.length) return null;
  const least = Math.min(...values);
  const most = Math.max(...values) > least + 1e-6 ? Math.max(...values) : least + 1;
  const [first, last] = [trace[0].at, trace.at(-1)!.at];
  const pathOf = ({ value }: Series): string =>
    trace
      .map((point, at) => {
        const known = value(point);
        if (known === null) return '';
        const x = (CHART.width * (point.at - first)) / (last - first || 1);
        const y = (CHART.height * (most - known)) / (most - least);
        return `${at === 0 || value(trace[at - 1]) === null ? 'M' : 'L'}${x.toFixed(1)} ${y.toFixed(1)}`;
      })
      .join('');
  return (
    <figure class="trace">
      <div class="scale">
        <span>{formatEnergy(most)}</span>
        <span>{formatEnergy(least)}</span>
      </div>
      <svg
        viewBox={`0 0 ${CHART.width} ${CHART.height}`}
        preserveAspectRatio="none"
        role="img"
        aria-label={series.map(({ name }) => name).join(' and ')}
      >
        {series.map((each) => (
          <path key={each.name} class={each.class} d={pathOf(each)} />
        ))}
      </svg>
      <figcaption>
        <span>{label(first)}</span>
        <span class="legend">
          {series.map((each) => (
            <span key={each.name}>
              <i class={`stroke ${each.class}`} />
              {each.name}
            </span>
          ))}
        </span>
        <span>{label(last)}</span>
      </figcaption>
    </figure>
  );
}

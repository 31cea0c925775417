// Shows which cameras see the same ground, and how well their floor maps fit.
import type { JSX } from 'preact';
import type { Overlap } from '../../view-data.js';
import type { Actions } from '../focus.js';
import { formatCount } from '../numbers.js';
import { Facts } from './parts.js';
import { type Column, Table } from './table.js';

const percent = (share: number): string => `${Math.round(100 * share)}%`;
const mapText = ({ fit }: Overlap): string =>
  fit ? { learnt: 'learnt', floor: 'floor points' }[fit.source] : 'none yet';

const COLUMNS: Column<Overlap>[] = [
  { title: 'Same ground', isName: true, value: ({ cameras }) => cameras.join(' + ') },
  { title: 'Floor map', isName: true, value: mapText },
  { title: 'Walks', hint: 'Walks that both cameras saw', value: ({ fit }) => fit?.walks },
  {
    title: 'Matched',
    hint: 'Of the people on the common ground, those whom both cameras had',
    value: ({ fit }) => (fit?.walks ? fit.share : undefined),
    show: ({ fit }) => percent(fit!.share),
  },
];

export function OverlapTable(props: { overlaps: Overlap[]; actions: Actions }): JSX.Element | null {
  const { overlaps, actions } = props;
  if (overlaps.length === 0) return null;
  return (
    <div class="overlaps">
      <Table
        rows={overlaps}
        columns={COLUMNS}
        sortedBy={0}
        empty=""
        open={({ cameras }) => actions.showEdge(...cameras)}
      />
    </div>
  );
}

export function OverlapDetail({ overlap }: { overlap: Overlap }): JSX.Element {
  const { fit } = overlap;
  if (!fit) {
    return (
      <p class="problem">
        These cameras seem to see the same ground, but have no floor map, so one person may be counted in
        each. Let several people walk there in different directions, or give floor points.
      </p>
    );
  }
  return (
    <>
      <p class="verdict">These cameras see the same ground. Someone in view of both is counted once.</p>
      <Facts
        facts={{
          'Floor map': mapText(overlap),
          Walks: formatCount(fit.walks),
          Matched: fit.walks > 0 ? percent(fit.share) : undefined,
          'Median error': fit.error === null ? undefined : `${percent(fit.error)} of height`,
          'Clock offset': `${Math.abs(fit.offsetSeconds).toFixed(1)} s`,
        }}
      />
    </>
  );
}

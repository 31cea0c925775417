// The Cameras tab: a table of health and counts.
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Health, HealthLevel } from '../../view-data.js';
import { type CameraRow, cameraRows, countsTable, hourlyTable } from '../tables.js';
import type { ListProps } from './list-props.js';
import { Export } from './parts.js';
import { type Column, Table } from './table.js';

const URGENCY: HealthLevel[] = ['down', 'warning', 'unheard', 'good', 'ended'];

type Row = CameraRow & { health: Health };

const COLUMNS: Column<Row>[] = [
  { title: 'Camera', isName: true, value: ({ camera }) => camera },
  {
    title: 'Health',
    isName: true,
    value: ({ health }) => URGENCY.indexOf(health.level),
    show: ({ health }) => (
      <span title={health.problems.join('\n')}>
        <i class={`health ${health.level}`} />
        {health.state}
      </span>
    ),
  },
  { title: 'People', hint: 'Different people', value: ({ people }) => people },
  { title: 'Seen', hint: 'Observations', value: ({ observations }) => observations },
  { title: 'New', hint: 'First seen here', value: ({ firstSeen }) => firstSeen },
  { title: 'In', hint: 'Handovers from other cameras', value: ({ handoversIn }) => handoversIn },
  { title: 'Out', hint: 'Handovers to other cameras', value: ({ handoversOut }) => handoversOut },
];

export function Cameras({ scene, cameras, range, filterField, rangeField, actions }: ListProps): JSX.Element {
  const { site, index, health } = scene;
  const counts = useMemo(() => cameraRows([...cameras], index, range), [cameras, index, range]);
  const rows = useMemo(
    () => counts.map((row) => ({ ...row, health: health.get(row.camera)! })),
    [counts, health],
  );
  return (
    <>
      <div class="tools">
        {filterField}
        {rangeField}
        <Export site={site} table={() => countsTable(counts)} />
        <Export site={site} table={() => hourlyTable([...cameras], index, range)} label="By hour" />
      </div>
      <div class="scroll">
        <Table
          rows={rows}
          columns={COLUMNS}
          sortedBy={1}
          empty="No camera has that name."
          open={({ camera }) => actions.showCamera(camera)}
        />
      </div>
    </>
  );
}

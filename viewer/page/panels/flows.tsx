// The Flows tab: the handovers from each camera to each other.
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Flow } from '../../view-data.js';
import type { Actions } from '../focus.js';
import { formatCount } from '../numbers.js';
import { countsIn, flowsTable } from '../tables.js';
import { formatDuration } from '../times.js';
import type { ListProps } from './list-props.js';
import { Export } from './parts.js';
import { type Column, Table } from './table.js';

const handoversOf = ({ final, provisional }: Flow): number => final + provisional;

export function Flows({ scene, cameras, range, filterField, rangeField, actions }: ListProps): JSX.Element {
  const flows = useMemo(
    () => countsIn(scene.index, range).flows.filter(({ from, to }) => cameras.has(from) || cameras.has(to)),
    [scene.index, range, cameras],
  );
  return (
    <>
      <div class="tools">
        {filterField}
        {rangeField}
        <Export site={scene.site} table={() => flowsTable(flows)} />
      </div>
      <div class="scroll">
        <FlowTable flows={flows} actions={actions} />
      </div>
    </>
  );
}

export function FlowTable({ flows, actions }: { flows: Flow[]; actions: Actions }): JSX.Element {
  const most = flows.reduce((top, flow) => Math.max(top, handoversOf(flow)), 1);
  const columns: Column<Flow>[] = [
    { title: 'From', isName: true, value: ({ from }) => from },
    { title: 'To', isName: true, value: ({ to }) => to },
    {
      title: 'Handovers',
      value: handoversOf,
      show: (flow) => (
        <span class="meter">
          <i style={{ width: `${(100 * flow.final) / most}px` }} />
          {flow.provisional > 0 && (
            <i class="provisional" style={{ width: `${(100 * flow.provisional) / most}px` }} />
          )}
          <span title={`${flow.provisional} provisional`}>{formatCount(handoversOf(flow))}</span>
        </span>
      ),
    },
    {
      title: 'Mean time',
      hint: 'From leaving one camera to entering the other',
      value: ({ timed, travelSeconds }) => (timed > 0 ? travelSeconds / timed : undefined),
      show: ({ timed, travelSeconds }) => formatDuration(travelSeconds / timed),
    },
  ];
  return (
    <Table
      rows={flows}
      columns={columns}
      sortedBy={2}
      empty="No handovers."
      open={({ from, to }) => actions.showEdge(from, to)}
    />
  );
}

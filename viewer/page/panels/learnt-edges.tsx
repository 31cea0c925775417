// The Learnt tab: tables of the overlaps and travel times that the cameras have learnt.
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { LearntPassage } from '../../view-data.js';
import { edgeKey } from '../edge-facts.js';
import { learntTable } from '../tables.js';
import { formatDuration } from '../times.js';
import type { ListProps } from './list-props.js';
import { OverlapTable } from './overlaps.js';
import { Export } from './parts.js';
import { type Column, Table } from './table.js';

type Row = LearntPassage & { givenSeconds?: number };

export function usualText({ usualSeconds }: LearntPassage): string {
  const [least, most] = usualSeconds.map(formatDuration);
  const [leastNumber, unit] = least.split(' ');
  return `${most.endsWith(` ${unit}`) ? leastNumber : least} to ${most}`;
}

const COLUMNS: Column<Row>[] = [
  { title: 'From', isName: true, value: ({ from }) => from },
  { title: 'To', isName: true, value: ({ to, kind }) => (kind === 'walk' ? to : `${to} (${kind})`) },
  {
    title: 'People',
    hint: 'How many it was learnt from. With none, the times are only the prior.',
    value: ({ people }) => people,
    show: ({ people }) => (people === 0 ? <span class="muted">prior</span> : undefined),
  },
  { title: 'Typical', value: (row) => row.typicalSeconds, show: (row) => formatDuration(row.typicalSeconds) },
  {
    title: 'Usual',
    hint: 'Two thirds of those who walk straight on take this long',
    value: ({ usualSeconds: [least, most] }) => most - least,
    show: usualText,
  },
  {
    title: 'Given',
    hint: "The site file's travelSeconds",
    value: ({ givenSeconds }) => givenSeconds,
    show: ({ givenSeconds }) => formatDuration(givenSeconds!),
  },
];

export function LearntEdges({
  scene: { site, learnt, overlaps },
  cameras,
  filterField,
  actions,
}: ListProps): JSX.Element {
  const rows = useMemo(() => {
    const given = new Map(
      site.edges.map(({ between, travelSeconds }) => [edgeKey(...between), travelSeconds]),
    );
    return [...learnt.values()]
      .flatMap(({ passages }) => passages.filter(({ from, to }) => cameras.has(from) || cameras.has(to)))
      .map((passage) => ({ ...passage, givenSeconds: given.get(edgeKey(passage.from, passage.to)) }));
  }, [site, learnt, cameras]);
  return (
    <>
      <div class="tools">
        {filterField}
        <Export site={site} table={() => learntTable(rows)} />
      </div>
      <div class="scroll">
        <OverlapTable
          overlaps={overlaps.filter((overlap) => overlap.cameras.some((camera) => cameras.has(camera)))}
          actions={actions}
        />
        <Table
          rows={rows}
          columns={COLUMNS}
          sortedBy={0}
          empty="No camera has said what it has learnt."
          open={({ from, to }) => actions.showEdge(from, to)}
        />
      </div>
    </>
  );
}

// A sortable table that shows a long list a page at a time.
import type { ComponentChildren, JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { formatCount } from '../numbers.js';
import { usePaged } from './parts.js';

const byName = new Intl.Collator('en', { numeric: true });

export interface Column<Row> {
  title: string;
  hint?: string;
  /** Names read from the left and sort upwards. Figures do the opposite. */
  isName?: boolean;
  /** What it sorts by, and shows unless `show` is given. */
  value(row: Row): string | number | undefined;
  show?(row: Row): ComponentChildren;
}

interface TableProps<Row> {
  rows: readonly Row[];
  columns: readonly Column<Row>[];
  /** The column to sort by at first. By default the rows keep their order. */
  sortedBy?: number;
  empty: string;
  open(row: Row): void;
}

export function Table<Row>({ rows, columns, sortedBy, empty, open }: TableProps<Row>): JSX.Element {
  const orderBy = (at: number): { at: number; sign: number } => ({ at, sign: columns[at].isName ? 1 : -1 });
  const [order, setOrder] = useState(sortedBy === undefined ? undefined : orderBy(sortedBy));
  const sorted = useMemo(() => {
    if (!order) return rows;
    const valueOf = (row: Row): string | number => columns[order.at].value(row) ?? -Number.MAX_VALUE;
    return rows.toSorted((first, second) => {
      const [a, b] = [valueOf(first), valueOf(second)];
      return (
        order.sign * (typeof a === 'number' && typeof b === 'number' ? a - b : byName.compare(`${a}`, `${b}`))
      );
    });
  }, [rows, order]);
  const { shown, later } = usePaged(sorted);
  if (rows.length === 0) return <p class="empty">{empty}</p>;
  return (
    <>
      <table>
        <thead>
          <tr>
            {columns.map(({ title, hint, isName }, at) => (
              <th
                key={title}
                class={isName ? 'name' : ''}
                aria-sort={order?.at !== at ? undefined : order.sign > 0 ? 'ascending' : 'descending'}
              >
                <button
                  title={hint}
                  onClick={() => setOrder(order?.at === at ? { at, sign: -order.sign } : orderBy(at))}
                >
                  {title}
                </button>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {shown.map((row, place) => (
            <tr
              key={place}
              tabIndex={0}
              onClick={() => open(row)}
              onKeyDown={({ key }) => key === 'Enter' && open(row)}
            >
              {columns.map((column) => (
                <td key={column.title} class={column.isName ? 'name' : ''}>
                  {cellOf(column, row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {later}
    </>
  );
}

function cellOf<Row>(column: Column<Row>, row: Row): ComponentChildren {
  const value = column.value(row);
  if (value === undefined) return '–';
  return column.show?.(row) ?? (typeof value === 'number' ? formatCount(value) : value);
}

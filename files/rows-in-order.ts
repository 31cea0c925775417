// A result's rows as its files are written from them. An export's are too many to be held as objects.
import type { IdentityRow, Observation } from '../protocol/observation.js';
import { compareIdentityRows } from './identities.js';

/** In the order of identities.csv. They can be gone through any number of times. */
export interface RowsInOrder extends Iterable<IdentityRow> {
  readonly length: number;
  rowOf(id: string): IdentityRow | undefined;
  /** It need hold only stays in zones, and the boxes of a camera with floor points. */
  observationOf(id: string): Observation | undefined;
}

export function rowsInOrder(
  rows: readonly IdentityRow[],
  observations: readonly Observation[] = [],
): RowsInOrder {
  const sorted = rows.toSorted(compareIdentityRows);
  const rowsById = new Map(rows.map((row) => [row.observation, row]));
  const observationsById = new Map(observations.map((observation) => [observation.id, observation]));
  return {
    length: sorted.length,
    [Symbol.iterator]: () => sorted.values(),
    rowOf: (id) => rowsById.get(id),
    observationOf: (id) => observationsById.get(id),
  };
}

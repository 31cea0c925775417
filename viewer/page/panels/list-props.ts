import type { JSX } from 'preact';
import type { ViewProps } from '../focus.js';
import type { Range } from '../times.js';

/** The lists share one filter and one period. */
export interface ListProps extends ViewProps {
  cameras: ReadonlySet<string>;
  /** By default, all time. */
  range?: Range;
  filterField: JSX.Element;
  rangeField: JSX.Element;
}

// Small components that several panels use.
import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { SiteLayout } from '../../view-data.js';
import { formatCount } from '../numbers.js';
import { csvFile, type CsvTable } from '../tables.js';

const PAGE_ROWS = 50;
const KEEP_DOWNLOAD_MS = 60_000;

/** The first rows of a long list, from a little before `start`, and buttons for those before and after. */
export function usePaged<Row>(
  rows: readonly Row[],
  start = 0,
): { shown: Row[]; earlier?: JSX.Element; later?: JSX.Element } {
  const around: [number, number] = [start < PAGE_ROWS ? 0 : start - 5, start + PAGE_ROWS];
  const [opened, setShown] = useState(around);
  const [from, until] = start >= opened[0] && start < opened[1] ? opened : around;
  const more = (count: number, words: string, next: [number, number]): JSX.Element | undefined =>
    count > 0 ? (
      <button
        class="more"
        onClick={() => setShown(next)}
      >{`Show more (${formatCount(count)} ${words})`}</button>
    ) : undefined;
  return {
    shown: rows.slice(from, until),
    earlier: more(from, 'earlier', [Math.max(0, from - 2 * PAGE_ROWS), until]),
    later: more(rows.length - until, 'left', [from, until + 2 * PAGE_ROWS]),
  };
}

export function Export({
  site,
  table,
  label = 'CSV',
}: {
  site: SiteLayout;
  table(): CsvTable;
  label?: string;
}): JSX.Element {
  const save = (): void => {
    const { name, text } = csvFile(site, table());
    // Without the byte-order mark, Excel garbles accented names.
    const mark = /\P{ASCII}/u.test(text) ? '\ufeff' : '';
    const href = URL.createObjectURL(new Blob([mark, text], { type: 'text/csv' }));
    Object.assign(document.createElement('a'), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEEP_DOWNLOAD_MS);
  };
  return (
    <button class="export" onClick={save}>
      <svg viewBox="0 0 12 12" aria-hidden="true">
        <path d="M6 1v7M3 5.5l3 3 3-3M1.5 11h9" />
      </svg>
      {label}
    </button>
  );
}

interface FieldProps {
  label: string;
  value: string;
  hint?: string;
  invalid?: boolean;
  change(text: string): void;
}

export function Field({ label, value, hint = label, invalid, change }: FieldProps): JSX.Element {
  return (
    <input
      type="search"
      aria-label={label}
      aria-invalid={invalid}
      placeholder={hint}
      value={value}
      spellcheck={false}
      onInput={(event) => change(event.currentTarget.value)}
    />
  );
}

export function Back({ to, go }: { to: string; go(): void }): JSX.Element {
  return (
    <button aria-label={`Back to ${to}`} title={`Back to ${to} (Esc)`} onClick={go}>
      ←
    </button>
  );
}

export function Facts({ facts }: { facts: Record<string, ComponentChildren> }): JSX.Element {
  return (
    <dl class="facts">
      {Object.entries(facts).map(
        ([name, value]) =>
          value !== undefined && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

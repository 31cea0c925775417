import type { JSX } from 'preact';
import type { Stay } from '../view-data.js';
import { colourOf } from './colours.js';
import type { Person } from './stay-index.js';

export function PersonName({ person }: { person: Person }): JSX.Element {
  return (
    <strong class="person">
      <i class="swatch" style={{ background: colourOf(person) }} />
      <bdi>{person.identity}</bdi>
    </strong>
  );
}

export function StateBadge({ provisional }: { provisional?: boolean }): JSX.Element {
  return (
    <span class={`state ${provisional ? 'provisional' : ''}`}>{provisional ? 'provisional' : 'final'}</span>
  );
}

export function Thumbnail({ stay }: { stay?: Stay }): JSX.Element | null {
  if (stay?.thumbnail === undefined) return null;
  const query = new URLSearchParams({ of: stay.id, serial: String(stay.thumbnail) });
  return (
    <img class="thumbnail" src={`thumbnail?${query}`} alt={`As seen by ${stay.camera}`} loading="lazy" />
  );
}

// Small components that show a person: name, state and thumbnail.
import type { JSX } from 'preact';
import type { IdentifiedObservation } from '../view-data.js';
import { colourOf } from './colours.js';
import type { Person } from './observation-index.js';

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

export function Thumbnail({ observation }: { observation?: IdentifiedObservation }): JSX.Element | null {
  if (observation?.thumbnail === undefined) return null;
  const query = new URLSearchParams({ of: observation.id, serial: String(observation.thumbnail) });
  return (
    <img
      class="thumbnail"
      src={`thumbnail?${query}`}
      alt={`As seen by ${observation.camera}`}
      loading="lazy"
    />
  );
}

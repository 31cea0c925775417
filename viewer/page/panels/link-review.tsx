// Shows why an observation has its identity: the two ends of its link side by side, the confidence and the rivals.
import type { JSX } from 'preact';
import type { IdentifiedObservation } from '../../view-data.js';
import type { ViewProps } from '../focus.js';
import { formatChance } from '../numbers.js';
import { PersonName, Thumbnail } from '../person.js';
import { latestSeconds, personOf } from '../scene.js';
import { formatDuration, formatRecentTime } from '../times.js';

type Props = Pick<ViewProps, 'scene' | 'actions'> & { observation: IdentifiedObservation };

export function LinkReview({ scene, actions, observation }: Props): JSX.Element | null {
  const { previous, alongside, confidence, rivals = [] } = observation;
  const otherId = previous ?? alongside;
  if (otherId === undefined && rivals.length === 0) return null;
  const other = otherId === undefined ? undefined : scene.held.observations.get(otherId);
  const timeOf = (seconds: number): string => formatRecentTime(seconds, latestSeconds(scene));
  const gapFrom = ({ leave }: IdentifiedObservation): string => formatDuration(observation.enter - leave);
  return (
    <div class="review" role="group" aria-label="Review of the link">
      {otherId !== undefined && (
        <div class="ends">
          {other ? (
            <End
              observation={other}
              when={previous === undefined ? 'already in view' : `left ${timeOf(other.leave)}`}
            />
          ) : (
            <span class="muted">no longer held</span>
          )}
          <div class="chance">
            {confidence !== undefined && <span class="value">{formatChance(confidence)}</span>}
            <span class="muted">
              {confidence !== undefined
                ? 'the same person'
                : previous === undefined
                  ? 'in one place at one time'
                  : 'no confidence was given'}
            </span>
            {other && previous !== undefined && <span class="muted">{gapFrom(other)} apart</span>}
          </div>
          <End observation={observation} when={`entered ${timeOf(observation.enter)}`} />
        </div>
      )}
      {rivals.length > 0 && <p class="muted">Who else this could be</p>}
      {rivals.map(({ observation: id, camera, confidence }) => {
        const rival = scene.held.observations.get(id);
        return (
          <button
            key={id}
            class="rival"
            disabled={!rival}
            title={`observation ${id}`}
            onClick={() => actions.showObservation(rival!)}
          >
            {rival && <PersonName person={personOf(scene, rival)} />}
            <span class="route">
              {rival ? `left ${camera} ${gapFrom(rival)} before` : `someone from ${camera}`}
            </span>
            <Thumbnail observation={rival} />
            {formatChance(confidence)}
          </button>
        );
      })}
    </div>
  );
}

function End({ observation, when }: { observation: IdentifiedObservation; when: string }): JSX.Element {
  return (
    <div class="end" title={`observation ${observation.id}`}>
      <Thumbnail observation={observation} />
      <bdi>{observation.camera}</bdi>
      <span class="muted">{when}</span>
    </div>
  );
}

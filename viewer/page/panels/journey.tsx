// The panel for one person's journey: their observations in order.
import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { IdentifiedObservation } from '../../view-data.js';
import { colourOf } from '../colours.js';
import type { Chosen, ViewProps } from '../focus.js';
import { counted, formatChance } from '../numbers.js';
import { PersonName, StateBadge, Thumbnail } from '../person.js';
import { latestSeconds } from '../scene.js';
import { camerasAlongside, camerasOf, lastLeave } from '../stops.js';
import { journeyTable } from '../tables.js';
import { formatDuration, formatRecentTime } from '../times.js';
import { LinkReview } from './link-review.js';
import { Back, Export, usePaged } from './parts.js';

export function Journey({ scene, chosen, inView, actions }: ViewProps & { chosen: Chosen }): JSX.Element {
  const { person } = chosen;
  const { observations } = person;
  const { shown, earlier, later } = usePaged(observations, observations.indexOf(chosen.observation));
  const list = useRef<HTMLOListElement>(null);
  useEffect(() => {
    list.current!.querySelector('[aria-current=true]')?.parentElement!.scrollIntoView({ block: 'nearest' });
  }, [chosen.observation.id]);
  const latest = latestSeconds(scene);
  const cameras = camerasOf(observations).length;
  const arrivalOf = (observation: IdentifiedObservation): string => {
    const sure =
      observation.confidence === undefined ? '' : ` (${formatChance(observation.confidence)} sure)`;
    const others = camerasAlongside(observation, observations).join(', ');
    if (observation.alongside !== undefined) return `alongside ${others || 'another camera'}${sure}`;
    const previous = scene.held.previousOf(observation);
    if (previous) return `after ${formatDuration(observation.enter - previous.leave)}${sure}`;
    return observation.previous === undefined
      ? 'first seen'
      : `from ${observation.previousCamera ?? 'an earlier observation'}`;
  };
  const alongsideOf = (observation: IdentifiedObservation): string => {
    const others = camerasAlongside(observation, observations);
    return others.length > 0 && observation.alongside === undefined
      ? `, also seen by ${others.join(', ')}`
      : '';
  };
  return (
    <>
      <div class="tools">
        <Back to="all people" go={() => actions.focus({ observationId: undefined })} />
        <h3>
          <PersonName person={person} />
        </h3>
        <span class="muted grow">
          {`${counted(observations.length, 'observation')} at ${counted(cameras, 'camera')} in ${formatDuration(lastLeave(observations) - observations[0].enter)}`}
        </span>
        <Export site={scene.site} table={() => journeyTable(observations)} />
      </div>
      <div class="scroll">
        {earlier}
        <ol ref={list} class="journey" style={{ '--person': colourOf(person) }}>
          {shown.map((observation) => (
            <li
              key={observation.id}
              class={`${observation.provisional ? 'provisional' : ''} ${observation.alongside !== undefined ? 'joined' : ''}`}
            >
              <button
                aria-current={observation === chosen.observation}
                title={`observation ${observation.id}`}
                onClick={() => actions.showObservation(observation)}
              >
                <span class="when">{formatRecentTime(observation.enter, latest)}</span>
                <i class="marker" />

                <strong>{observation.camera}</strong>
                <span class="route">
                  {arrivalOf(observation)}
                  {inView.has(observation)
                    ? ', in view now'
                    : `, in view for ${formatDuration(observation.leave - observation.enter)}`}
                  {alongsideOf(observation)}
                  {observation.replaced !== undefined && `, revised from ${observation.replaced}`}
                </span>
                <Thumbnail observation={observation} />
                <StateBadge provisional={observation.provisional} />
              </button>
              {observation === chosen.observation && <LinkReview {...{ scene, actions, observation }} />}
            </li>
          ))}
        </ol>
        {later}
      </div>
    </>
  );
}

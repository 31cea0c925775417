// The panel for one person's journey: their observations in order.
import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { IdentifiedObservation } from '../../view-data.js';
import { colourOf } from '../colours.js';
import type { Chosen, ViewProps } from '../focus.js';
import { counted } from '../numbers.js';
import { PersonName, StateBadge, Thumbnail } from '../person.js';
import { latestSeconds } from '../scene.js';
import { journeyTable } from '../tables.js';
import { formatDuration, formatRecentTime } from '../times.js';
import { Back, Export, usePaged } from './parts.js';

export function Journey({ scene, chosen, inView, actions }: ViewProps & { chosen: Chosen }): JSX.Element {
  const { person } = chosen;
  const { observations } = person;
  const { shown, earlier, later } = usePaged(observations, observations.indexOf(chosen.observation));
  const list = useRef<HTMLOListElement>(null);
  useEffect(() => {
    list.current!.querySelector('[aria-current=true]')?.scrollIntoView({ block: 'nearest' });
  }, [chosen.observation.id]);
  const latest = latestSeconds(scene);
  const cameras = new Set(observations.map(({ camera }) => camera)).size;
  const arrivalOf = (observation: IdentifiedObservation): string => {
    const previous = scene.held.previousOf(observation);
    if (previous) return `after ${formatDuration(observation.enter - previous.leave)}`;
    return observation.previous === undefined
      ? 'first seen'
      : `from ${observation.previousCamera ?? 'an earlier observation'}`;
  };
  return (
    <>
      <div class="tools">
        <Back to="all people" go={() => actions.focus({ observationId: undefined })} />
        <h3>
          <PersonName person={person} />
        </h3>
        <span class="muted grow">
          {`${counted(observations.length, 'observation')} at ${counted(cameras, 'camera')} in ${formatDuration(observations.at(-1)!.leave - observations[0].enter)}`}
        </span>
        <Export site={scene.site} table={() => journeyTable(observations)} />
      </div>
      <div class="scroll">
        {earlier}
        <ol ref={list} class="journey" style={{ '--person': colourOf(person) }}>
          {shown.map((observation) => (
            <li key={observation.id} class={observation.provisional ? 'provisional' : ''}>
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
                  {observation.replaced !== undefined && `, revised from ${observation.replaced}`}
                </span>
                <Thumbnail observation={observation} />
                <StateBadge provisional={observation.provisional} />
              </button>
            </li>
          ))}
        </ol>
        {later}
      </div>
    </>
  );
}

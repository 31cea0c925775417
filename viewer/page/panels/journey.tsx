import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Stay } from '../../view-data.js';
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
  const { stays } = person;
  const { shown, earlier, later } = usePaged(stays, stays.indexOf(chosen.stay));
  const list = useRef<HTMLOListElement>(null);
  useEffect(() => {
    list.current!.querySelector('[aria-current=true]')?.scrollIntoView({ block: 'nearest' });
  }, [chosen.stay.id]);
  const latest = latestSeconds(scene);
  const cameras = new Set(stays.map(({ camera }) => camera)).size;
  const arrivalOf = (stay: Stay): string => {
    const previous = scene.book.previousOf(stay);
    if (previous) return `after ${formatDuration(stay.enter - previous.leave)}`;
    return stay.previous === undefined
      ? 'first seen'
      : `from ${stay.previousCamera ?? 'an earlier observation'}`;
  };
  return (
    <>
      <div class="tools">
        <Back to="all people" go={() => actions.focus({ stayId: undefined })} />
        <h3>
          <PersonName person={person} />
        </h3>
        <span class="muted grow">
          {`${counted(stays.length, 'stop')} at ${counted(cameras, 'camera')} in ${formatDuration(stays.at(-1)!.leave - stays[0].enter)}`}
        </span>
        <Export site={scene.site} table={() => journeyTable(stays)} />
      </div>
      <div class="scroll">
        {earlier}
        <ol ref={list} class="journey" style={{ '--person': colourOf(person) }}>
          {shown.map((stay) => (
            <li key={stay.id} class={stay.provisional ? 'provisional' : ''}>
              <button
                aria-current={stay === chosen.stay}
                title={`observation ${stay.id}`}
                onClick={() => actions.showStay(stay)}
              >
                <span class="when">{formatRecentTime(stay.enter, latest)}</span>
                <i class="stop" />

                <strong>{stay.camera}</strong>
                <span class="route">
                  {arrivalOf(stay)}
                  {inView.has(stay) ? ', in view now' : `, stayed ${formatDuration(stay.leave - stay.enter)}`}
                  {stay.replaced !== undefined && `, revised from ${stay.replaced}`}
                </span>
                <Thumbnail stay={stay} />
                <StateBadge provisional={stay.provisional} />
              </button>
            </li>
          ))}
        </ol>
        {later}
      </div>
    </>
  );
}

import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { ViewProps } from '../focus.js';
import { counted } from '../numbers.js';
import { PersonName, StateBadge, Thumbnail } from '../person.js';
import { latestSeconds } from '../scene.js';
import { camerasMatching, findPeople, type Match, type Query } from '../search.js';
import { formatDuration, formatRecentTime, formatTime, parseTime } from '../times.js';
import { Field, usePaged } from './parts.js';

const SHOWN_STOPS = 7;

export function People({ scene, focus, inView, actions }: ViewProps): JSX.Element {
  const { index, site, listening } = scene;
  const { query } = focus;
  const latest = latestSeconds(scene);
  const seconds = parseTime(query.time, latest);
  const badTime = query.time.trim() !== '' && seconds === undefined;
  const matches = useMemo(() => {
    const cameras = query.camera.trim() === '' ? undefined : camerasMatching(site.cameras, query.camera);
    return findPeople(index, {
      identity: query.identity,
      cameras,
      seconds,
      latestFirst: listening !== undefined,
    });
  }, [index, query, seconds]);
  const { shown, later } = usePaged(matches);
  const change = (key: keyof Query) => (text: string) => actions.focus({ query: { ...query, [key]: text } });
  const show = ({ stay, person }: Match): void => actions.showStay(stay, person.stays);
  const whenOf = ({ stay, secondsAway }: Match): string => {
    if (seconds === undefined) return inView.has(stay) ? 'in view' : formatRecentTime(stay.enter, latest);
    if (secondsAway < 1) return 'in view then';
    return `${formatDuration(secondsAway)} ${stay.enter > seconds ? 'later' : 'earlier'}`;
  };
  return (
    <>
      <div class="tools" role="search" onKeyDown={({ key }) => key === 'Enter' && shown[0] && show(shown[0])}>
        <Field
          label="Identity"
          hint="Identity or observation"
          value={query.identity}
          change={change('identity')}
        />
        <Field label="Camera" value={query.camera} change={change('camera')} />
        <Field label="Time" value={query.time} invalid={badTime} change={change('time')} />
      </div>
      <div class="scroll">
        {badTime && <p class="problem">Write a time like {formatTime(latest)}.</p>}
        {matches.length === 0 && (
          <p class="empty">
            {index.all.length > 0 ? 'Nobody fits that.' : 'People appear here once a camera has seen them.'}
          </p>
        )}
        <ul class="people">
          {shown.map((match) => (
            <li key={match.person.identity}>
              <button onClick={() => show(match)}>
                <PersonName person={match.person} />
                <Route {...match} />
                <Thumbnail stay={match.person.stays.findLast(({ thumbnail }) => thumbnail !== undefined)} />
                {match.person.stays.some(({ provisional }) => provisional) && <StateBadge provisional />}
                <span class="when">{whenOf(match)}</span>
              </button>
            </li>
          ))}
        </ul>
        {later}
      </div>
    </>
  );
}

/** The stops around the stay that matched. */
function Route({ person: { stays }, stay }: Match): JSX.Element {
  const from = Math.max(0, stays.indexOf(stay) - 2);
  const stops = stays.slice(from, from + SHOWN_STOPS);
  return (
    <span class="route" title={counted(stays.length, 'observation')}>
      {from > 0 && '… › '}
      {stops.map((stop, at) => (
        <>
          {at > 0 && ' › '}
          <bdi class={stop === stay ? 'matched' : ''}>{stop.camera}</bdi>
        </>
      ))}
      {from + SHOWN_STOPS < stays.length && ` › ${stays.length - from - SHOWN_STOPS} more`}
    </span>
  );
}

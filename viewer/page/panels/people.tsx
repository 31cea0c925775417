// The People tab: the search fields, and the people who match.
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { ViewProps } from '../focus.js';
import { counted } from '../numbers.js';
import { PersonName, StateBadge, Thumbnail } from '../person.js';
import { latestSeconds } from '../scene.js';
import { camerasMatching, findPeople, type Match, type Query } from '../search.js';
import { camerasOf, stopsOf } from '../stops.js';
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
  const show = ({ observation, person }: Match): void =>
    actions.showObservation(observation, person.observations);
  const whenOf = ({ observation, person, secondsAway }: Match): string => {
    if (seconds === undefined)
      return person.observations.some((each) => inView.has(each))
        ? 'in view'
        : formatRecentTime(observation.enter, latest);
    if (secondsAway < 1) return 'in view then';
    return `${formatDuration(secondsAway)} ${observation.enter > seconds ? 'later' : 'earlier'}`;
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
                <Thumbnail
                  observation={match.person.observations.findLast(({ thumbnail }) => thumbnail !== undefined)}
                />
                {match.person.observations.some(({ provisional }) => provisional) && (
                  <StateBadge provisional />
                )}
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

/** The person's stops around the observation that matched. A plus joins cameras that had them together. */
function Route({ person: { observations }, observation }: Match): JSX.Element {
  const stops = stopsOf(observations);
  const matched = stops.findIndex((stop) => stop.includes(observation));
  const from = Math.max(0, matched - 2);
  return (
    <span class="route" title={counted(observations.length, 'observation')}>
      {from > 0 && '… › '}
      {stops.slice(from, from + SHOWN_STOPS).map((stop, at) => (
        <>
          {at > 0 && ' › '}
          <bdi class={from + at === matched ? 'matched' : ''}>{camerasOf(stop).join(' + ')}</bdi>
        </>
      ))}
      {from + SHOWN_STOPS < stops.length && ` › ${stops.length - from - SHOWN_STOPS} more`}
    </span>
  );
}

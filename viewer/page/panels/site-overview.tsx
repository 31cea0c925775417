// The Site tab, on which the page opens: trouble, people over time, routes, time spent, and links to check.
import type { ComponentChildren, JSX } from 'preact';
import type { ViewProps } from '../focus.js';
import { counted, formatChance, formatCount } from '../numbers.js';
import { PersonName } from '../person.js';
import { personOf } from '../scene.js';
import { peopleNowIn, type PlaceFacts, type SiteFacts, siteFactsOf } from '../site-facts.js';
import { formatDuration } from '../times.js';
import { OccupancyChart } from './occupancy-chart.js';
import { type Column, Table } from './table.js';

const SHOWN_ROWS = 5;
/** A link with less confidence than this is offered for review. */
const UNSURE_BELOW = 0.8;

type Props = ViewProps & { facts: SiteFacts };

export function SiteOverview(view: ViewProps): JSX.Element {
  const props = { ...view, facts: siteFactsOf(view.scene) };
  return (
    <div class="scroll site">
      <Trouble {...props} />
      {props.facts.occupancy.length > 0 && (
        <Part title="People on the site">
          <OccupancyChart {...props} />
        </Part>
      )}
      <Routes {...props} />
      <Places {...props} />
      <UnsureLinks {...props} />
    </div>
  );
}

function Part(props: { title: string; note?: string; children: ComponentChildren }): JSX.Element {
  return (
    <section aria-label={props.title}>
      <h4>
        {props.title} <span class="muted">{props.note}</span>
      </h4>
      {props.children}
    </section>
  );
}

function Trouble({ scene, actions }: Props): JSX.Element {
  const all = [...scene.health.values()];
  const troubled = ['down', 'warning', 'unheard'].flatMap((level) =>
    all.filter((each) => each.level === level),
  );
  const unmapped = scene.overlaps.filter(({ fit }) => !fit).length;
  return (
    <div class="trouble">
      {troubled.slice(0, SHOWN_ROWS).map(({ camera, level, state, problems }) => (
        <button key={camera} class={`problem ${level}`} onClick={() => actions.showCamera(camera)}>
          <strong>{camera}</strong>: {problems[0] ?? state}
        </button>
      ))}
      {troubled.length > SHOWN_ROWS && (
        <button class="problem" onClick={() => actions.focus({ tab: 'Cameras', camera: undefined })}>
          {counted(troubled.length - SHOWN_ROWS, 'more camera')} in trouble
        </button>
      )}
      {unmapped > 0 && (
        <button class="problem" onClick={() => actions.focus({ tab: 'Learnt', edge: undefined })}>
          People may be counted twice: {counted(unmapped, 'pair')} of cameras may overlap, with no floor map.
        </button>
      )}
      {scene.notices
        .filter(({ level, camera }) => level === 'warn' && camera === undefined)
        .slice(-1)
        .map(({ text }) => (
          <button key={text} class="problem" onClick={() => actions.focus({ tab: 'Notices' })}>
            {text}
          </button>
        ))}
    </div>
  );
}

function Routes({ scene, facts: { routes }, actions }: Props): JSX.Element {
  return (
    <Part
      title="Commonest routes"
      note={routes.length > SHOWN_ROWS ? `of ${formatCount(routes.length)}` : ''}
    >
      {routes.length === 0 && <p class="empty">No visits.</p>}
      <ul class="rows routes">
        {routes.slice(0, SHOWN_ROWS).map(({ cameras, visits }) => {
          const [latest] = visits.at(-1)!.followed;
          return (
            <li key={cameras.join('/')}>
              <button
                title="Show the latest such visit"
                onClick={() => actions.showObservation(latest, personOf(scene, latest).observations)}
              >
                <span class="route">
                  {cameras.map((camera, at) => (
                    <>
                      {at > 0 && ' › '}
                      <bdi>{camera}</bdi>
                    </>
                  ))}
                </span>
                <span class="meter">
                  <i style={{ width: `${(80 * visits.length) / routes[0].visits.length}px` }} />
                  <span>{formatCount(visits.length)}</span>
                </span>
              </button>
            </li>
          );
        })}
      </ul>
    </Part>
  );
}

function Places({ scene, facts: { places }, actions }: Props): JSX.Element {
  const now: Column<PlaceFacts> = { title: 'Now', value: (place) => peopleNowIn(scene, place) };
  const columns: Column<PlaceFacts>[] = [
    {
      title: 'Place',
      isName: true,
      value: ({ name }) => name,
      show: ({ name, isZone }) => (
        <>
          <bdi>{name}</bdi> {isZone && <span class="muted">zone</span>}
        </>
      ),
    },
    ...(scene.listening ? [now] : []),
    { title: 'People', value: ({ people }) => people },
    {
      title: 'Median time',
      hint: "Of each person's whole time there",
      value: ({ medianSeconds }) => medianSeconds,
      show: ({ medianSeconds }) => formatDuration(medianSeconds!),
    },
  ];
  const open = ({ name, isZone }: PlaceFacts): void => {
    if (!isZone) return actions.showCamera(name);
    const latest = scene.index.all.findLast(({ zoneStays }) => zoneStays?.some(({ zone }) => zone === name));
    if (latest) actions.showObservation(latest);
  };
  return (
    <Part title="Time spent">
      <Table rows={places} columns={columns} empty="" open={open} />
    </Part>
  );
}

function UnsureLinks({ scene, facts: { links }, actions }: Props): JSX.Element | null {
  if (links.length === 0) return null;
  const unsure = links.filter(({ confidence }) => confidence! < UNSURE_BELOW);
  const note = `${formatCount(unsure.length)} of ${formatCount(links.length)} are under ${formatChance(UNSURE_BELOW)} sure`;
  return (
    <Part title="Links to check" note={note}>
      <ul class="rows unsure">
        {unsure.slice(0, SHOWN_ROWS).map((observation) => (
          <li key={observation.id}>
            <button onClick={() => actions.showObservation(observation)}>
              <PersonName person={personOf(scene, observation)} />
              <span class="route">
                <bdi>
                  {observation.previousCamera ?? scene.held.observations.get(observation.alongside!)?.camera}
                </bdi>
                {observation.alongside === undefined ? ' › ' : ' + '}
                <bdi>{observation.camera}</bdi>
              </span>
              {formatChance(observation.confidence!)}
            </button>
          </li>
        ))}
      </ul>
    </Part>
  );
}

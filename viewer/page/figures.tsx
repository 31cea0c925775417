// The row of headline figures.
import type { JSX } from 'preact';
import type { HealthLevel } from '../view-data.js';
import type { Tab, ViewProps } from './focus.js';
import { counted, formatCount } from './numbers.js';
import { countPeople, latestSeconds, type Scene } from './scene.js';
import { type SiteFacts, siteFactsOf } from './site-facts.js';
import { camerasOf } from './stops.js';
import { formatDuration, formatRecentTime } from './times.js';

const TROUBLES: [HealthLevel, string][] = [
  ['down', 'down'],
  ['warning', 'with warnings'],
  ['unheard', 'not heard'],
  ['ended', 'ended'],
];

interface Figure {
  title: string;
  tab: Tab;
  value: string;
  note: string;
  level?: HealthLevel;
}

/** The headline numbers. Each opens the panel that explains it. */
export function Figures({ scene, inView, actions }: ViewProps): JSX.Element {
  const facts = siteFactsOf(scene);
  const figures = [
    scene.listening ? nowFigure(inView) : busiestFigure(scene, facts),
    visitsFigure(scene, facts),
    timeFigure(facts),
    camerasFigure(scene),
  ];
  return (
    <nav class="figures" aria-label="Headline figures">
      {figures.map(({ title, tab, value, note, level }) => (
        <button key={title} class="card figure" onClick={() => actions.focus({ tab })}>
          <span class="title">{title}</span>
          <strong>{value}</strong>
          <span class="note">
            {level && <i class={`health ${level}`} />}
            {note}
          </span>
        </button>
      ))}
    </nav>
  );
}

function nowFigure(inView: ViewProps['inView']): Figure {
  const cameras = camerasOf([...inView]).length;
  const note = cameras > 0 ? `in view of ${counted(cameras, 'camera')}` : 'nobody is in view';
  return { title: 'People now', tab: 'People', value: formatCount(countPeople(inView)), note };
}

function busiestFigure(scene: Scene, { occupancy }: SiteFacts): Figure {
  const [seconds, people] = occupancy.reduce((most, each) => (each[1] > most[1] ? each : most), [0, 0]);
  const note = people > 0 ? `at ${formatRecentTime(seconds, latestSeconds(scene))}` : 'nobody was seen';
  return { title: 'Most at once', tab: 'Site', value: formatCount(people), note };
}

function visitsFigure(scene: Scene, { visits, todayFromSeconds }: SiteFacts): Figure {
  const { all, forgottenCount, fromSeconds } = scene.index;
  const first =
    visits.length > 0 ? `the first at ${formatRecentTime(visits[0].enter, latestSeconds(scene))}` : 'none';
  const isPart = forgottenCount > 0 && fromSeconds > (todayFromSeconds ?? -Infinity);
  return {
    title: todayFromSeconds === undefined ? 'Visits' : 'Visits today',
    tab: 'People',
    value: formatCount(visits.length),
    note: isPart ? `in the latest ${formatCount(all.length)} observations` : first,
  };
}

function timeFigure({ medianSeconds }: SiteFacts): Figure {
  const value = medianSeconds === undefined ? '–' : formatDuration(medianSeconds);
  return { title: 'Time spent', tab: 'Site', value, note: 'by the median visit' };
}

function camerasFigure({ health, listening }: Scene): Figure {
  const all = [...health.values()];
  const troubles = TROUBLES.map(([level, words]) => {
    return { level, words, count: all.filter((each) => each.level === level).length };
  }).filter(({ count }) => count > 0);
  const online = all.filter(({ level }) => level === 'good' || level === 'warning').length;
  return {
    title: listening ? 'Cameras online' : 'Cameras',
    tab: 'Cameras',
    value: listening ? `${formatCount(online)} of ${formatCount(all.length)}` : formatCount(all.length),
    note: troubles.map(({ count, words }) => `${formatCount(count)} ${words}`).join(', ') || 'no warnings',
    level: troubles[0]?.level ?? 'good',
  };
}

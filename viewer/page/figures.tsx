// The row of headline figures.
import type { JSX } from 'preact';
import type { CameraCounts, HealthLevel } from '../view-data.js';
import type { Tab, ViewProps } from './focus.js';
import { counted, formatCount, formatEnergy } from './numbers.js';
import { proofOf } from './proof.js';
import { countPeople } from './scene.js';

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
  const { index, listening, solution } = scene;
  const total = (key: keyof CameraCounts): number =>
    index.totals.cameras.reduce((sum, [, counts]) => sum + counts[key], 0);
  const provisional = total('provisional');
  const peopleNote = listening
    ? `${formatCount(countPeople(inView))} in view now`
    : `${(index.all.length / Math.max(1, index.people.size)).toFixed(1)} observations each`;
  const figures: Figure[] = [
    camerasFigure(scene),
    {
      title: 'People',
      tab: 'People',
      value: formatCount(index.people.size),
      note:
        index.forgottenCount > 0 ? `in the latest ${formatCount(index.all.length)} observations` : peopleNote,
    },
    {
      title: 'Observations',
      tab: 'Cameras',
      value: formatCount(total('observations')),
      note: provisional
        ? `${formatCount(total('observations') - provisional)} final, ${formatCount(provisional)} provisional`
        : 'all final',
    },
    {
      title: 'Handovers',
      tab: 'Flows',
      value: formatCount(total('handoversIn')),
      note: `${counted(total('returns'), 'return')} to the same camera`,
    },
    {
      title: 'Optimality gap',
      tab: 'Solver',
      value: formatEnergy(solution.gap),
      note: proofOf(scene).note,
      level: solution.optimal ? 'good' : undefined,
    },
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

function camerasFigure({ health, listening }: ViewProps['scene']): Figure {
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

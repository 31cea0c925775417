// The tabs, and the choice of the panel to show.
import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { TABS, type ViewProps } from '../focus.js';
import { camerasMatching } from '../search.js';
import type { Range } from '../times.js';
import { CameraDetail } from './camera-detail.js';
import { Cameras } from './cameras.js';
import { EdgeDetail } from './edge-detail.js';
import { Flows } from './flows.js';
import { Journey } from './journey.js';
import { LearntEdges } from './learnt-edges.js';
import type { ListProps } from './list-props.js';
import { Notices } from './notices.js';
import { Field } from './parts.js';
import { People } from './people.js';
import { SiteOverview } from './site-overview.js';
import { Solver } from './solver.js';

export function Panels({ range, ...props }: ViewProps & { range: Range }): JSX.Element {
  const { scene, focus, chosen, actions } = props;
  const [filter, setFilter] = useState('');
  const [inRange, setInRange] = useState(false);
  const list: ListProps = {
    ...props,
    cameras: useMemo(() => camerasMatching(scene.site.cameras, filter), [scene.site, filter]),
    range: inRange ? range : undefined,
    filterField: <Field label="Filter by camera" value={filter} change={setFilter} />,
    rangeField: (
      <select
        aria-label="Period"
        value={inRange ? 'range' : 'all'}
        onChange={(event) => setInRange(event.currentTarget.value === 'range')}
      >
        <option value="all">{scene.listening ? 'Since listening' : 'Whole run'}</option>
        <option value="range">Timeline's range</option>
      </select>
    ),
  };
  const { camera, edge } = focus;
  const panels = {
    Site: <SiteOverview {...props} />,
    People: chosen ? (
      <Journey key={chosen.person.identity} {...props} chosen={chosen} />
    ) : (
      <People {...props} />
    ),
    Cameras: camera === undefined ? <Cameras {...list} /> : <CameraDetail {...props} camera={camera} />,
    Flows: <Flows {...list} />,
    Learnt: edge ? <EdgeDetail {...props} edge={edge} /> : <LearntEdges {...list} />,
    Solver: <Solver {...props} />,
    Notices: <Notices {...props} />,
  };
  const warnings = scene.notices.filter(({ level }) => level === 'warn').length;
  return (
    <section class="card panels">
      <div class="tabs" role="tablist">
        {TABS.map((tab) => (
          <button
            key={tab}
            role="tab"
            aria-selected={tab === focus.tab}
            onClick={() => actions.focus({ tab })}
          >
            {tab}
            {tab === 'Notices' && warnings > 0 && <span class="count">{warnings}</span>}
          </button>
        ))}
      </div>
      <div class="panel" role="tabpanel" aria-label={focus.tab}>
        {panels[focus.tab]}
      </div>
    </section>
  );
}

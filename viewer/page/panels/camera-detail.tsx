// The panel for one camera: its health, counts and flows.
import type { JSX } from 'preact';
import type { ViewProps } from '../focus.js';
import { formatBytes, formatCount, formatEnergy } from '../numbers.js';
import { cameraRows } from '../tables.js';
import { formatDuration } from '../times.js';
import { FlowTable } from './flows.js';
import { OverlapTable } from './overlaps.js';
import { Back, Facts } from './parts.js';

export function CameraDetail({ scene, actions, camera }: ViewProps & { camera: string }): JSX.Element {
  const { level, state, problems, figures } = scene.health.get(camera) ?? { level: 'unheard', problems: [] };
  const [counts] = cameraRows([camera], scene.index);
  const flows = scene.index.totals.flows.filter(({ from, to }) => from === camera || to === camera);
  const showPeople = (): void => actions.focus({ tab: 'People', query: { identity: '', camera, time: '' } });
  return (
    <>
      <div class="tools">
        <Back to="all cameras" go={() => actions.focus({ camera: undefined })} />
        <h3>{camera}</h3>
        <span class="muted grow">
          <i class={`health ${level}`} />
          {state}
        </span>
        <button onClick={showPeople}>People seen here</button>
      </div>
      <div class="scroll">
        {problems.map((text) => (
          <p key={text} class={`problem ${level}`}>
            {text}
          </p>
        ))}
        <Facts
          facts={{
            People: counts.people === undefined ? undefined : formatCount(counts.people),
            Observations: formatCount(counts.observations),
            'First seen here': formatCount(counts.firstSeen),
            'Mean time in view':
              counts.observations > 0 ? formatDuration(counts.secondsInView / counts.observations) : '–',
            ...(figures && {
              'In view': formatCount(figures.peopleInView),
              'Not yet final': formatCount(figures.pending),
              'Frames a second': figures.framesPerSecond.toFixed(1),
              'Frames dropped': formatCount(figures.framesDropped),
              'Stream restarts': formatCount(figures.restarts),
              'Part of the gap': formatEnergy(figures.gap),
              'Up for': formatDuration(figures.uptimeSeconds),
              Memory: formatBytes(figures.memoryBytes),
              Store: formatBytes(figures.storeBytes),
            }),
          }}
        />
        <OverlapTable
          overlaps={scene.overlaps.filter(({ cameras }) => cameras.includes(camera))}
          actions={actions}
        />
        <FlowTable flows={flows} actions={actions} />
      </div>
    </>
  );
}

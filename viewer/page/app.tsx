// The page's root component. It holds what the user has chosen, and lays out the parts.
import type { JSX } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { Figures } from './figures.js';
import type { Actions, Focus } from './focus.js';
import { FloorView } from './floor/floor-view.js';
import { CameraGraph } from './graph/camera-graph.js';
import { Header } from './header.js';
import { Panels } from './panels/panels.js';
import { personOf, type Scene, observationsInView } from './scene.js';
import { Timeline } from './timeline/timeline.js';
import { useTimeView } from './timeline/use-time-view.js';

const NOTHING_CHOSEN = { observationId: undefined, camera: undefined, edge: undefined };

export function App({ scene }: { scene: Scene }): JSX.Element {
  const [focus, setFocus] = useState<Focus>({ tab: 'Site', query: { identity: '', camera: '', time: '' } });
  const [prefersFloor, setPrefersFloor] = useState(true);
  const time = useTimeView(scene);
  const latestTime = useRef(time);
  latestTime.current = time;

  const actions = useMemo((): Actions => {
    const change = (part: Partial<Focus>): void => setFocus((old) => ({ ...old, ...part }));
    return {
      focus: change,
      showObservation(observation, journey) {
        change({ ...NOTHING_CHOSEN, tab: 'People', observationId: observation.id });
        latestTime.current.reveal(observation, journey);
      },
      showCamera: (camera) => change({ ...NOTHING_CHOSEN, tab: 'Cameras', camera }),
      showEdge: (from, to) => change({ ...NOTHING_CHOSEN, tab: 'Learnt', edge: [from, to] }),
    };
  }, []);
  useEffect(() => {
    const clear = ({ key }: KeyboardEvent): void => void (key === 'Escape' && actions.focus(NOTHING_CHOSEN));
    addEventListener('keydown', clear);
    return () => removeEventListener('keydown', clear);
  }, [actions]);

  const chosen = useMemo(() => {
    const observation =
      focus.observationId === undefined ? undefined : scene.held.observations.get(focus.observationId);
    return observation && { observation, person: personOf(scene, observation) };
  }, [scene.index, focus.observationId]);
  const inView = useMemo(() => observationsInView(scene), [scene]);
  const shared = { scene, focus, chosen, inView, actions };
  // A replay changes the time at every frame. These two do not depend on it, so they are not drawn again.
  const figures = useMemo(() => <Figures {...shared} />, [scene]);
  const panels = useMemo(() => <Panels {...shared} range={time.range} />, [scene, focus, time.range]);
  const { floor } = scene.site;
  const showsFloor = floor && prefersFloor && focus.tab !== 'Learnt';
  const switcher = floor && focus.tab !== 'Learnt' && (
    <button onClick={() => setPrefersFloor(!prefersFloor)}>{showsFloor ? 'Network' : 'Floor plan'}</button>
  );
  return (
    <>
      <Header scene={scene} />
      {figures}
      <main>
        {showsFloor ? (
          <FloorView {...shared} plan={floor} atSeconds={time.cursor} switcher={switcher} />
        ) : (
          <CameraGraph {...shared} atSeconds={time.cursor} switcher={switcher} />
        )}
        {panels}
        <Timeline {...shared} time={time} />
      </main>
    </>
  );
}

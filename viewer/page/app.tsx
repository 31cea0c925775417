import type { JSX } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { Figures } from './figures.js';
import type { Actions, Focus } from './focus.js';
import { CameraGraph } from './graph/camera-graph.js';
import { Header } from './header.js';
import { Panels } from './panels/panels.js';
import { personOf, type Scene, staysInView } from './scene.js';
import { Timeline } from './timeline/timeline.js';
import { useTimeView } from './timeline/use-time-view.js';

const NOTHING_CHOSEN = { stayId: undefined, camera: undefined, edge: undefined };

export function App({ scene }: { scene: Scene }): JSX.Element {
  const [focus, setFocus] = useState<Focus>({ tab: 'People', query: { identity: '', camera: '', time: '' } });
  const time = useTimeView(scene);
  const latestTime = useRef(time);
  latestTime.current = time;

  const actions = useMemo((): Actions => {
    const change = (part: Partial<Focus>): void => setFocus((old) => ({ ...old, ...part }));
    return {
      focus: change,
      showStay(stay, journey) {
        change({ ...NOTHING_CHOSEN, tab: 'People', stayId: stay.id });
        latestTime.current.reveal(stay, journey);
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
    const stay = focus.stayId === undefined ? undefined : scene.book.stays.get(focus.stayId);
    return stay && { stay, person: personOf(scene, stay) };
  }, [scene.index, focus.stayId]);
  const inView = useMemo(() => staysInView(scene), [scene]);
  const shared = { scene, focus, chosen, inView, actions };
  // A replay changes the time at every frame, which these two need not hear of.
  const figures = useMemo(() => <Figures {...shared} />, [scene]);
  const panels = useMemo(() => <Panels {...shared} range={time.range} />, [scene, focus, time.range]);
  return (
    <>
      <Header scene={scene} />
      {figures}
      <main>
        <CameraGraph {...shared} atSeconds={time.cursor} />
        {panels}
        <Timeline {...shared} time={time} />
      </main>
    </>
  );
}

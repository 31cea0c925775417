// The floor plan of a site that has floor points, with each person on it once.
import type { ComponentChildren, JSX } from 'preact';
import { useCallback, useMemo, useRef } from 'preact/hooks';
import type { FloorPlan, FloorPoint } from '../../view-data.js';
import { Canvas, type Draw, useSize } from '../canvas.js';
import type { ViewProps } from '../focus.js';
import { nearest } from '../graph/map.js';
import { counted } from '../numbers.js';
import { PersonName } from '../person.js';
import { type Point, Tip, usePointer } from '../pointer.js';
import { personOf } from '../scene.js';
import { formatFullTime } from '../times.js';
import { drawDot, drawFloor, scaleOf } from './draw-floor.js';
import { extentOf, peopleAt } from './trails.js';

/** The latest observations whose trails are drawn. */
const MAX_TRAILS = 2000;
const REACH_PX = 14;

type Props = ViewProps & { plan: FloorPlan; atSeconds?: number; switcher: ComponentChildren };

export function FloorView({ scene, chosen, actions, plan, atSeconds, switcher }: Props): JSX.Element {
  const { index, health } = scene;
  const frame = useRef<HTMLDivElement>(null);
  const size = useSize(frame);
  const placed = useMemo(() => index.all.filter(({ trail }) => trail), [index]);
  const walked = useMemo(() => placed.slice(-MAX_TRAILS), [placed]);
  const scale = useMemo(() => scaleOf(extentOf(plan, walked), size), [plan, walked, size]);
  const people = useMemo(
    () => (atSeconds === undefined ? [] : peopleAt(placed, atSeconds)),
    [placed, atSeconds],
  );
  const person = chosen?.person;
  const drawStill = useCallback<Draw>(
    (context, theme) => drawFloor(context, theme, { plan, scale, walked, health, person }),
    [scale, health, person],
  );
  const drawPeople = useCallback<Draw>(
    (context, theme) => {
      for (const { observation, at } of people)
        drawDot(context, theme, scale.toPx(at), personOf(scene, observation), person);
    },
    [scale, people, person],
  );
  const under = <Item extends { at: FloorPoint }>(items: Item[], pointer: Point): Item | undefined =>
    nearest(
      items,
      ({ at }) => Math.hypot(scale.toPx(at).x - pointer.x, scale.toPx(at).y - pointer.y),
      REACH_PX,
    );
  const [handlers, hover] = usePointer({
    drag() {},
    click(pointer) {
      const [someone, mark] = [under(people, pointer), under(plan.cameras, pointer)];
      if (someone) actions.focus({ tab: 'People', observationId: someone.observation.id });
      else if (mark) actions.showCamera(mark.camera);
      else actions.focus({ camera: undefined, observationId: undefined });
    },
  });
  const hovered = hover && under(people, hover);
  return (
    <section class="card floor" aria-label="Floor plan">
      <div class="bar">
        <h2>Floor plan</h2>
        <span class="muted moment">
          {atSeconds === undefined
            ? 'where people have walked'
            : `${counted(people.length, 'person', 'people')} at ${formatFullTime(atSeconds)}`}
        </span>
        <span class="buttons">{switcher}</span>
      </div>
      <div
        ref={frame}
        class={`picture ${hovered ? 'pointing' : ''}`}
        role="img"
        aria-label="Where people walked"
        {...handlers}
      >
        <Canvas {...size} draw={drawStill} />
        <Canvas {...size} draw={drawPeople} />
      </div>
      {hover && hovered && (
        <Tip at={hover}>
          <PersonName person={personOf(scene, hovered.observation)} />
          <span class="muted">{hovered.at.map((metres) => `${metres.toFixed(1)} m`).join(', ')}</span>
        </Tip>
      )}
    </section>
  );
}

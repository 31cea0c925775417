// The drawing of the camera topology, with its zooming, dragging and tooltips.
import type { ComponentChildren, JSX } from 'preact';
import { useCallback, useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { Canvas, type Draw, useSize } from '../canvas.js';
import { edgeKey, handoversByEdge, learntSeconds, overlapBetween } from '../edge-facts.js';
import type { ViewProps } from '../focus.js';
import { clamp, counted, formatCount } from '../numbers.js';
import { type Point, pointOf, Tip, usePointer } from '../pointer.js';
import { formatDuration, formatFullTime } from '../times.js';
import { drawPeople } from './draw-people.js';
import { drawSite } from './draw-site.js';
import { cameraAt, edgeAt, layOutSite, mapSite, NO_ZOOM } from './map.js';

const MAX_ZOOM = 60;
/** Enough to read the cameras' names. */
const CLOSE_UP_SPACING_PX = 60;

export function CameraGraph(
  props: ViewProps & { atSeconds?: number; switcher: ComponentChildren },
): JSX.Element {
  const { scene, focus, chosen, inView, actions, atSeconds } = props;
  const { site, health, learnt, index, listening, overlaps } = scene;
  const frame = useRef<HTMLDivElement>(null);
  const size = useSize(frame);
  const [zoom, setZoom] = useState(NO_ZOOM);
  const layout = useMemo(() => layOutSite(site), [site]);
  const map = useMemo(() => mapSite(site, layout, size, zoom), [layout, size, zoom]);
  const handovers = useMemo(() => handoversByEdge(index.totals.flows), [index]);
  const showsTimes = focus.tab === 'Learnt';
  const person = chosen?.person;

  const drawStill = useCallback<Draw>(
    (context, theme) => {
      const labelOf = (a: string, b: string): string | undefined => {
        const value = showsTimes ? learntSeconds(learnt, a, b) : handovers.get(edgeKey(a, b));
        return value === undefined ? undefined : (showsTimes ? formatDuration : formatCount)(value);
      };
      const { camera, edge } = focus;
      drawSite(context, theme, { ...size, map, overlaps, health, handovers, labelOf, person, camera, edge });
    },
    [map, overlaps, health, learnt, handovers, person, focus.camera, focus.edge, showsTimes],
  );
  const drawMoving = useCallback<Draw>(
    (context, theme) => drawPeople(context, theme, { map, scene, inView, atSeconds, person }),
    [map, scene, atSeconds, person],
  );

  const centre = { x: size.width / 2, y: size.height / 2 };
  const zoomBy = (by: number, about: Point = centre, to: Point = about): void =>
    setZoom((old) => {
      const factor = clamp(old.factor * by, 1, MAX_ZOOM);
      const shift = (axis: 'x' | 'y'): number =>
        to[axis] - centre[axis] - ((about[axis] - centre[axis] - old[axis]) * factor) / old.factor;
      return factor === 1 ? NO_ZOOM : { factor, x: shift('x'), y: shift('y') };
    });
  const wanted = focus.camera ?? focus.edge?.[0] ?? chosen?.observation.camera;
  useEffect(() => {
    const place = wanted === undefined ? undefined : map.places.get(wanted);
    if (!place) return;
    const outside = Math.abs(place.x - centre.x) > centre.x || Math.abs(place.y - centre.y) > centre.y;
    const by = CLOSE_UP_SPACING_PX / map.spacingPx;
    if (outside || by > 2) zoomBy(Math.max(1, by), place, centre);
  }, [wanted]);

  const pairAt = (at: Point): [string, string] | undefined =>
    edgeAt(map, at) ?? edgeAt({ ...map, edges: overlaps.map(({ cameras }) => [...cameras]) }, at);
  const [handlers, hover] = usePointer({
    drag: (by) => setZoom((old) => ({ ...old, x: old.x + by.x, y: old.y + by.y })),
    click(at) {
      const [camera, edge] = [cameraAt(map, at), pairAt(at)];
      if (camera !== undefined) actions.showCamera(camera);
      else if (edge) actions.showEdge(...edge);
      else actions.focus({ camera: undefined, edge: undefined, observationId: undefined });
    },
  });
  const onWheel = (event: WheelEvent): void => {
    event.preventDefault();
    zoomBy(Math.exp(-clamp(event.deltaY, -100, 100) / 300), pointOf(event));
  };

  const camera = hover && cameraAt(map, hover);
  const edge = hover && camera === undefined ? pairAt(hover) : undefined;
  const hovered = camera === undefined ? undefined : health.get(camera);
  const seconds = edge && learntSeconds(learnt, ...edge);
  const overlap = edge && overlapBetween(scene, ...edge);
  return (
    <section class="card graph" aria-label="Camera graph">
      <div class="bar">
        <h2>Network</h2>
        <span class="muted moment">
          {atSeconds === undefined ? listening && 'now' : `at ${formatFullTime(atSeconds)}`}
        </span>
        <span class="legend">
          <span>
            <i class="health good" />
            {listening ? 'online' : 'finished'}
          </span>
          <span>
            <i class="health warning" />
            warning
          </span>
          {listening && (
            <span>
              <i class="health down" />
              down
            </span>
          )}
          <span>
            <i class="stroke" />
            {showsTimes ? 'learnt time' : 'handovers'}
          </span>
          {overlaps.length > 0 && (
            <span>
              <i class="stroke ground" />
              same ground
            </span>
          )}
        </span>
        <span class="buttons">
          {props.switcher}
          <button aria-label="Zoom the graph out" onClick={() => zoomBy(1 / 1.6)}>
            −
          </button>
          <button aria-label="Zoom the graph in" onClick={() => zoomBy(1.6)}>
            +
          </button>
          <button aria-label="Fit the graph" onClick={() => setZoom(NO_ZOOM)}>
            Fit
          </button>
        </span>
      </div>
      <div
        ref={frame}
        class={`picture ${hovered || edge ? 'pointing' : ''}`}
        role="img"
        aria-label={`${counted(site.cameras.length, 'camera')} and ${counted(map.edges.length, 'edge')}`}
        onWheel={onWheel}
        {...handlers}
      >
        <Canvas {...size} draw={drawStill} />
        <Canvas {...size} draw={drawMoving} />
      </div>
      {hover && hovered && (
        <Tip at={hover}>
          <strong>{hovered.camera}</strong>
          <span>
            <i class={`health ${hovered.level}`} />
            {hovered.state}
          </span>
          {hovered.problems[0] && <span class="muted">{hovered.problems[0]}</span>}
        </Tip>
      )}
      {hover && edge && (
        <Tip at={hover}>
          <strong>{edge.join(' ↔ ')}</strong>
          {overlap && <span>{overlap.fit ? 'same ground' : 'seem to overlap, with no floor map'}</span>}
          <span>{counted(handovers.get(edgeKey(...edge)) ?? 0, 'handover')}</span>
          {seconds !== undefined && <span class="muted">learnt: about {formatDuration(seconds)}</span>}
        </Tip>
      )}
    </section>
  );
}

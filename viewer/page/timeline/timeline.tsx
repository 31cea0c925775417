// The timeline component: each camera's observations over time, with scrolling, zooming and tooltips.
import type { JSX } from 'preact';
import { useCallback, useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { Canvas, type Draw, useSize } from '../canvas.js';
import type { ViewProps } from '../focus.js';
import { clamp, counted } from '../numbers.js';
import { PersonName, StateBadge, Thumbnail } from '../person.js';
import { pointOf, Tip, usePointer } from '../pointer.js';
import { latestSeconds, personOf } from '../scene.js';
import { camerasAlongside } from '../stops.js';
import { formatDuration, formatFullTime, ticksOf } from '../times.js';
import { Controls, ZOOM_STEP } from './controls.js';
import { drawLanes } from './draw-lanes.js';
import { barAt, barsOf, type Lanes, lanesOnScreen, secondsAt, xOf } from './lanes.js';
import { Overview } from './overview.js';
import type { TimeView } from './use-time-view.js';

const LANE_PX = { tightest: 15, usual: 20, most: 140 };
const NAMES_PX = { least: 56, most: 170, each: 7.2 };
const RIGHT_MARGIN_PX = 12;
const TICK_PX = 110;

export function Timeline({
  scene,
  focus,
  chosen,
  inView,
  actions,
  time,
}: ViewProps & { time: TimeView }): JSX.Element {
  const { site, index, health, listening } = scene;
  const { range, cursor } = time;
  const scroller = useRef<HTMLDivElement>(null);
  const { width: fullWidth, height } = useSize(scroller);
  const [scrolledPx, setScrolledPx] = useState(0);
  const longestName = useMemo(
    () => site.cameras.reduce((most, name) => Math.max(most, name.length), 0),
    [site],
  );
  const namesPx = Math.round(
    clamp(40 + NAMES_PX.each * longestName, NAMES_PX.least, Math.min(NAMES_PX.most, fullWidth / 3)),
  );
  const width = Math.max(1, fullWidth - namesPx - RIGHT_MARGIN_PX);
  // On a large site a journey's cameras would lie far apart, so they alone are shown.
  const journey = site.cameras.length * LANE_PX.tightest > 2 * height ? chosen?.person : undefined;
  const cameras = useMemo(
    () => (journey ? [...new Set(journey.observations.map(({ camera }) => camera))] : site.cameras),
    [site, journey],
  );
  const fittingPx = height / cameras.length;
  const lanePx = fittingPx >= LANE_PX.tightest ? Math.min(fittingPx, LANE_PX.most) : LANE_PX.usual;
  const allLanesPx = Math.max(height, Math.floor(cameras.length * lanePx));
  const scrollPx = clamp(scrolledPx, 0, allLanesPx - height);
  const latest = latestSeconds(scene);

  const lanes = useMemo(
    (): Lanes => ({ index, cameras, range, width, height, lanePx, scrollPx, inView, latestSeconds: latest }),
    [scene, cameras, range, width, height, scrollPx],
  );
  const bars = useMemo(
    () => barsOf(lanes, ({ identity }) => identity === chosen?.person.identity),
    [lanes, chosen],
  );
  const ticks = useMemo(() => ticksOf(range, width / TICK_PX), [range, width]);
  const draw = useCallback<Draw>(
    (context, theme) =>
      drawLanes(context, theme, { lanes, bars, chosen, tickSeconds: ticks.map(({ seconds }) => seconds) }),
    [bars, ticks],
  );

  const wanted = focus.camera ?? chosen?.observation.camera;
  useEffect(() => {
    const topPx = wanted === undefined ? -1 : cameras.indexOf(wanted) * lanePx;
    if (topPx >= 0 && (topPx < scrollPx || topPx + lanePx > scrollPx + height)) {
      scroller.current!.scrollTop = topPx - height / 2;
    }
  }, [wanted, focus.observationId]);

  const secondsPerPx = (range.until - range.from) / width;
  const [handlers, hover] = usePointer({
    drag: ({ x }) => time.pan(-x * secondsPerPx),
    click(at) {
      const bar = barAt(bars, at);
      if (bar) return actions.showObservation(bar.observation);
      const seconds = secondsAt(lanes, at.x);
      const camera = cameras[Math.floor((at.y + scrollPx) / lanePx)] ?? '';
      time.setCursor(seconds);
      actions.focus({
        tab: 'People',
        observationId: undefined,
        query: { identity: '', camera, time: formatFullTime(seconds) },
      });
    },
  });
  const scrub = ({ x }: { x: number }): void => time.setCursor(secondsAt(lanes, clamp(x, 0, width)));
  const [axisHandlers] = usePointer({ click: scrub, drag: (_, at) => scrub(at) });
  const onWheel = (event: WheelEvent): void => {
    const sideways = Math.abs(event.deltaX) > Math.abs(event.deltaY);
    if (!sideways && !event.ctrlKey && !event.metaKey && allLanesPx > height) return;
    event.preventDefault();
    if (sideways) time.pan(event.deltaX * secondsPerPx);
    else time.zoom(Math.exp(-clamp(event.deltaY, -100, 100) / 250), secondsAt(lanes, pointOf(event).x));
  };
  const onKeyDown = ({ key, ctrlKey, metaKey }: KeyboardEvent): void => {
    if (ctrlKey || metaKey) return;
    if (key === 'ArrowLeft' || key === 'ArrowRight')
      time.pan(((key === 'ArrowLeft' ? -1 : 1) * width * secondsPerPx) / 5);
    if (key === '+' || key === '=' || key === '-') time.zoom(key === '-' ? 1 / ZOOM_STEP : ZOOM_STEP);
  };

  const hovered = hover && barAt(bars, hover)?.observation;
  const [firstLane, endLane] = lanesOnScreen(lanes);
  const markX = xOf(lanes, cursor ?? (listening ? latest : -Infinity));
  const alsoSeenBy = hovered ? camerasAlongside(hovered, personOf(scene, hovered).observations) : [];
  return (
    <section class="card timeline" aria-label="Timeline">
      <div class="bar">
        <h2>Timeline</h2>
        <span class="muted moment">
          {journey ? `the ${counted(cameras.length, 'camera')} on this journey` : 'a colour for each person'}
        </span>
        <span class="legend">
          <span>
            <i class="swatch" />
            final
          </span>
          <span>
            <i class="swatch provisional" />
            provisional
          </span>
        </span>
        <Controls time={time} live={listening !== undefined} />
      </div>
      <div style={{ paddingLeft: `${namesPx}px` }}>
        <Overview index={index} time={time} width={width} />
        <div class="axis" style={{ width: `${width}px` }} {...axisHandlers}>
          {ticks.map(({ seconds, label }) => (
            <span key={seconds} style={{ left: `${xOf(lanes, seconds)}px` }}>
              {label}
            </span>
          ))}
        </div>
      </div>
      <div
        ref={scroller}
        class="lanes"
        tabIndex={0}
        onKeyDown={onKeyDown}
        onScroll={(event) => setScrolledPx(event.currentTarget.scrollTop)}
      >
        <div style={{ height: `${allLanesPx}px` }}>
          <div class="sight" style={{ height: `${height}px` }}>
            {cameras.slice(firstLane, endLane).map((camera, at) => (
              <button
                key={camera}
                class="lane"
                title={camera}
                aria-pressed={camera === focus.camera}
                style={{
                  top: `${(firstLane + at) * lanePx - scrollPx}px`,
                  height: `${lanePx}px`,
                  width: `${namesPx}px`,
                }}
                onClick={() => actions.showCamera(camera)}
              >
                <i class={`health ${health.get(camera)?.level}`} />
                <span>{camera}</span>
              </button>
            ))}
            <div
              class={`picture ${hovered ? 'pointing' : ''}`}
              role="img"
              aria-label="Each camera's observations over time"
              style={{ left: `${namesPx}px`, width: `${width}px` }}
              onWheel={onWheel}
              {...handlers}
            >
              <Canvas width={width} height={height} draw={draw} />
              {markX >= 0 && markX <= width && (
                <div class="cursor" style={{ transform: `translateX(${markX}px)` }} />
              )}
              {index.all.length === 0 && (
                <p class="empty">{listening ? 'Nobody has been seen yet.' : 'Nobody was seen.'}</p>
              )}
            </div>
          </div>
        </div>
      </div>
      {hover && hovered && (
        <Tip at={hover}>
          <Thumbnail observation={hovered} />
          <span>
            <PersonName person={personOf(scene, hovered)} /> <StateBadge provisional={hovered.provisional} />
          </span>
          <span>{`${hovered.camera}, ${formatFullTime(hovered.enter)}, for ${formatDuration(hovered.leave - hovered.enter)}`}</span>
          {alsoSeenBy.length > 0 && <span>also seen by {alsoSeenBy.join(', ')}</span>}
          <span class="muted">observation {hovered.id}</span>
        </Tip>
      )}
    </section>
  );
}

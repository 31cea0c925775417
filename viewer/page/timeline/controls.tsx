// The timeline's buttons for replay and zoom.
import type { JSX } from 'preact';
import { SPEEDS, type TimeView } from './use-time-view.js';

export const ZOOM_STEP = 2;

export function Controls({ time, live }: { time: TimeView; live: boolean }): JSX.Element {
  return (
    <>
      <span class="buttons">
        <button class="play" onClick={time.togglePlaying}>
          <svg viewBox="0 0 10 10" aria-hidden="true">
            <path d={time.playing ? 'M1 0h3v10H1zM6 0h3v10H6z' : 'M1 0l9 5-9 5z'} />
          </svg>
          {time.playing ? 'Pause' : 'Replay'}
        </button>
        <select
          aria-label="Replay speed"
          value={time.speed}
          onChange={(event) => time.setSpeed(Number(event.currentTarget.value))}
        >
          {SPEEDS.map((speed) => (
            <option key={speed} value={speed}>{`${speed}×`}</option>
          ))}
        </select>
      </span>
      <span class="buttons">
        <button aria-label="Zoom the timeline out" onClick={() => time.zoom(1 / ZOOM_STEP)}>
          −
        </button>
        <button aria-label="Zoom the timeline in" onClick={() => time.zoom(ZOOM_STEP)}>
          +
        </button>
        <button aria-label="Fit the timeline" onClick={() => time.setRange(time.whole)}>
          Fit
        </button>
        {live && (
          <button aria-pressed={time.following && time.cursor === undefined} onClick={time.follow}>
            Now
          </button>
        )}
      </span>
    </>
  );
}

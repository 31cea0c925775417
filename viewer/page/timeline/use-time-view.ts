// The state of zooming, panning and replay.
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { IdentifiedObservation } from '../../view-data.js';
import { clamp } from '../numbers.js';
import { latestSeconds, type Scene } from '../scene.js';
import { lastLeave } from '../stops.js';
import type { Range } from '../times.js';

const LEAST_SPAN_SECONDS = 2;
/** How much time a live timeline shows until the user zooms. */
const FOLLOW_SECONDS = { least: 60, most: 600 };
/** The share of the shown range that is left empty to the right of the present. */
const LEAD_SHARE = 0.04;
/** Each frame of a replay is at most this long, so that a hidden tab does not skip ahead. */
const LONGEST_FRAME_SECONDS = 0.25;
export const SPEEDS = [1, 10, 60, 600];

/** The part of time that the timeline shows, and the moment that the graph shows. */
export interface TimeView {
  /** All the time that can be shown, and the part that is. */
  whole: Range;
  range: Range;
  /** Live, and keeping up with the present. */
  following: boolean;
  /** The moment that the graph shows. Undefined is the present. */
  cursor?: number;
  playing: boolean;
  speed: number;
  setRange(range: Range): void;
  zoom(by: number, aboutSeconds?: number): void;
  pan(bySeconds: number): void;
  follow(): void;
  /** Pans or zooms so that the observation is in sight, with its journey if that is short. */
  reveal(observation: IdentifiedObservation, journey?: readonly IdentifiedObservation[]): void;
  setCursor(seconds: number): void;
  togglePlaying(): void;
  setSpeed(speed: number): void;
}

export function useTimeView(scene: Scene): TimeView {
  const { index, listening } = scene;
  const live = listening !== undefined;
  const latest = latestSeconds(scene);
  const earliest = index.all.length > 0 ? Math.min(index.fromSeconds, latest) : latest;
  const [fixed, setFixed] = useState<Range | undefined>(undefined);
  const [followSeconds, setFollowSeconds] = useState<number | undefined>(undefined);
  const [cursor, setCursor] = useState(live || index.all.length === 0 ? undefined : (earliest + latest) / 2);
  const [playing, setPlaying] = useState(false);
  const [speed, setSpeed] = useState(SPEEDS.findLast((each) => 60 * each <= latest - earliest) ?? 1);

  const whole = useMemo(() => {
    const span = Math.max(latest - earliest, live ? FOLLOW_SECONDS.least : LEAST_SPAN_SECONDS);
    return { from: latest - 1.01 * span, until: latest + (live ? LEAD_SHARE : 0.01) * span };
  }, [earliest, latest]);
  const range = useMemo(() => {
    if (fixed || !live) return fixed ?? whole;
    const span = followSeconds ?? Math.min(whole.until - whole.from, FOLLOW_SECONDS.most);
    return { from: latest - (1 - LEAD_SHARE) * span, until: latest + LEAD_SHARE * span };
  }, [fixed, followSeconds, whole]);
  const span = range.until - range.from;
  const following = live && !fixed;

  const allowed = (seconds: number): number => clamp(seconds, LEAST_SPAN_SECONDS, whole.until - whole.from);
  const setRange = ({ from, until }: Range): void => {
    const length = allowed(until - from);
    const start = clamp(from, whole.from, whole.until - length);
    setFixed({ from: start, until: start + length });
  };
  const follow = (): void => {
    setFixed(undefined);
    setCursor(undefined);
    setPlaying(false);
  };

  const end = useRef(latest);
  end.current = latest;
  useEffect(() => {
    if (!playing) return;
    let lastMs = performance.now();
    let frame = requestAnimationFrame(function advance() {
      const seconds = Math.min(LONGEST_FRAME_SECONDS, (performance.now() - lastMs) / 1000);
      lastMs = performance.now();
      setCursor((old) => (old === undefined ? old : Math.min(end.current, old + speed * seconds)));
      frame = requestAnimationFrame(advance);
    });
    return () => cancelAnimationFrame(frame);
  }, [playing, speed]);
  useEffect(() => {
    if (!playing || cursor === undefined) return;
    if (cursor >= latest && live) follow();
    else if (cursor >= latest) setPlaying(false);
    else if (cursor > range.until) setRange({ from: cursor, until: cursor + span });
  }, [playing, cursor]);

  return {
    ...{ whole, range, following, cursor, playing, speed, setRange, follow, setCursor, setSpeed },
    pan: (bySeconds) => setRange({ from: range.from + bySeconds, until: range.until + bySeconds }),
    zoom(by, aboutSeconds) {
      const length = allowed(span / by);
      if (following && aboutSeconds === undefined) return setFollowSeconds(length);
      const isShown = cursor !== undefined && cursor >= range.from && cursor <= range.until;
      const about = aboutSeconds ?? (isShown ? cursor : range.from + span / 2);
      const from = about - ((about - range.from) * length) / span;
      setRange({ from, until: from + length });
    },
    reveal({ enter, leave }, journey) {
      const middle = (enter + leave) / 2;
      if (!live) setCursor(middle);
      const onScreen = leave >= range.from && enter <= range.until;
      if (onScreen && following) return;
      const [from, until] = journey ? [journey[0].enter, lastLeave(journey)] : [-Infinity, Infinity];
      const marginSeconds = Math.max(10, (until - from) / 4);
      if (until - from < span / 4) setRange({ from: from - marginSeconds, until: until + marginSeconds });
      else if (!onScreen) setRange({ from: middle - span / 2, until: middle + span / 2 });
    },
    togglePlaying() {
      const isShown = cursor !== undefined && cursor >= range.from && cursor < Math.min(range.until, latest);
      if (!playing && !isShown) setCursor(Math.max(range.from, earliest));
      setPlaying(!playing);
    },
  };
}

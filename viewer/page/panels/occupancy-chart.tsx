import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { clamp, formatCount } from '../numbers.js';
import { latestSeconds, type Scene } from '../scene.js';
import type { SiteFacts } from '../site-facts.js';
import { formatRecentTime } from '../times.js';

const BINS = 120;

/** The most people on the site in each short span of time. */
export function OccupancyChart({ scene, facts }: { scene: Scene; facts: SiteFacts }): JSX.Element {
  const { occupancy, todayFromSeconds = -Infinity } = facts;
  const from = Math.max(todayFromSeconds, occupancy[0][0]);
  const until = Math.max(from + 1, latestSeconds(scene));
  const bins = useMemo(() => {
    const most = new Array<number>(BINS).fill(0);
    const binOf = (seconds: number): number =>
      clamp(Math.floor((BINS * (seconds - from)) / (until - from)), 0, BINS - 1);
    occupancy.forEach(([seconds, people], at) => {
      const last = binOf(occupancy[at + 1]?.[0] ?? seconds);
      for (let bin = binOf(seconds); bin <= last; bin++) most[bin] = Math.max(most[bin], people);
    });
    return most;
  }, [occupancy, from, until]);
  const most = Math.max(1, ...bins);
  return (
    <figure class="trace occupancy">
      <div class="scale">
        <span>{formatCount(most)}</span>
        <span>0</span>
      </div>
      <svg
        viewBox={`0 0 ${BINS} ${most}`}
        preserveAspectRatio="none"
        role="img"
        aria-label={`At most ${most} at once`}
      >
        <path d={`M0 ${most}${bins.map((people) => `V${most - people}h1`).join('')}V${most}`} />
      </svg>
      <figcaption>
        <span>{formatRecentTime(from, until)}</span>
        <span>{formatRecentTime(until, until)}</span>
      </figcaption>
    </figure>
  );
}

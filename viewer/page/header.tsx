// The page's header: the site's name, whether it is live, and the time that is covered.
import type { JSX } from 'preact';
import { formatCount } from './numbers.js';
import type { Scene } from './scene.js';
import { formatDuration, formatFullTime, isWallTime } from './times.js';

export function Header({ scene }: { scene: Scene }): JSX.Element {
  const { site, listening, stale } = scene;
  const trouble = troubleOf(scene);
  return (
    <header>
      <svg class="logo" viewBox="0 0 24 24" aria-hidden="true">
        <path d="M5 19 19 5" />
        <path d="M9.5 14.5 14.5 9.5" />
      </svg>
      <span class="brand">Baton</span>
      <h1>{site.name}</h1>
      {site.simulated && (
        <span class="badge simulated" title="These people and cameras were generated, not filmed.">
          Simulated
        </span>
      )}
      {!listening && <span class="badge">Finished run</span>}
      {listening && !trouble && <span class="badge live">Live</span>}
      {trouble && (
        <span class={`badge ${stale ? 'down' : 'warning'}`} role="alert">
          {trouble}
        </span>
      )}
      <span class="aside">{coverageOf(scene)}</span>
    </header>
  );
}

function troubleOf({ listening, stale }: Scene): string | undefined {
  if (stale) return 'Out of date: baton view does not answer';
  return listening?.connected === false ? 'Not connected to the site: see Notices' : undefined;
}

function coverageOf({ site, listening, index }: Scene): string {
  const zone = site.timezone === undefined ? '' : ` (${site.timezone})`;
  const { all, forgottenCount, fromSeconds, untilSeconds } = index;
  const held = forgottenCount > 0 ? ` · the latest ${formatCount(all.length)} observations are drawn` : '';
  if (listening) return `Listening since ${formatFullTime(listening.sinceSeconds)}${zone}${held}`;
  const start = isWallTime(fromSeconds) ? ` from ${formatFullTime(fromSeconds)}${zone}` : '';
  return all.length > 0 ? `${formatDuration(untilSeconds - fromSeconds)}${start}${held}` : '';
}

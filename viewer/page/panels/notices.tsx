// The Notices tab: warnings and other messages.
import type { JSX } from 'preact';
import type { ViewProps } from '../focus.js';
import { formatRecentTime } from '../times.js';
import { usePaged } from './parts.js';

export function Notices({ scene: { notices, listening } }: ViewProps): JSX.Element {
  const { shown, later } = usePaged(listening ? notices.toReversed() : notices);
  return (
    <div class="scroll">
      {notices.length === 0 && <p class="empty">Nothing to report.</p>}
      <ul class="notices">
        {shown.map(({ level, text, camera, atSeconds }, at) => (
          <li key={at}>
            <i class={`health ${level === 'warn' ? 'warning' : 'ended'}`} title={level} />
            <span class="grow">
              {camera !== undefined && <strong>{camera}: </strong>}
              {text}
            </span>
            {listening && atSeconds !== undefined && (
              <span class="when">{formatRecentTime(atSeconds, listening.nowSeconds)}</span>
            )}
          </li>
        ))}
      </ul>
      {later}
    </div>
  );
}

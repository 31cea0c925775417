// Finds where a recorder stopped. Nobody was watched meanwhile, so that is an outage, and ends every stay.
import { LEAST_PAUSE_SECONDS } from './recording-clock.js';
import type { Source, SourceContext, SourceFrame } from './source.js';

/** A pause is this many times the step before it, so that a time lapse has none. */
const PAUSE_STEPS = 3;
/** The longest step that counts as usual just after a pause, unless the stated rate is slower. */
const SLOWEST_STEP_SECONDS = 5;
/** A recorder that is set off by motion pauses all day. */
const MOST_NOTICES = 3;

export async function* withPauses(
  frames: AsyncGenerator<SourceFrame, void>,
  { address, startSeconds }: { address: string; startSeconds: number },
  context: SourceContext,
): Source {
  let [lastSeconds, usualSeconds, pauseCount] = [NaN, NaN, 0];
  for await (const frame of frames) {
    const [stepSeconds, statedSeconds] = [frame.timeSeconds - lastSeconds, 1 / frame.framesPerSecond];
    const isPause = stepSeconds > Math.max(LEAST_PAUSE_SECONDS, PAUSE_STEPS * usualSeconds);
    if (isPause && ++pauseCount <= MOST_NOTICES) {
      const [length, from] = [stepSeconds, lastSeconds - startSeconds].map((seconds) => seconds.toFixed(1));
      const more = pauseCount === MOST_NOTICES ? ' Later pauses are not listed.' : '';
      context.notice('info', `${address} pauses for ${length} s after ${from} s. Stays end there.${more}`);
    }
    if (isPause) yield { downAtSeconds: frame.timeSeconds };
    usualSeconds = Math.min(stepSeconds || statedSeconds, Math.max(SLOWEST_STEP_SECONDS, statedSeconds));
    if (!isPause && stepSeconds > usualSeconds) usualSeconds = stepSeconds;
    lastSeconds = frame.timeSeconds;
    yield frame;
  }
}

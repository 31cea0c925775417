// A source that replays finished observations, for `baton link`.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Observation } from '../../protocol/observation.js';
import { type CameraSource, IDLE_FEED } from './camera-source.js';

/** Resolves when the replay may go on to this time of the recording. */
export type Pace = (seconds: number, signal: AbortSignal) => Promise<unknown>;

/** Each observation gets a turn of the event loop to itself, so that rounds run in between. */
export const stepByStep: Pace = () => nextTurn();

/** Replays one camera's finished observations in order of entry: all at once, unless given a pace. */
export function recordedSource(observations: readonly Observation[], pace?: Pace): CameraSource {
  return {
    file: 'recorded observations',
    start({ reportedUpToSeconds, stored }, listener) {
      const known = new Set(stored.map(({ id }) => id));
      const rest = observations
        .filter(({ id, enter }) => enter >= (reportedUpToSeconds ?? -Infinity) && !known.has(id))
        .sort((a, b) => a.enter - b.enter);
      const stopping = new AbortController();
      const replay = async (): Promise<void> => {
        for (const [done, observation] of rest.entries()) {
          // The observations stand in for frames, which is what a progress bar counts.
          listener.progress(observation.enter, {
            ...IDLE_FEED,
            stream: 'up',
            frames: done,
            totalFrames: rest.length,
          });
          if (pace) await pace(observation.enter, stopping.signal);
          if (stopping.signal.aborted) return;
          listener.observation(observation, false);
        }
      };
      const ended = replay();
      return {
        ended,
        stop() {
          stopping.abort();
          return ended;
        },
      };
    },
  };
}

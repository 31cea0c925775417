// Tracks every camera's recording, and keeps each report of its tracker with the time at which it was made.
import type { CameraSource } from '../agent/daemon/camera-source.js';
import type { TrackerReport } from '../agent/observations/replayed-reports.js';
import type { Observation } from '../protocol/observation.js';
import type { ResultCollector } from './result-collector.js';
import type { NetworkOptions } from './run-network.js';

/** `signal` ends the sources early. */
export async function recordReports(
  sources: ReadonlyMap<string, CameraSource>,
  collector: ResultCollector,
  { signal, notice, progress }: Pick<NetworkOptions, 'signal' | 'notice' | 'progress'>,
): Promise<Map<string, TrackerReport[]>> {
  const reports = new Map<string, TrackerReport[]>();
  const counts = new Map([...sources.keys()].map((camera) => [camera, { done: 0, total: NaN }]));
  const feeds = [...sources].map(([camera, source]) => {
    const own: TrackerReport[] = [];
    const described = new Map<string, Observation>();
    reports.set(camera, own);
    return source.start(
      { firstObservationNumber: 1, reportedUpToSeconds: null, stored: [] },
      {
        observation(observation, inView, atSeconds = observation.leave) {
          // A descriptor for every second of every person would fill memory, so one is kept each time the age doubles.
          const last = inView ? described.get(observation.id) : undefined;
          const repeats = last?.appearance && observation.leave - last.enter < 2 * (last.leave - last.enter);
          if (!inView) described.delete(observation.id);
          else if (!repeats) described.set(observation.id, observation);
          const kept = repeats
            ? { ...observation, appearance: last.appearance, histograms: last.histograms }
            : observation;
          own.push({ atSeconds, observation: kept, inView });
        },
        boxes: (id, rows) => collector.boxes(id, rows),
        progress(_seconds, { frames, totalFrames = NaN, stream }) {
          counts.set(camera, { done: frames, total: stream === 'ended' ? frames : totalFrames });
          const [done, total] = (['done', 'total'] as const).map((key) =>
            [...counts.values()].reduce((sum, count) => sum + count[key], 0),
          );
          progress?.(done, Number.isNaN(total) ? undefined : total);
        },
        notice(level, text) {
          collector.notice(camera, level, text);
          notice?.(level, text, camera);
        },
      },
    );
  });
  const stop = (): Promise<unknown> => Promise.allSettled(feeds.map((feed) => feed.stop()));
  const onAbort = (): void => void stop();
  signal?.addEventListener('abort', onAbort);
  if (signal?.aborted) onAbort();
  try {
    await Promise.all(feeds.map(({ ended }) => ended));
    return reports;
  } finally {
    signal?.removeEventListener('abort', onAbort);
    await stop();
  }
}

// The main thread's side of a feed. The worker's side is feed-worker.ts.
import { Worker } from 'node:worker_threads';
import { InputError } from '../../protocol/input-error.js';
import type { Site } from '../../protocol/site/site.js';
import { builtFile } from '../../protocol/built-file.js';
import { turnOffTelemetry } from '../detect/telemetry.js';
import type { CameraFeed, FeedListener, FeedOptions } from './camera-feed.js';
import type { FeedMessage } from './feed-worker.js';
import type { FeedJob } from './run-feed.js';

/**
 * Runs one camera's source, detector and tracker on a thread of their own. When the source ends, the last
 * progress is Infinity. After `stop` it is not, so that a recording can be resumed.
 */
export function startCameraFeed(
  site: Site,
  camera: string,
  options: FeedOptions,
  listener: FeedListener,
): CameraFeed {
  turnOffTelemetry();
  const workerData: FeedJob = { site, camera, options };
  const worker = new Worker(builtFile('agent/vision/feed-worker.js'), {
    workerData,
    // The caller's loaders and flags are not for the built file.
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 8 },
  });
  let failure: unknown;
  const askToStop = (): void => worker.postMessage('stop');
  worker.on('error', (error) => (failure ??= error));
  worker.on('message', (message: FeedMessage) => {
    if (failure) return;
    try {
      if ('failure' in message) throw new (message.isInputError ? InputError : Error)(message.failure);
      const method = listener[message.method] as ((...values: unknown[]) => void) | undefined;
      method?.apply(listener, message.values);
    } catch (error) {
      failure = error;
      askToStop();
    }
  });
  const exited = new Promise<void>((resolve) =>
    worker.once('exit', (status) => {
      if (status !== 0)
        failure ??= new Error(`The video thread of "${camera}" ended early (status ${status}).`);
      resolve();
    }),
  );
  return {
    ended: exited.then(() => (failure ? Promise.reject(failure) : undefined)),
    stop() {
      askToStop();
      return exited;
    },
  };
}

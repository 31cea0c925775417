// The feed's worker thread. It runs the pipeline, and passes each call of the listener to start-feed.ts.
import { inspect } from 'node:util';
import { parentPort, workerData } from 'node:worker_threads';
import { InputError, messageOf } from '../../protocol/input-error.js';
import { redact } from '../../protocol/secrets.js';
import type { FeedListener } from './camera-feed.js';
import { type FeedJob, runFeed } from './run-feed.js';

/** A call to make on the listener, or the reason why there will be no more. */
export type FeedMessage =
  { method: keyof FeedListener; values: unknown[] } | { failure: string; isInputError: boolean };

const port = parentPort!;
const send = (message: FeedMessage): void => port.postMessage(message);
const relay =
  (method: keyof FeedListener) =>
  (...values: unknown[]): void =>
    send({ method, values });
const listener: FeedListener = {
  observation: relay('observation'),
  boxes: relay('boxes'),
  thumbnail: relay('thumbnail'),
  progress: relay('progress'),
  notice: relay('notice'),
};

const stopping = new AbortController();
port.once('message', () => stopping.abort());
try {
  await runFeed(workerData as FeedJob, listener, stopping.signal);
} catch (error) {
  if (process.env.BATON_DEBUG) console.error(redact(inspect(error)));
  send({ failure: redact(messageOf(error)), isInputError: error instanceof InputError });
}
port.close();

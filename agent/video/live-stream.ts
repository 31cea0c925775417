// A source of live video. stream-reader.ts does the reading, on a worker thread.
import { on } from 'node:events';
import { Worker } from 'node:worker_threads';
import { InputError } from '../../protocol/input-error.js';
import { redact } from '../../protocol/secrets.js';
import { builtFile } from '../../protocol/built-file.js';
import { findFfmpeg } from './find-ffmpeg.js';
import type { Source, SourceContext, SourceSettings } from './source.js';
import { mendFor } from './stream-faults.js';
import type { StreamJob, StreamMessage } from './stream-reader.js';

/** The newest frame of an RTSP, HTTP or V4L2 source each time one is asked for, stamped on arrival. */
export async function* readLiveStream(settings: SourceSettings, context: SourceContext): Source {
  const { health, signal, maxHeightPx, keepsFarPeople, usedPerSecond } = context;
  const selection = usedPerSecond ? { usedPerSecond, isLive: true } : undefined;
  const name = redact(settings.address);
  const { rotate, pixelAspect } = settings;
  const pictures = { maxHeightPx, keepsFarPeople, selection, rotate, pixelAspect };
  const workerData: StreamJob = { ffmpeg: findFfmpeg(), settings, ...pictures };
  const worker = new Worker(builtFile('agent/video/stream-worker.js'), {
    workerData,
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 4 },
  });
  const exited = new Promise((resolve) => worker.once('exit', resolve));
  const stop = (): void => worker.postMessage('stop');
  signal.addEventListener('abort', stop);
  try {
    worker.postMessage(signal.aborted ? 'stop' : 'requestFrame');
    for await (const [message] of on(worker, 'message', { close: ['exit'] }) as AsyncIterable<
      [StreamMessage]
    >) {
      if (message.type === 'lost') {
        const [cause, mend] = [redact(message.cause), mendFor(message.cause)];
        if (settings.failIfUnreachable && health.stream === 'starting')
          throw new InputError(`${name}: no video (${cause}). ${mend ?? 'Check that a player can open it.'}`);
        health.stream = 'down';
        health.restarts++;
        if (message.isLoginRefused) health.fault = 'login refused';
        else delete health.fault;
        context.notice(
          'warn',
          `${name}: ${cause}. Trying again in ${message.retrySeconds} s. ${mend ?? ''}`.trim(),
        );
        continue;
      }
      if (message.type === 'unused') {
        yield* message.frames;
        continue;
      }
      if (message.type === 'frame') {
        if (health.stream === 'down' && health.fault !== 'frozen picture') {
          delete health.fault;
          context.notice('info', `${name} is back.`);
        }
        health.framesDropped = message.framesDropped;
      }
      yield message.type === 'frame' ? message.frame : message.outage;
      worker.postMessage('requestFrame');
    }
  } finally {
    signal.removeEventListener('abort', stop);
    stop();
    await exited;
  }
}

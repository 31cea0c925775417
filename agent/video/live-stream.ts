import { on } from 'node:events';
import { Worker } from 'node:worker_threads';
import { InputError } from '../../protocol/input-error.js';
import { redact } from '../../protocol/secrets.js';
import { builtFile } from '../../protocol/built-file.js';
import { findFfmpeg } from './find-ffmpeg.js';
import type { Source, SourceContext, SourceSettings } from './source.js';
import type { StreamJob, StreamNews } from './stream-reader.js';

/** The newest frame of an RTSP, HTTP or V4L2 source each time one is asked for, stamped on arrival. */
export async function* readLiveStream(settings: SourceSettings, context: SourceContext): Source {
  const { health, signal, maxHeightPx } = context;
  const name = redact(settings.address);
  const workerData: StreamJob = { ffmpeg: findFfmpeg(), settings, maxHeightPx };
  const worker = new Worker(builtFile('agent/video/stream-worker.js'), {
    workerData,
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 4 },
  });
  const exited = new Promise((resolve) => worker.once('exit', resolve));
  const stop = (): void => worker.postMessage('stop');
  signal.addEventListener('abort', stop);
  try {
    worker.postMessage(signal.aborted ? 'stop' : 'want');
    for await (const [news] of on(worker, 'message', { close: ['exit'] }) as AsyncIterable<[StreamNews]>) {
      if (news.type === 'lost') {
        if (settings.failIfUnreachable && health.stream === 'starting')
          throw new InputError(`${name}: no video (${redact(news.cause)}). Check the address and the login.`);
        health.stream = 'down';
        health.restarts++;
        context.notice('warn', `${name}: ${redact(news.cause)}. Trying again in ${news.retrySeconds} s.`);
        continue;
      }
      if (news.type === 'frame') {
        if (health.stream === 'down') context.notice('info', `${name} is back.`);
        health.framesDropped = news.framesDropped;
      }
      yield news.type === 'frame' ? news.frame : news.outage;
      worker.postMessage('want');
    }
  } finally {
    signal.removeEventListener('abort', stop);
    stop();
    await exited;
  }
}

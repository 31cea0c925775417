// The street benchmark's baselines, on a worker thread. It uses nothing of Baton's but the model file.
import { spawn } from 'node:child_process';
import { workerData } from 'node:worker_threads';
import { InferenceSession, Tensor } from 'onnxruntime-node';

const MEAN = [103.53, 116.28, 123.675];
const DEVIATION = [57.375, 57.12, 58.395];

const { model, ffmpeg, threads, videos } = workerData;
const session = await InferenceSession.create(model, { intraOpNumThreads: threads });

async function runOnFrames(path, image) {
  const [, , heightPx, widthPx] = image.dims;
  const area = widthPx * heightPx;
  const format = [
    '-s',
    `${widthPx}x${heightPx}`,
    '-sws_flags',
    'bilinear',
    '-pix_fmt',
    'bgr24',
    '-f',
    'rawvideo',
  ];
  const { stdout } = spawn(ffmpeg, ['-v', 'error', '-i', path, ...format, '-'], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  // Without a listener, Node discards what is unread when ffmpeg exits.
  stdout.on('readable', () => {});
  const bgr = Buffer.alloc(3 * area);
  let filled = 0;
  for await (const chunk of stdout)
    for (let at = 0; at < chunk.length;) {
      const copied = chunk.copy(bgr, filled, at);
      [at, filled] = [at + copied, (filled + copied) % bgr.length];
      if (filled > 0) continue;
      for (let plane = 0; plane < 3; plane++)
        normalise(bgr, plane, image.data.subarray(plane * area, (plane + 1) * area));
      await session.run({ image });
    }
}

function normalise(bgr, plane, into) {
  const [mean, gain] = [MEAN[plane], 1 / DEVIATION[plane]];
  for (let pixel = 0; pixel < into.length; pixel++) into[pixel] = (bgr[3 * pixel + plane] - mean) * gain;
}

for (const { path, frames, widthPx, heightPx } of videos) {
  const image = new Tensor(Float32Array.from({ length: 3 * widthPx * heightPx }, Math.random), [
    1,
    3,
    heightPx,
    widthPx,
  ]);
  if (ffmpeg) await runOnFrames(path, image);
  // A convolution takes as long whatever the picture.
  else for (let frame = 0; frame < frames; frame++) await session.run({ image });
}

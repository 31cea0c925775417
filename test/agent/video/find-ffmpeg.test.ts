import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { describeFfmpeg, madeExecutable } from '../../../agent/video/find-ffmpeg.js';
import { sourceSettingsOf } from '../../../agent/video/source-settings.js';
import { streamInput } from '../../../agent/video/stream-input.js';
import { StreamReader, type StreamMessage } from '../../../agent/video/stream-reader.js';
import { createSite } from '../../../files/load-site.js';
import { scratchFolder } from '../../support/baton.js';
import { startRtspServer } from '../../support/rtsp-server.js';
import { type CameraKeys, walk, writeVideo } from '../../support/video.js';

const settingsOf = (door: CameraKeys) =>
  sourceSettingsOf(createSite({ name: 'test', cameras: { door } }), 'door');
const build = (version: string, library: string) =>
  describeFfmpeg(
    'ffmpeg',
    `ffmpeg version ${version} Copyright\nlibavformat    ${library}.100 / ${library}.100\n`,
    false,
  )!;

test.each([
  ['N-47683-g0e8eb07980-static', '58. 24', '-stimeout', '-vsync'],
  ['4.4.2-0ubuntu0.22.04.1', '58. 76', '-stimeout', '-vsync'],
  ['5.0.1', '59. 16', '-timeout', '-vsync'],
  ['5.1.9', '59. 27', '-timeout', '-fps_mode'],
  ['n7.1', '61.  7', '-timeout', '-fps_mode'],
])('ffmpeg %s is given the options it knows', async (version, library, timeout, frameTimingOption) => {
  const ffmpeg = build(version, library);
  expect(ffmpeg).toMatchObject({ version, frameTimingOption });
  const input = await streamInput(ffmpeg, settingsOf({ source: 'RTSP://camera.example/live' }));
  expect(input.join(' ')).toMatch(`-rtsp_transport tcp`);
  expect(input.slice(-4)).toEqual([timeout, '30000000', '-i', 'rtsp://camera.example/live']);
});

test('a capture device is opened as V4L2, with its input options', async () => {
  const settings = settingsOf({ source: '/dev/video0', ffmpegInput: ['-framerate', 15] });
  expect((await streamInput(build('5.1', '59. 27'), settings)).join(' ')).toBe(
    '-f v4l2 -framerate 15 -i /dev/video0',
  );
});

test('the packaged ffmpeg reads RTSP from a host given by name', async (context) => {
  const path = madeExecutable(createRequire(import.meta.url)('@ffmpeg-installer/ffmpeg').path);
  const ffmpeg = describeFfmpeg(path, execFileSync(path, ['-version'], { encoding: 'utf8' }), true)!;
  const { url } = await startRtspServer(context, writeVideo(join(scratchFolder(), 'a.mp4'), walk(70)));
  const settings = settingsOf({ source: url.replace('127.0.0.1', 'localhost') });
  let heard: StreamMessage | undefined;
  const reader = new StreamReader({ ffmpeg, settings, maxHeightPx: 720 }, (message) => {
    if (message.type === 'outage') return reader.requestFrame();
    heard = message;
    reader.stop();
  });
  reader.requestFrame();
  await reader.run();
  expect(heard).toMatchObject({ type: 'frame', frame: { widthPx: 192, heightPx: 128 } });
});

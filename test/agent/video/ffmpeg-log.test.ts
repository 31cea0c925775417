import { expect, test } from 'vitest';
import { FfmpegLog } from '../../../agent/video/ffmpeg-log.js';

test("a library's unfinished line hides no error, and a file's title makes none", () => {
  const log = new FfmpegLog();
  log.write('[info]     title : [error] in the hall\nNvMMLiteOpen[h264 @ 0x1] [error] no decoder\n');
  expect(log.lastErrors).toBe('no decoder');
});

test.each(['file:/videos/a: b.mp4', 'http://admin:secret@door.example:81/live', 'rtsp://door.example/1'])(
  'an error about %s gives the cause alone',
  (input) => {
    const log = new FfmpegLog();
    log.write(`[error] ${input}: Invalid data found\n`);
    expect(log.lastErrors).toBe('Invalid data found');
  },
);

import { expect, test } from 'vitest';
import { FfmpegLog } from '../../../agent/video/ffmpeg-log.js';

test.each(['file:/videos/a: b.mp4', 'http://admin:secret@door.example:81/live', 'rtsp://door.example/1'])(
  'a complaint about %s gives the cause alone',
  (input) => {
    const log = new FfmpegLog();
    log.write(`[error] ${input}: Invalid data found\n`);
    expect(log.complaint).toBe('Invalid data found');
  },
);

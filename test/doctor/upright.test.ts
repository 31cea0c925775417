import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/baton.js';
import { examine } from '../support/doctor.js';
import { needData } from '../support/needs.js';
import { ffmpeg, H264 } from '../support/video.js';

test('a turn is suggested where people are found only that way', async (context) => {
  const [footage, folder] = [needData(context, 'mot', 'PETS09-S2L1', 'video.avi'), scratchFolder()];
  const source = join(folder, 'sideways.mp4');
  ffmpeg(['-t', '10', '-i', footage, '-vf', 'fps=1,transpose=clock', ...H264, source]);
  const cameras = { bare: { source }, mended: { source, rotate: 270 }, wrong: { source, rotate: 90 } };
  const suggestions = (await examine({ cameras })).split('\n').filter((line) => line.includes('rotate'));
  expect(suggestions.sort()).toEqual([
    expect.stringMatching(/^warn stream bare: .*=> Set rotate: 270\./),
    expect.stringMatching(/^warn stream wrong: .*=> Set rotate: 270\./),
  ]);
});

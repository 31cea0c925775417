import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DEFAULT_FLOAT_MODEL, Detector } from '../../../agent/detect/detector.js';
import { writeNearAndFar } from '../../../bench/device/near-and-far.js';
import { scoreMot } from '../../../evaluation/score-mot.js';
import { readMot } from '../../../files/mot.js';
import { iou } from '../../../math/box.js';
import { baton, scratchFolder } from '../../support/baton.js';
import { needData } from '../../support/needs.js';
import { readAll } from '../../support/video.js';

async function track(video: string) {
  const out = join(scratchFolder(), 'out.txt');
  expect(await baton(['track', video, '--out', out])).toMatchObject({ status: 0 });
  return readMot(out);
}

test('near people are tracked well with no setting', async (context) => {
  const folder = needData(context, 'clips', 'TUD-Stadtmitte');
  const rows = await track(join(folder, 'video.mp4'));
  expect(scoreMot(rows, readMot(join(folder, 'gt.txt'))).IDF1).toBeGreaterThan(0.86);
});

test('in 4K, people of 60 pixels are found beside people of 900', async (context) => {
  needData(context, 'clips', 'TUD-Stadtmitte');
  const video = join(scratchFolder(), '4k.mp4');
  const recallsOf = writeNearAndFar(video, 6);
  const { near, far } = recallsOf(await track(video));
  expect(Math.min(near, far)).toBeGreaterThan(0.7);
});

test('the 8-bit detector finds what the float one does', async (context) => {
  const source = join(needData(context, 'clips', 'MOT16-09'), 'video.mp4');
  const { frames } = await readAll({ source, ffmpegInput: ['-t', 0.1] }, 320);
  const options = { folder: '.', threads: 1 };
  const eight = await Detector.open({}, options);
  const float = await Detector.open({ model: DEFAULT_FLOAT_MODEL, layout: 'nanodet' }, options);
  let compared = 0;
  for (const { image } of frames) {
    const [got, wanted] = [await eight.detect(image!), await float.detect(image!)];
    for (let index = 0; index < wanted.count; index++) {
      if (wanted.scores[index] < 0.55) continue;
      const same = [...Array(got.count).keys()].find(
        (at) => iou(got.boxes, 4 * at, wanted.boxes, 4 * index) > 0.85,
      );
      expect(Math.abs(got.scores[same!] - wanted.scores[index])).toBeLessThan(0.08);
      compared++;
    }
  }
  expect(compared).toBeGreaterThan(5);
});

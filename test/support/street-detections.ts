import { join } from 'node:path';
import type { TestContext } from 'vitest';
import type { Detector } from '../../agent/detect/detector.js';
import { readMot } from '../../files/mot.js';
import { iou } from '../../math/box.js';
import { needData } from './needs.js';
import { openCamera } from './video.js';

/** Scores a detector's sure boxes on every tenth of the first 200 frames of PETS. */
export async function scoreOnStreet(context: TestContext, detector: Detector) {
  const folder = needData(context, 'mot', 'PETS09-S2L1');
  const truth = readMot(join(folder, 'gt', 'gt.txt'));
  let [people, reported, found] = [0, 0, 0];
  for await (const frame of openCamera({ source: join(folder, 'video.avi') }).source) {
    if ('downAtSeconds' in frame || frame.frameNumber > 200) break;
    if (frame.frameNumber % 10 !== 0) continue;
    const { count, boxes, scores } = await detector.detect(frame.image!);
    const sure = [...Array(count).keys()].filter((index) => scores[index] >= 0.5);
    reported += sure.length;
    for (const { left, top, width, height } of truth.filter((row) => row.frame === frame.frameNumber)) {
      people++;
      if (sure.some((index) => iou(boxes, 4 * index, [left - 1, top - 1, width, height], 0) >= 0.5)) found++;
    }
  }
  return { recall: found / people, precision: found / reported };
}

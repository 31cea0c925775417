// A 4K montage of real footage: TUD-Stadtmitte enlarged to give near people, and PETS at its own size for far ones.
import { execFileSync } from 'node:child_process';
import { findFfmpeg } from '../../agent/video/find-ffmpeg.js';
import { scoreMot } from '../../evaluation/score-mot.js';
import { type MotRow, readMot } from '../../files/mot.js';
import { dataPath } from '../data.js';

/** Its people are then 500 to 1000 pixels tall, beside PETS's 55 to 150. */
const NEAR_SCALE = 4;
/** Every fourth frame of it keeps about the pace of PETS. */
const NEAR_STRIDE = 4;
const FAR = { leftPx: 2900, topPx: 300 };

/** Returns a scorer, which gives the share of each group's true boxes that a result has. */
export function writeNearAndFar(
  path: string,
  frameCount: number,
): (result: MotRow[]) => { near: number; far: number } {
  const [near, far] = [dataPath('clips', 'TUD-Stadtmitte'), dataPath('mot', 'PETS09-S2L1')];
  const filters = [
    `[0]select='not(mod(n,${NEAR_STRIDE}))',settb=1/7,setpts=N,scale=iw*${NEAR_SCALE}:-1,pad=3840:2160:0:0:gray[near]`,
    '[1]settb=1/7,setpts=N[far]',
    `[near][far]overlay=${FAR.leftPx}:${FAR.topPx}`,
  ];
  execFileSync(findFfmpeg().path, [
    ...[
      '-v',
      'error',
      '-y',
      '-i',
      `${near}/video.mp4`,
      '-i',
      `${far}/video.avi`,
      '-filter_complex',
      filters.join(';'),
    ],
    ...['-frames:v', `${frameCount}`, '-r', '7', '-c:v', 'libx264', '-preset', 'ultrafast', path],
  ]);
  const nearTruth = readMot(`${near}/gt.txt`)
    .filter(({ frame }) => (frame - 1) % NEAR_STRIDE === 0)
    .map(({ frame, id, ...box }) => {
      const [left, top, width, height] = [box.left, box.top, box.width, box.height].map(
        (px) => NEAR_SCALE * px,
      );
      return { frame: 1 + (frame - 1) / NEAR_STRIDE, id, left, top, width, height };
    });
  const farTruth = readMot(`${far}/gt/gt.txt`).map((row) => ({
    ...row,
    left: row.left + FAR.leftPx,
    top: row.top + FAR.topPx,
  }));
  const recallOf = (result: MotRow[], truth: MotRow[]): number => {
    const shown = truth.filter(({ frame }) => frame <= frameCount);
    return 1 - scoreMot(result, shown).FN / shown.length;
  };
  return (result) => ({ near: recallOf(result, nearTruth), far: recallOf(result, farTruth) });
}

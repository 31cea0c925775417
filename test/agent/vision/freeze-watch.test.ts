import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DetectionList } from '../../../agent/detection-list.js';
import type { Image } from '../../../agent/frame.js';
import { newHealth } from '../../../agent/video/source.js';
import { FreezeWatch } from '../../../agent/vision/freeze-watch.js';
import { scratchFolder } from '../../support/baton.js';
import { H264, readAll, walk, writeVideo } from '../../support/video.js';

const WALK = walk(30);
const still = (seconds: number) => Array<Image>(10 * seconds).fill(WALK[29]);

/** At 10 pictures a second. Gives the times of the frames that reach the tracker, and of the first outage. */
function watch(images: Image[], hasSomebody = true) {
  const [health, notices, detections] = [newHealth(), [] as string[], new DetectionList()];
  if (hasSomebody) detections.add(78, 30, 24, 60, 0.9);
  const freeze = new FreezeWatch('rtsp://door', 10, { health, notice: (_, text) => notices.push(text) });
  const steps = images.flatMap((image, at) => {
    const size = { widthPx: image.widthPx, heightPx: image.heightPx, framesPerSecond: 10 };
    return [...freeze.see({ frameNumber: at + 1, timeSeconds: at / 10, ...size, image, detections })];
  });
  const passed = steps.flatMap((step) => ('timeSeconds' in step ? step.timeSeconds : []));
  const downAtSeconds = steps.find((step) => 'downAtSeconds' in step)?.downAtSeconds;
  return { passed, downAtSeconds, health, notices };
}

async function encoded(images: Image[], options: string[]) {
  const { frames } = await readAll({ source: writeVideo(join(scratchFolder(), 'a.mp4'), images, options) });
  return frames.map(({ image }) => image!);
}

test('a freeze ends the stay 2 s after it began, and is reported until the picture moves', () => {
  const frozen = watch([...WALK, ...still(20)]);
  expect(frozen.passed.at(-1)).toBeCloseTo(4.9, 0);
  expect(frozen.downAtSeconds).toBeCloseTo(12.9, 0);
  expect(frozen.health).toMatchObject({ stream: 'down', fault: 'frozen picture' });
  const thawed = watch([...WALK, ...still(20), ...WALK]);
  expect(thawed.passed.slice(frozen.passed.length)).toHaveLength(30);
  expect(thawed.health.fault).toBeUndefined();
  expect(thawed.notices).toEqual([expect.stringMatching(/frozen for 10 s/), 'rtsp://door is back.']);
});

test('a frozen picture that is encoded again is noticed, and the same scene with noise is not', async () => {
  const scene = [...WALK, ...still(22)];
  const frozen = watch(await encoded(scene, H264));
  expect(frozen.health.fault).toBe('frozen picture');
  expect(frozen.passed.at(-1)).toBeLessThan(7);
  const noisy = watch(await encoded(scene, ['-vf', 'noise=alls=2:allf=t', ...H264]));
  expect([noisy.passed.length, noisy.notices]).toEqual([scene.length, []]);
});

test('at a constant bit rate too, where whole pictures seldom repeat', async () => {
  const texture = WALK[0].rgb.map((_, at) => 40 * Math.sin(at / 17) + (Math.imul(at, at * 7919) >>> 27) + 40);
  const textured = WALK.map((image) => ({
    ...image,
    rgb: image.rgb.map((level, at) => level / 2 + texture[at]),
  }));
  const scene = [...textured, ...Array<Image>(300).fill(textured[29])];
  const constant = [...H264, '-threads', '1', '-tune', 'zerolatency'];
  for (const option of ['-b:v', '-minrate', '-maxrate', '-bufsize']) constant.push(option, '100k');
  const frozen = watch(await encoded(scene, constant));
  expect(frozen.health.fault).toBe('frozen picture');
  const noisy = watch(await encoded(scene, ['-vf', 'noise=alls=2:allf=t', ...constant]));
  expect([noisy.passed.length, noisy.notices]).toEqual([scene.length, []]);
});

test.each([
  ['somebody who keeps still for 8 s', [...WALK, ...still(8), ...WALK], true],
  ['a clip in a loop', Array(8).fill(WALK).flat(), true],
  ['an empty, still room', still(110), false],
  ['an unlit room', Array(1500).fill({ ...WALK[0], rgb: new Uint8Array(WALK[0].rgb.length) }), false],
])('%s is no freeze, and loses no frame', (_, images: Image[], hasSomebody) => {
  const { passed, notices } = watch(images, hasSomebody);
  expect([passed, notices]).toEqual([images.map((_, at) => at / 10), []]);
});

test('a freeze with nobody in view is reported after two minutes', () => {
  expect(watch(still(130), false).downAtSeconds).toBe(120);
});

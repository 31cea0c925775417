import jpeg from 'jpeg-js';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { InputError } from '../../../protocol/input-error.js';
import { scratchFolder } from '../../support/baton.js';
import { MARKER, markerDetector, markerImage } from '../../support/marker-detector.js';
import { type CameraKeys, walk, watchCamera, writeVideo } from '../../support/video.js';

async function watch(images, keys: CameraKeys = {}, resumeAtSeconds?: number) {
  const folder = scratchFolder();
  const source = writeVideo(join(folder, 'a.mp4'), images);
  const { feed, heard } = watchCamera({ source, detector: markerDetector(folder), ...keys }, resumeAtSeconds);
  await feed.ended;
  return heard;
}

test('someone who stands for a minute is one observation, while the detector is skipped', async () => {
  const steps = walk(40);
  const heard = await watch([...steps.slice(0, 20), ...Array(600).fill(steps[20]), ...steps.slice(20)]);
  expect(heard.closed).toMatchObject([{ enter: 0, leave: expect.closeTo(63.9) }]);
  expect(heard.health).toMatchObject({ stream: 'ended', frames: 640 });
  expect(heard.health!.framesSkippedAsStill).toBeGreaterThan(570);
  expect(heard.thumbnails).toEqual([]);
});

test('thumbnails, once turned on, show the person and no more', async () => {
  const { thumbnails } = await watch(walk(), { thumbnails: true });
  const { width, height, data } = jpeg.decode(thumbnails.at(-1)!);
  expect(Math.abs(width - 24) + Math.abs(height - 60)).toBeLessThan(8);
  const centre = 4 * ((height >> 1) * width + (width >> 1));
  MARKER.forEach((level, colour) => expect(Math.abs(data[centre + colour] - level)).toBeLessThan(15));
});

test('an empty scene ends with no observations, and skipping can be turned off', async () => {
  const heard = await watch(Array(10).fill(markerImage(192, 128)), { skipStill: false });
  expect(heard).toMatchObject({
    closed: [],
    reportedUpToSeconds: Infinity,
    health: { framesSkippedAsStill: 0 },
  });
});

test('a recording resumes at the time asked for', async () => {
  expect((await watch(walk(), {}, 2)).closed).toMatchObject([{ enter: 2, leave: expect.closeTo(3.9) }]);
});

test("an input error keeps its kind on the way out of the feed's thread", async () => {
  await expect(watch(walk(3), { tracker: 'jdpa' })).rejects.toThrow(InputError);
});

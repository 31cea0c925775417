import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeWalk } from '../../scripts/package-check/drawn-walk.js';
import { baton, scratchFolder } from '../support/baton.js';
import { examine } from '../support/doctor.js';
import { markerDetector, markerImage } from '../support/marker-detector.js';
import { needData } from '../support/needs.js';
import { ffmpeg, H264, walk, writeVideo } from '../support/video.js';

const siteOf = (source: string, detector: object) => ({ cameras: { door: { source } }, edges: [], detector });

test('a detector passes if anybody comes in the first seconds, and is untested if nobody does', async () => {
  const folder = scratchFolder();
  const empty = Array(25).fill(markerImage(192, 128));
  const late = writeVideo(join(folder, 'late.mp4'), [...empty, ...walk(20)]);
  expect(await examine(siteOf(late, markerDetector(folder)))).toMatch(/^ok model door: .* finds people/m);
  expect(await examine(siteOf(writeVideo(join(folder, 'empty.mp4'), empty), markerDetector(folder)))).toMatch(
    /^warn model door: .* finds nobody in 3 pictures, and nor does the built-in one/m,
  );
});

test('one that finds nobody in a busy street fails', async (context) => {
  const folder = scratchFolder();
  const source = join(folder, 'street.mp4');
  const footage = needData(context, 'mot', 'PETS09-S2L1', 'video.avi');
  // In grey, so that nothing has the marker's colour.
  ffmpeg(['-i', footage, '-frames:v', '25', '-vf', 'hue=s=0', ...H264, source]);
  const marker = markerDetector(folder);
  expect(await examine(siteOf(source, marker))).toMatch(
    /^fail model door: .* finds nobody in 3 pictures, where the built-in one finds up to \d at once. => Check its layout/m,
  );
});

test('one that misses a lone person gets a warning, from `track` too', async () => {
  const folder = scratchFolder();
  const [source, marker] = [join(folder, 'walk.mp4'), markerDetector(folder)];
  writeWalk(source);
  expect(await examine(siteOf(source, marker))).toMatch(
    /^warn model door: .* the built-in one finds up to 1 /m,
  );
  const flags = ['--detector', marker.model, '--layout', marker.layout, '--out', join(folder, 'tracks.txt')];
  const { status, stderr } = await baton(['track', source, ...flags]);
  expect([status, stderr.match(/has found nobody so far/g)?.length]).toEqual([0, 1]);
});

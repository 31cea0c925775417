import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { readMot } from '../../files/mot.js';
import { baton, scratchFolder } from '../support/baton.js';
import { markerDetector, markerImage } from '../support/marker-detector.js';
import { readAll, walk, walkBox, writeVideo } from '../support/video.js';

const ROOT = join(import.meta.dirname, '../..');

function prepare() {
  const cwd = scratchFolder();
  writeVideo(join(cwd, 'front door.mp4'), walk());
  const { model, layout } = markerDetector(cwd);
  return {
    cwd,
    args: ['track', 'front door.mp4', '--out', 'out/door.txt', '--detector', model, '--layout', layout],
  };
}

function expectTheWalk(cwd: string) {
  const rows = readMot(join(cwd, 'out/door.txt'));
  expect(rows.map(({ frame, id }) => [frame, id])).toEqual(walk().map((_, at) => [at + 1, 1]));
  for (const { frame, left, top, width, height } of rows)
    [left - 1, top - 1, width, height].forEach((px, at) =>
      expect(Math.abs(px - walkBox(frame - 1)[at])).toBeLessThan(3),
    );
}

test.each([
  ['the ffmpeg on PATH', {}],
  ['the packaged ffmpeg', { PATH: '' }],
])('a video becomes a MOT file and an annotated video, with %s', async (_name, env) => {
  const { cwd, args } = prepare();
  const { status, stdout, stderr } = await baton([...args, '--render', 'out/door.mp4', '--json'], {
    cwd,
    env,
  });
  expect([status, stderr]).toEqual([0, '']);
  expect(JSON.parse(stdout)).toEqual({ frames: 40, tracks: 1, boxes: 40 });
  expectTheWalk(cwd);
  expect(readdirSync(join(cwd, 'out'))).toEqual(['door.mp4', 'door.txt']);

  const { frames } = await readAll({ source: join(cwd, 'out/door.mp4') });
  expect(frames.at(-1)).toMatchObject({ frameNumber: 40, timeSeconds: 3.9, widthPx: 192, heightPx: 128 });
  const drawnAt = (frame: number, left: number) => {
    const label = [...Array(8).keys()].map((x) => frames[frame].image!.rgb[3 * (22 * 192 + left + x) + 2]);
    return label.some((blue) => Math.abs(blue - 90) > 40);
  };
  expect([drawnAt(0, 20), drawnAt(0, 98), drawnAt(39, 20), drawnAt(39, 98)]).toEqual([
    true,
    false,
    false,
    true,
  ]);
});

test('with no onnxruntime-node it runs on WebAssembly, and says how to get the fast path', async () => {
  const { cwd, args } = prepare();
  const install = join(cwd, 'install');
  mkdirSync(join(install, 'node_modules'), { recursive: true });
  for (const name of ['dist', 'package.json'])
    cpSync(join(ROOT, name), join(install, name), {
      recursive: true,
      filter: (path) => !path.endsWith('.d.ts'),
    });
  for (const name of readdirSync(join(ROOT, 'node_modules')).filter((name) => name !== 'onnxruntime-node'))
    symlinkSync(join(ROOT, 'node_modules', name), join(install, 'node_modules', name));
  const run = (words: string[]) =>
    promisify(execFile)(process.execPath, [join(install, 'dist/cli/main.js'), ...words], {
      cwd,
      env: { ...process.env, NODE_PATH: '' },
    });
  expect((await run(args)).stderr).toMatch(/run on WebAssembly.*ONNXRUNTIME_NODE_INSTALL=skip/);
  expectTheWalk(cwd);

  writeVideo(join(cwd, 'empty.mp4'), Array(2).fill(markerImage(96, 64)));
  expect((await run(['track', 'empty.mp4', '--out', 'empty.txt'])).stderr).toMatch(/0 tracks in 2 frames/);
  expect(readFileSync(join(cwd, 'empty.txt'), 'utf8')).toBe('');
});

test('a sequence folder with detections alone is tracked by the tracker named', async () => {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, 'det'));
  writeFileSync(
    join(cwd, 'seqinfo.ini'),
    '[Sequence]\nframeRate=10\nseqLength=40\nimWidth=192\nimHeight=128\n',
  );
  const rows = walk().map((_, at) => `${at + 1},-1,${walkBox(at)[0] + 1},31,24,60,0.9,-1,-1,-1\n`);
  writeFileSync(join(cwd, 'det/det.txt'), rows.join(''));
  expect((await baton(['track', '.', '--out', 'out/door.txt'], { cwd })).status).toBe(0);
  expectTheWalk(cwd);
  const sparse = await baton(['track', '.', '--out', 'sparse.txt', '--tracker', 'sparse'], { cwd });
  expect(sparse).toMatchObject({ status: 2, stderr: expect.stringMatching(/pixels/) });
});

test('bad input gets one line that names the cause, and nothing is written', async () => {
  const { cwd, args } = prepare();
  writeFileSync(join(cwd, 'corrupt.mp4'), Buffer.alloc(4000, 7));
  const original = readFileSync(join(cwd, 'front door.mp4'));
  for (const [words, message] of [
    [args.with(1, 'absent.mp4'), /absent\.mp4: there is no such file/],
    [args.with(1, 'corrupt.mp4'), /corrupt\.mp4: not a video/],
    [args.with(-1, 'yolox'), /layout yolox does not fit/],
    [[...args, '--tracker', 'jdpa'], /no tracker "jdpa"/],
    [[...args, '--render', 'front door.mp4'], /the source itself/],
    [[...args, '--render', 'out/door.doc'], /ends in \.mp4/],
  ] as [string[], RegExp][]) {
    const { status, stderr } = await baton(words, { cwd });
    expect(stderr).toMatch(message);
    expect([status, stderr.trim().split('\n').length, existsSync(join(cwd, 'out'))]).toEqual([2, 1, false]);
  }
  expect(readFileSync(join(cwd, 'front door.mp4')).equals(original)).toBe(true);
});

// A folder, a pattern or a list of recordings, played as one.
import { copyFileSync, linkSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Database from 'libsql';
import { beforeAll, describe, expect, test } from 'vitest';
import { timesInName } from '../../../agent/video/name-time.js';
import { RecordingClock } from '../../../agent/video/recording-clock.js';
import { SeriesClock } from '../../../agent/video/series-clock.js';
import { sourceSettingsOf } from '../../../agent/video/source-settings.js';
import { listFiles } from '../../../files/file-pattern.js';
import { loadSite } from '../../../files/load-site.js';
import { InputError } from '../../../protocol/input-error.js';
import { TimeZone } from '../../../protocol/time-zone.js';
import { startAgent, storedRows } from '../../support/agents.js';
import { baton, scratchFolder } from '../../support/baton.js';
import { FFMPEGS } from '../../support/cameras.js';
import { deployment } from '../../support/deployment.js';
import { examine } from '../../support/doctor.js';
import { markerDetector } from '../../support/marker-detector.js';
import { eventually } from '../../support/network.js';
import { markerBox, sharedFolder, switchFfmpeg, tenths, timesOf } from '../../support/recordings.js';
import {
  ffmpeg,
  H264,
  openCamera,
  readAll,
  walk,
  walkBox,
  watchCamera,
  writeVideo,
} from '../../support/video.js';

const made = sharedFolder();

/** A folder in which each name is a copy of one of the files made here. */
function folderOf(files: Record<string, string>) {
  const folder = scratchFolder();
  for (const [name, original] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    copyFileSync(join(made, original), join(folder, name));
  }
  return folder;
}
const PARTS = { 'part9.mp4': '0.mp4', 'part10.mp4': '1.mp4', 'part11.mp4': '2.mp4' };
const WITH_GAP = {
  '20250301_090000.mp4': '0.mp4',
  '20250301_090001.mp4': '1.mp4',
  '20250301_090100.mp4': '2.mp4',
};

beforeAll(() => {
  const whole = writeVideo(join(made, 'whole.mp4'), walk(30));
  const cut = ['-c', 'copy', '-f', 'segment', '-segment_time', '0.95'];
  const dated = (second: number) => [
    ...[
      '-frames:v',
      '10',
      '-c',
      'copy',
      '-metadata',
      `creation_time=2025-03-01T09:00:${second}Z`,
      join(made, `at${second}.mp4`),
    ],
  ];
  ffmpeg([
    ...['-i', whole, ...cut, '-reset_timestamps', '1', join(made, '%d.mp4'), ...cut, join(made, '%d.ts')],
    ...[...dated(10), ...dated(40), '-t', '1', '-s', '96x64', ...H264, join(made, 'small.mp4')],
  ]);
  writeFileSync(join(made, 'cut.mp4'), readFileSync(whole).subarray(0, 300));
  writeFileSync(join(made, 'text'), 'Some words.\n');
});

describe.each(FFMPEGS)('%s', (_name, choose) => {
  test('plays a folder in natural order, as the recording that it was cut from', async (context) => {
    switchFfmpeg(choose(context));
    const [whole, parts] = [
      await readAll({ source: join(made, 'whole.mp4') }),
      await readAll({ source: folderOf(PARTS) }),
    ];
    const brief = ({ frames }) => frames.map((frame) => ({ ...frame, image: markerBox(frame.image) }));
    expect(brief(parts)).toEqual(brief(whole));
    expect([parts.notices, parts.pauses, parts.health.totalFrames]).toEqual([[], [], 30]);
  });

  test.for([
    ['their timestamps', { 'a.ts': '0.ts', 'c.ts': '2.ts' }, [...tenths(10), ...tenths(10, 2)]],
    [
      'their times of creation',
      { 'a.mp4': 'at10.mp4', 'b.mp4': 'at40.mp4' },
      [...tenths(10), ...tenths(10, 30)],
    ],
  ] as const)('keeps the gaps between files by %s', async ([, files, times], context) => {
    switchFfmpeg(choose(context));
    expect(timesOf(await readAll({ source: folderOf(files) }))).toEqual(times);
  });
});

test('a pattern plays in natural order, and a list in its own', async () => {
  const folder = folderOf({ ...PARTS, 'other1.mp4': '0.mp4' });
  const lefts = async (source) =>
    (await readAll({ source })).frames
      .filter((_, n) => n % 10 === 0)
      .map(({ image }) => markerBox(image)![0]);
  expect(await lefts(join(folder, 'part*.mp4'))).toEqual([0, 10, 20].map((n) => walkBox(n)[0]));
  expect(await lefts([join(folder, 'part11.mp4'), join(folder, 'part?.mp4')])).toEqual([60, 20]);
});

test('patterns and folders go down into folders, but not round a loop of links', () => {
  const folder = join(
    folderOf({ 'x [1]/9/a.ts': 'text', 'x [1]/10/b[M].ts': 'text', 'x [1]/10/._b.ts': 'text' }),
    'x [1]',
  );
  symlinkSync(folder, join(folder, '10', 'loop'));
  const both = [join(folder, '9/a.ts'), join(folder, '10/b[M].ts')];
  for (const pattern of ['', '*', '*/*.ts', '**/*.TS', '[0-9]*/[a-b]*'])
    expect(listFiles(join(folder, pattern))).toEqual(both);
  expect(listFiles(both[1])).toEqual([both[1]]);
  expect(listFiles(join(folder, '*/c*'))).toEqual([]);
});

test('damaged and foreign files are named, and the rest keep their times', async () => {
  const odd = { '20250301_085950.mp4': 'cut.mp4', '20250301_090200.mp4': 'small.mp4', 'notes.txt': 'text' };
  const result = await readAll({
    source: folderOf({ ...WITH_GAP, ...odd, '.DS_Store': 'text' }),
    start: 100,
  });
  expect(timesOf(result)).toEqual([...tenths(20, 110), ...tenths(10, 170), ...tenths(10, 230)]);
  expect(result.pauses).toEqual([170, 230]);
  expect(result.frames.at(-1)).toMatchObject({ frameNumber: 40, widthPx: 192, image: { widthPx: 192 } });
  expect(result.notices.filter((text) => !text.includes('pauses'))).toEqual([
    expect.stringMatching(/not video: "notes.txt"\.$/),
    expect.stringMatching(/085950\.mp4: .*moov atom not found.*left out/),
    expect.stringMatching(/090200\.mp4: it is 96x64/),
  ]);
});

test('what cannot be a series is refused', async () => {
  const folder = folderOf({ 'a.mp4': 'cut.mp4', 'b.mp4': 'cut.mp4', 'sequence/img1/1.png': 'text' });
  for (const [keys, cause] of [
    [{ source: join(folder, '*.mp4') }, /a\.mp4: not a video/],
    [{ source: join(folder, '*.mkv') }, /no video matches/],
    [{ source: [join(folder, 'a.mp4'), join(folder, 'c.mp4')] }, /c\.mp4: there is no such file/],
    [{ source: [join(folder, 'a.mp4'), 'rtsp://127.0.0.1/a'] }, /only recordings/],
    [{ source: join(folder, 'sequence') }, /needs seqinfo\.ini, with/],
    [{ source: join(folder, 'sequence'), rotate: 90 }, /are for video/],
  ] as const) {
    const error = await readAll(keys).catch((error) => error);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(cause);
  }
});

test.each([
  'cam2_20250301_091500.mp4',
  '2025-03-01T09-15-00.mkv',
  '2025-03-01 09.15.00.ts',
  '2025-03-01T10:15:00+01:00.mp4',
  'NVR_ch1_main_20250301091500_20250301091600.dav',
  'RecM01_20250301_091500_091559_6D28808.mp4',
  '2025-03-01/001/dav/09/09.15.00-09.16.00[M][0@0][0].dav',
  '2025-03-01/09/door/15.00.mp4',
  '20250301/091500.mp4',
  '20250301/door_091500_091600.mp4',
  'door-1740820500.ts',
  '1740820500000.mp4',
  '2025-03-01T04-15-00-0500.mp4',
  'cam_20250301_091500-0030.mp4',
  'Door 2025-03-01 at 9.15.00 AM.mov',
  'door 01.03.2025 09.15.00.mp4',
  'A250301_091500_091515.264',
])('the time in the name %s', (name) => {
  expect(timesInName(`/video/${name}`, new TimeZone(undefined))).toEqual([
    Date.UTC(2025, 2, 1, 9, 15) / 1000,
  ]);
});

/** Where files of a minute begin. */
function startsOf(names: string[], timezone?: string) {
  const paths = names.map((name) => `${name}.mp4`);
  const clock = new SeriesClock(timezone, paths);
  let endSeconds = 0;
  return paths.map((path) => (endSeconds = clock.place(path, endSeconds, {} as never).seconds + 60) - 60);
}

test.each([
  ['are a second out', undefined, ['0301_090000', '0301_090059', '0301_090200'], [0, 60, 120]],
  ['overlap', undefined, ['0301_090000', '0301_090055', '0301_090155'], [0, 55, 115]],
  ['only count', undefined, ['0301_000001', '0301_000002', '0301_000003'], [0, 60, 120]],
  ['cross the change to summer time', 'Europe/Berlin', ['0330_015900', '0330_030000'], [0, 60]],
  ['cross the change back', 'Europe/Berlin', ['1026_015900', '1026_030000'], [0, 7260]],
])('files of a minute whose names %s', (_what, timezone, names, starts) => {
  const dated = names.map((name) => `2025${name}`);
  expect(startsOf(dated, timezone)).toEqual(starts);
});

test.each([
  ['have no seconds', ['2025-03-01_09-00', '2025-03-01_09-01', '2025-03-01_09-03'], [0, 60, 180]],
  ['count in four digits', ['20250301_0001', '20250301_0002', '20250301_0003'], [0, 60, 120]],
  ['have the day first', ['01-03-2025 23.59.00', '02-03-2025 00.01.00'], [0, 120]],
  ['have the month first', ['3-1-2025, 11.59.00 PM', '3-2-2025, 12.01.00 AM'], [0, 120]],
  ['have the month first, and cross its end', ['1-31-2025, 23.59.00', '2-1-2025, 00.01.00'], [0, 120]],
])('the gaps between files of a minute whose names %s', (_what, names, starts) => {
  expect(startsOf(names)).toEqual(starts);
});

test.each([[500], [-500], [0.1]])('one stray timestamp, of %f s, moves no other frame', (stray) => {
  const [clock, stamps] = [new RecordingClock(0), [0, 0.1, stray, 0.3, 0.4]];
  const times = stamps.map((stamp, n) => clock.next(stamp, 10, stamps[n + 1]));
  expect(times).toEqual(tenths(5).map((time) => expect.closeTo(time)));
});

test('of a day of files, only the one that is playing has been opened', async () => {
  const folder = folderOf({ '0.mp4': '0.mp4', '1.mp4': 'cut.mp4' });
  for (let minute = 2; minute < 1440; minute++)
    linkSync(join(folder, '1.mp4'), join(folder, `${minute}.mp4`));
  const { source, notices, health } = openCamera({ source: folder });
  expect((await source.next()).value).toMatchObject({ frameNumber: 1 });
  await source.return();
  expect([notices, health.totalFrames]).toEqual([[], 14_400]);
});

test('no stay spans a gap, and a resumed camera keeps the same times', async () => {
  const folder = folderOf(WITH_GAP);
  const camera = {
    source: Object.keys(WITH_GAP).map((name) => join(folder, name)),
    detector: markerDetector(scratchFolder()),
  };
  const stays = async (resumeAtSeconds?: number) => {
    const { feed, heard } = watchCamera(camera, resumeAtSeconds);
    await feed.ended;
    return heard.closed.map(({ enter, leave }) => [enter, leave].map((time) => Number(time.toFixed(2))));
  };
  expect(await stays()).toEqual([
    [0, 1.9],
    [60, 60.9],
  ]);
  expect(await stays(30)).toEqual([[60, 60.9]]);
});

test('an agent that is killed in a list resumes at the right times', async () => {
  const names = ['090000', '090100', '090200', '090300'].map((time) => `20250301_${time}.mp4`);
  const folder = folderOf(Object.fromEntries(names.map((name) => [name, 'whole.mp4'])));
  const door = { source: names, start: 100, detector: markerDetector(folder) };
  const site = join(folder, 'site.json');
  const start = (ffmpegInput: string[]) => {
    writeFileSync(site, JSON.stringify({ name: 's', cameras: { door: { ...door, ffmpegInput } } }));
    return startAgent(site, 'door');
  };
  const first = start(['-re']);
  await eventually(() => expect(storedRows(site, 'door').length).toBeGreaterThan(0));
  first.child.kill('SIGKILL');
  await first.exited;
  expect(storedRows(site, 'door').length).toBeLessThan(4);
  expect(await start([]).exited).toBe(0);
  // The stay that the kill cut is in two parts, and neither repeats the other.
  const store = new Database(join(folder, 'state-door/baton.db'));
  const spans =
    'min(enter), max(leave), sum(leave - enter) < 2.91 FROM observations GROUP BY round(enter / 10)';
  const stays = store.prepare(`SELECT ${spans}`).raw().all();
  store.close();
  expect(stays).toEqual([100, 160, 220, 280].map((enter) => [enter, expect.closeTo(enter + 2.9), 1]));
});

test('track takes the files that a shell has sorted, and renders the gap', async () => {
  const cwd = folderOf({ '9_20250301_090000.mp4': '0.mp4', '10_20250301_090100.mp4': '1.mp4' });
  const { model, layout } = markerDetector(cwd);
  const track = ['track', '10_20250301_090100.mp4', '9_20250301_090000.mp4', '--out', 'out.txt', '--json'];
  const { stdout, stderr } = await baton(
    [...track, '--detector', model, '--layout', layout, '--rotate', '180', '--render', 'r.mp4'],
    { cwd },
  );
  expect(JSON.parse(stdout), stderr).toEqual({ frames: 20, tracks: 2, boxes: 20 });
  const [left, top] = readFileSync(join(cwd, 'out.txt'), 'utf8').split(',').slice(2).map(Number);
  expect(Math.hypot(left - 149, top - 39)).toBeLessThan(4);
  expect(timesOf(await readAll({ source: join(cwd, 'r.mp4') }))).toEqual([...tenths(10), ...tenths(10, 60)]);
  const over = await baton(['track', '.', '--out', 'out.txt', '--render', 'r.mp4'], { cwd });
  expect([over.status, over.stderr]).toEqual([2, expect.stringContaining('the source itself')]);
});

test('render keeps a gap, and does not replace a file of the series', async () => {
  const cwd = folderOf(WITH_GAP);
  const cameras = { door: { source: '*.mp4', detector: markerDetector(cwd) } };
  writeFileSync(join(cwd, 'site.json'), JSON.stringify({ name: 's', cameras }));
  expect((await baton(['run', 'site.json', '--out', 'out'], { cwd })).status).toBe(0);
  const render = (out: string) => baton(['render', 'out', '--site', 'site.json', '--out', out], { cwd });
  expect((await render('20250301_090100.mp4')).stderr).toContain('the source itself');
  expect((await render('all.mkv')).status).toBe(0);
  const { frames } = await readAll({ source: join(cwd, 'all.mkv') });
  expect(timesOf({ frames }).slice(-10)).toEqual(tenths(10, 60));
  expect(Math.abs(markerBox(frames.at(-1).image)![0] - walkBox(29)[0])).toBeLessThan(6);
});

test("doctor notices cameras whose files' names give different beginnings", async () => {
  const folder = folderOf({ 'a/20250301_090000.mp4': '0.mp4', 'b/20250301_090230.mp4': '0.mp4' });
  const lines = (start?: number) =>
    examine({ cameras: { a: { source: 'a' }, b: { source: 'b', start } } }, folder);
  expect(await lines()).toMatch(/warn stream b: .*150 s after a.*start: 150/);
  expect(await lines(150)).not.toContain("files' names");
});

test('doctor names the file of a list that cannot be read', async () => {
  const folder = folderOf({ 'a.mp4': '0.mp4', 'b.mp4': 'cut.mp4' });
  const lines = await examine({ cameras: { door: { source: ['a.mp4', 'b.mp4'] } } }, folder);
  expect(lines).toMatch(/warn stream door: .*b\.mp4: not a video/);
  expect(lines).toContain('2 recordings, of which 1 opened');
  expect(lines).not.toContain('rotate');
});

test("deploy writes a list's full paths, and mounts a pattern's folder", async () => {
  const { deploy, read, folder, out } = deployment();
  mkdirSync(join(folder, 'day'));
  await deploy({
    broker: 'mqtts://127.0.0.1:8883',
    cameras: { door: { source: ['a.mp4', 'day/*.mp4'], rotate: 90 } },
  });
  const paths = [join(folder, 'a.mp4'), join(folder, 'day/*.mp4')];
  const bundled = loadSite(join(out, 'cameras/door/site.yaml'));
  expect(sourceSettingsOf(bundled, 'door')).toMatchObject({ kind: 'series', paths, rotate: 90 });
  expect(read('cameras/door/compose.yaml')).toContain(`source: ${join(folder, 'day')}\n`);
});

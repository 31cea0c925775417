// What a camera costs and how well it tracks, against the first release, on three re-encodes of each recording.
// To run only some cases, name them: npx tsx bench/device.bench.ts street memory
// The release is built afresh, unless BATON_RELEASED names a folder that holds it built.
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, parse } from 'node:path';
import { findFfmpeg } from '../agent/video/find-ffmpeg.js';
import { scoreMot } from '../evaluation/score-mot.js';
import { loadSite } from '../files/load-site.js';
import { readMot } from '../files/mot.js';
import { buildCommit } from '../scripts/compatibility/build-commit.js';
import { Build, ROOT, startProgram } from '../test/compatibility/support/build.js';
import { dataPath } from './data.js';
import { agentMegabytes } from './device/agent-memory.js';
import { writeNearAndFar } from './device/near-and-far.js';
import { HAS_PROC, timed } from './process-usage.js';
import { printTable } from './table.js';

const RELEASE = '57e8435';
/** x264's constant rate factors: its default, and a step to either side. */
const QUALITIES = [20, 23, 26];

interface Case {
  videos: string[];
  /** A MOT file for one camera, or a folder of them for a site. */
  truth: string;
  seconds: number;
  flags?: string[];
}

const clip = (name: string, seconds: number): Case => ({
  videos: [dataPath('clips', name, 'video.mp4')],
  truth: dataPath('clips', name, 'gt.txt'),
  seconds,
});
const terrace = (camera: string): Case => ({
  videos: [dataPath('terrace', `${camera}.mp4`)],
  truth: dataPath('terrace', 'truth', `${camera}.txt`),
  seconds: 80,
});

const CASES: Record<string, Case> = {
  'TUD-Stadtmitte': clip('TUD-Stadtmitte', 179 / 25),
  'MOT16-09': clip('MOT16-09', 525 / 30),
  'terrace-c0': terrace('c0'),
  'terrace-c1': terrace('c1'),
  PETS: {
    videos: [dataPath('mot', 'PETS09-S2L1', 'video.avi')],
    truth: dataPath('mot', 'PETS09-S2L1', 'gt', 'gt.txt'),
    seconds: 795 / 7,
    flags: ['--fps', '7'],
  },
  street: {
    videos: ['west', 'centre', 'east'].map((camera) => dataPath('street', `${camera}.mp4`)),
    truth: dataPath('street', 'truth'),
    seconds: 795 / 7,
  },
};

type Outcome = Record<'cpuSeconds' | 'IDF1' | 'boxes', number>;

const ffmpeg = (...words: string[]): Promise<string> =>
  startProgram(findFfmpeg().path, ['-v', 'error', '-y', ...words]).done();
const meanOf = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

function withRange(values: number[], digits: number): string {
  const [mean, least, most] = [meanOf(values), Math.min(...values), Math.max(...values)];
  return `${mean.toFixed(digits)} (${least.toFixed(digits)} to ${most.toFixed(digits)})`;
}

/** Encoding takes longer than some of the cases, so the copies are kept for the next run. */
async function reencoded(path: string, quality: number): Promise<string> {
  const copy = join(
    tmpdir(),
    'baton-re-encodes',
    `${basename(dirname(path))}-${parse(path).name}-${quality}.mp4`,
  );
  if (existsSync(copy)) return copy;
  mkdirSync(dirname(copy), { recursive: true });
  const codec = ['-c:v', 'libx264', '-preset', 'veryfast', '-crf', `${quality}`, '-threads', '1'];
  await ffmpeg('-i', path, ...codec, '-f', 'mp4', `${copy}.part`);
  renameSync(`${copy}.part`, copy);
  return copy;
}

async function track(build: Build, video: string, { truth, flags = [] }: Case): Promise<Outcome> {
  const out = `${video}.txt`;
  const { cpuSeconds } = await timed(() => build.start(['track', video, '--out', out, ...flags]).done());
  const rows = readMot(out);
  return { cpuSeconds, IDF1: scoreMot(rows, readMot(truth)).IDF1, boxes: rows.length };
}

async function runStreet(build: Build, folder: string, { truth }: Case): Promise<Outcome> {
  const { name, cameras, edges } = loadSite(dataPath('street', 'site.yaml'));
  const sources = Object.keys(cameras).map((camera) => [camera, { source: `${camera}.mp4` }]);
  const [site, out] = [join(folder, 'site.json'), mkdtempSync(join(folder, 'out-'))];
  writeFileSync(site, JSON.stringify({ name, cameras: Object.fromEntries(sources), edges }));
  const { cpuSeconds } = await timed(() => build.start(['run', site, '--out', out]).done());
  const { IDF1 } = JSON.parse(await new Build(ROOT).start(['eval', out, '--truth', truth, '--json']).done());
  return { cpuSeconds, IDF1, boxes: readdirSync(truth).flatMap((file) => readMot(join(out, file))).length };
}

async function compare(name: string, builds: Build[], scratch: string): Promise<string[][]> {
  const job = CASES[name];
  const outcomes: Outcome[][] = builds.map(() => []);
  const decodeSeconds: number[] = [];
  for (const quality of QUALITIES) {
    const folder = join(scratch, `${name}-${quality}`);
    mkdirSync(folder);
    const videos = job.videos.map((path) => join(folder, basename(path).replace(/\w+$/, 'mp4')));
    for (const [at, path] of job.videos.entries()) copyFileSync(await reencoded(path, quality), videos[at]);
    const decode = (path: string): Promise<string> => ffmpeg('-threads', '2', '-i', path, '-f', 'null', '-');
    decodeSeconds.push((await timed(() => Promise.all(videos.map(decode)))).cpuSeconds);
    for (const [at, build] of builds.entries())
      outcomes[at].push(
        await (name === 'street' ? runStreet(build, folder, job) : track(build, videos[0], job)),
      );
  }
  return outcomes.map((own, at) => {
    const cpuSeconds = own.map((outcome) => outcome.cpuSeconds);
    const cores = (seconds: number): string => (seconds / job.seconds / job.videos.length).toFixed(2);
    return [
      name,
      at === 0 ? RELEASE : 'this',
      withRange(
        own.map(({ IDF1 }) => IDF1),
        3,
      ),
      withRange(
        own.map(({ boxes }) => boxes),
        0,
      ),
      withRange(cpuSeconds, 1),
      withRange(
        cpuSeconds.map((seconds, encode) => seconds / outcomes[0][encode].cpuSeconds),
        2,
      ),
      cores(meanOf(cpuSeconds)),
      cores(meanOf(cpuSeconds) - meanOf(decodeSeconds)),
      (meanOf(cpuSeconds) / meanOf(decodeSeconds)).toFixed(1),
    ];
  });
}

async function compareOn4k(builds: Build[], scratch: string): Promise<void> {
  const [video, out] = [join(scratch, '4k.mp4'), join(scratch, '4k.txt')];
  const recallsOf = writeNearAndFar(video, 44);
  const rows = [];
  for (const [at, build] of builds.entries()) {
    const { cpuSeconds } = await timed(() => build.start(['track', video, '--out', out]).done());
    const { near, far } = recallsOf(readMot(out));
    rows.push([at === 0 ? RELEASE : 'this', near.toFixed(2), far.toFixed(2), cpuSeconds.toFixed(1)]);
  }
  printTable(['4K montage', 'Near people found', 'Far people found', 'CPU seconds'], rows);
}

async function measureMemory(scratch: string): Promise<void> {
  const videos = Object.entries(CASES).map(([name, { videos }]) => [name, videos[0]]);
  writeNearAndFar(join(scratch, 'memory.mp4'), 44);
  const rows = [];
  for (const [name, video] of [...videos, ['4K montage', join(scratch, 'memory.mp4')]]) {
    const { own, children } = await agentMegabytes(video, mkdtempSync(join(scratch, 'agent-')));
    rows.push([name, ...[own, children, own + children].map((megabytes) => megabytes.toFixed(0))]);
  }
  printTable(['`baton agent`', 'Peak MB', 'Its ffmpeg', 'Together'], rows);
}

if (!existsSync(dataPath('clips')) || !HAS_PROC) {
  console.log('Skipped: this needs Linux, and the videos under BATON_DATA.');
} else {
  const scratch = mkdtempSync(join(tmpdir(), 'baton-device-'));
  process.once('exit', () => rmSync(scratch, { recursive: true }));
  const isAsked = (name: string): boolean => process.argv.length === 2 || process.argv.includes(name);
  const built = process.env.BATON_RELEASED;
  const builds = [
    built ? new Build(built) : await buildCommit(RELEASE, join(scratch, 'release')),
    new Build(ROOT),
  ];
  const header = [
    'Case',
    'Build',
    'IDF1',
    'Boxes',
    'CPU seconds',
    'Ratio',
    'Cores a camera',
    'Beyond decoding',
    'Times decoding',
  ];
  for (const name of Object.keys(CASES).filter(isAsked))
    printTable(header, await compare(name, builds, scratch));
  if (isAsked('4k')) await compareOn4k(builds, scratch);
  if (isAsked('memory')) await measureMemory(scratch);
}

import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Finding } from '../../agent/doctor/findings.js';
import { findFfmpeg } from '../../agent/video/find-ffmpeg.js';
import { dataPath } from '../../bench/data.js';
import { ROOT, run } from './steps.js';

const FRAMES = 35;

const PROGRAM = `import { createSite, InputError, linkObservations, type IdentityRow, type Observation } from 'baton-cam';

const site = createSite({ name: 'hall', cameras: { a: {}, b: {} }, edges: [{ between: ['a', 'b'], travelSeconds: 5 }] });
const seen: Observation[] = [
  { id: 'o1', camera: 'a', enter: 0, leave: 2 },
  { id: 'o2', camera: 'b', enter: 7, leave: 9 },
];
const rows: readonly IdentityRow[] = (await linkObservations(site, seen)).rows;
let refused = false;
try {
  // @ts-expect-error The types are real, and so refuse this as the code does.
  createSite({ name: 'hall', cameras: { a: { fps: [] } } });
} catch (error) {
  refused = error instanceof InputError;
}
console.log(JSON.stringify({ observations: rows.map((row) => row.observation), refused }));
`;

/** The installed command, with nothing on PATH but Node. */
function baton(project: string, args: string[]): string {
  const onlyNode = join(project, 'only-node');
  if (!existsSync(onlyNode)) {
    mkdirSync(onlyNode);
    symlinkSync(process.execPath, join(onlyNode, 'node'));
  }
  return run(join(project, 'node_modules/.bin/baton'), args, project, { PATH: onlyNode });
}

export function checkCommands(project: string): string {
  assert.match(baton(project, ['--help']), /Example:/);
  return `version ${baton(project, ['--version']).trim()}`;
}

export function checkTracking(project: string): string {
  const footage = dataPath('mot', 'PETS09-S2L1', 'video.avi');
  const hasPeople = existsSync(footage);
  const input = hasPeople ? ['-i', footage] : ['-f', 'lavfi', '-i', 'testsrc=rate=10'];
  run(findFfmpeg().path, [...input, '-frames:v', `${FRAMES}`, '-pix_fmt', 'yuv420p', 'clip.mp4'], project);

  baton(project, ['init', '--camera', 'door=clip.mp4']);
  const { findings } = JSON.parse(baton(project, ['doctor', 'site.yaml', '--json'])) as {
    findings: Finding[];
  };
  assert.equal(findings.find(({ check }) => check === 'model')?.figures?.provider, 'cpu');
  const isKept = !existsSync(join(project, 'node_modules/onnxruntime-node'));
  const runtime = `native runtime${isKept ? ', kept after npm dropped its package' : ''}`;

  baton(project, ['run', 'site.yaml', '--out', 'out']);
  assert.match(readFileSync(join(project, 'out/report.html'), 'utf8'), /<script/);
  baton(project, ['track', 'clip.mp4', '--out', 'tracks.txt']);
  if (!hasPeople) return `${runtime}; a test card only, so finding people was skipped (set BATON_DATA)`;
  const boxes = readFileSync(join(project, 'tracks.txt'), 'utf8').trim().split('\n');
  const people = new Set(boxes.map((row) => row.split(',')[1])).size;
  // At least three people are in view throughout.
  assert(
    people >= 3 && people <= 8 && boxes.length >= 2 * FRAMES,
    `${people} tracks, ${boxes.length} boxes.`,
  );
  return `${runtime}; ${people} people in ${FRAMES} frames of real video`;
}

export function checkLibrary(project: string): void {
  const compilerOptions = {
    strict: true,
    skipLibCheck: false,
    module: 'nodenext',
    target: 'es2022',
    types: [],
  };
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['main.ts'] }));
  writeFileSync(join(project, 'main.ts'), PROGRAM);
  run(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc')], project);
  const printed: unknown = JSON.parse(run(process.execPath, ['main.js'], project));
  assert.deepEqual(printed, { observations: ['o1', 'o2'], refused: true });
}
